//! `ReadWrite` uses compare-and-swap to put a new ring entry or tree node in place, and nowhere else.
//!
//! Each of those is one allocation and one compare-and-swap, whether it wins or loses. A store's
//! other allocations are marked. So a read-modify-write anywhere else upsets the balance.
#![expect(unsafe_code, reason = "the kit's checkers allocate, so this installs its own")]

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use maxarray_snapshot::Snapshot;
use maxarray_snapshot::algorithm::{Algorithm, Cramped, ReadWrite};
use prims::sync::Access;
use prims::sync::model::{self, Checker};
use prims::{Garbage, Guard};
use testkit::alloc;

#[derive(Clone, Copy, Default)]
struct Counts {
    steps: usize,
    updates: usize,
    /// Allocations that are neither ring entries nor tree nodes.
    others: usize,
    lost_races: usize,
}

type Work = Box<dyn FnOnce()>;

thread_local! {
    static COUNTS: Cell<Counts> = Cell::default();
    /// What to run, and after how many steps.
    static INTERRUPTION: RefCell<Option<(usize, Work)>> = RefCell::default();
    static RETIRED: RefCell<Vec<Work>> = RefCell::default();
}

fn tally(change: impl FnOnce(&mut Counts)) {
    let mut counts = COUNTS.get();
    change(&mut counts);
    COUNTS.set(counts);
}

struct Auditor;

impl Checker for Auditor {
    fn step(&self, access: Access) {
        let steps = COUNTS.get().steps;
        let due = INTERRUPTION.with_borrow_mut(|next| next.take_if(|(after, _)| *after == steps));
        if let Some((_, work)) = due {
            work();
        }
        tally(|counts| {
            counts.steps += 1;
            counts.updates += usize::from(access == Access::Update);
        });
    }

    fn mark(&self, label: &'static str) {
        tally(|counts| match label {
            "joined two views" | "made an offer" | "noted the offers" => counts.others += 1,
            "lost the race for a slot" => counts.lost_races += 1,
            _ => {}
        });
    }

    fn pin(&self) -> Option<u64> {
        Some(0)
    }

    fn retire(&self, free: Work) {
        tally(|counts| counts.others += 1);
        RETIRED.with_borrow_mut(|retired| retired.push(free));
    }
}

/// A guard keeps what lost a race in a list that the thread reuses. This allocates that beforehand.
fn make_room_for_losers() {
    let (garbage, mut place) = (Garbage::new(), Arc::new(()));
    let guard = Guard::new(&garbage);
    (0..64).for_each(|_| guard.overwrite(&mut place, Arc::new(())));
}

/// Runs `work`, which makes this many stores, and asserts that they balance.
fn audit(stores: usize, work: impl FnOnce()) -> Counts {
    // Each store allocates its value.
    COUNTS.set(Counts { others: stores, ..Counts::default() });
    RETIRED.with_borrow_mut(|retired| retired.reserve(64 * stores));
    // SAFETY: nothing is freed until `work` and its pins have ended, and it stays on this thread.
    unsafe { model::install(Some(&Auditor)) };
    let ((), usage) = alloc::measure(work);
    // SAFETY: having no checker is always allowed.
    unsafe { model::install(None) };
    RETIRED.take().into_iter().for_each(|free| free());
    let counts = COUNTS.get();
    assert_eq!(counts.updates, usage.allocations - counts.others, "updates, and entries and nodes");
    counts
}

#[test]
fn stores_alone() {
    const STORES: usize = 1024;

    INTERRUPTION.take();
    for cells in [1, 2, 3, 4, 16, 64, 256] {
        let snapshot = Snapshot::with_algorithm(0..cells, ReadWrite).unwrap();
        let mut writers: Vec<_> = (0..cells).map(|cell| snapshot.writer(cell).unwrap()).collect();
        let run = || (0..STORES).for_each(|round| writers[round * 401 % cells].store(round));
        let mean = audit(STORES, run).updates.div_ceil(STORES);
        println!("n = {cells}: {mean} compare-and-swaps per store");
    }
}

/// Stops a store at each of its steps, for 1 to 6 stores by another writer.
#[test]
fn stores_that_race() {
    fn lost_races(algorithm: impl Algorithm) -> usize {
        let race = |after, laps| {
            let snapshot = Snapshot::with_algorithm([0; 3], algorithm).unwrap();
            let [mut slow, mut fast] = [0, 1].map(|cell| snapshot.writer(cell).unwrap());
            let meanwhile = move || (0..laps).for_each(|lap| fast.store(lap));
            INTERRUPTION.set(Some((after, Box::new(meanwhile))));
            audit(1 + laps, || slow.store(1))
        };
        let steps = race(usize::MAX, 0).steps;
        let races = (0..steps).flat_map(|after| (1..=6).map(move |laps| (after, laps)));
        races.map(|(after, laps)| race(after, laps).lost_races).sum()
    }
    make_room_for_losers();
    assert!(lost_races(ReadWrite) > 0 && lost_races(Cramped) > 0);
}
