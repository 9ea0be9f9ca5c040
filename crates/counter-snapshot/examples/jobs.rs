//! Jobs move from queued to running to done on a rayon pool, and tenants appear as it runs.
//!
//! A monitor checks that each tenant's jobs add up to those submitted. In a snapshot they always
//! do. In bare atomics that get the same changes, they often do not.

use std::sync::OnceLock;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use counter_snapshot::{Counters, Error, Snapshot};
use rayon::prelude::*;

const TENANTS: usize = 50;
const JOBS_EACH: usize = 20_000;

const SUBMITTED: usize = 0;
const QUEUED: usize = 1;
const RUNNING: usize = 2;
const DONE: usize = 3;

/// One tenant's counts, kept both ways.
struct Tenant {
    counters: Counters<i64>,
    bare: [AtomicI64; 4],
}

impl Tenant {
    fn new(snapshot: &Snapshot) -> Self {
        let counters = snapshot.counters(4).expect("there is room for four more cells");
        Self { counters, bare: Default::default() }
    }

    fn change(&self, snapshot: &Snapshot, changes: [(usize, i64); 2]) {
        snapshot.apply(&changes.map(|(state, by)| self.counters.at(state).add(by)));
        for (state, by) in changes {
            self.bare[state].fetch_add(by, SeqCst);
        }
    }
}

fn balances(count: impl Fn(usize) -> i64) -> bool {
    count(SUBMITTED) == count(QUEUED) + count(RUNNING) + count(DONE)
}

fn main() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    let slots = [const { OnceLock::new() }; TENANTS];
    let tenants = || slots.iter().filter_map(OnceLock::<Tenant>::get);
    let run = |job: usize| {
        let tenant = slots[job / JOBS_EACH].get_or_init(|| Tenant::new(&snapshot));
        tenant.change(&snapshot, [(SUBMITTED, 1), (QUEUED, 1)]);
        tenant.change(&snapshot, [(QUEUED, -1), (RUNNING, 1)]);
        tenant.change(&snapshot, [(RUNNING, -1), (DONE, 1)]);
    };

    let mut scanner = snapshot.scanner()?;
    let (mut scans, mut wrong, mut wrong_bare) = (0, 0, 0);
    thread::scope(|threads| {
        let pool = threads.spawn(|| (0..TENANTS * JOBS_EACH).into_par_iter().for_each(run));
        while !pool.is_finished() {
            let view = scanner.scan();
            let in_view = |tenant: &Tenant| balances(|state| view.get(tenant.counters.at(state)));
            let in_atomics = |tenant: &Tenant| balances(|state| tenant.bare[state].load(SeqCst));
            scans += 1;
            wrong += u32::from(!tenants().all(in_view));
            wrong_bare += u32::from(!tenants().all(in_atomics));
        }
    });

    let view = scanner.scan();
    let done: i64 = tenants().map(|tenant| view.get(tenant.counters.at(DONE))).sum();
    println!("{done} jobs of {} tenants, and {scans} scans", tenants().count());
    println!("out of balance: {wrong} snapshots, and {wrong_bare} readings of bare atomics");
    assert_eq!((wrong, usize::try_from(done)), (0, Ok(TENANTS * JOBS_EACH)));
    Ok(())
}

#[test]
fn every_scan_balances() -> Result<(), Error> {
    main()
}
