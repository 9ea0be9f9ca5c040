//! Cells that are objects of the user's.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{Component, Custom, Snapshot};
use testkit::{
    Op, Reads, Ret, Role, Shape, Subject, Tracked, Values, Writes, exclusive, handle, object,
};

/// A set of the numbers below 64, whose state is no word but a collection.
#[derive(Default)]
struct Set {
    members: AtomicU64,
    /// Makes the next `read` panic.
    faulty: Arc<AtomicBool>,
}

impl Set {
    /// Says whether `number` was new.
    fn insert(&self, number: u32) -> bool {
        self.members.fetch_or(1 << number, SeqCst) & (1 << number) == 0
    }
}

impl Component for Set {
    type State = Arc<BTreeSet<u32>>;

    fn read(&self) -> Self::State {
        if self.faulty.swap(false, SeqCst) {
            panic::resume_unwind(Box::new("a faulty read"));
        }
        let members = self.members.load(SeqCst);
        Arc::new((0..64).filter(|number| members >> number & 1 == 1).collect())
    }
}

/// Four threads race to put each number in each set, first set first. So each set includes the
/// next, and each insertion has one winner.
fn sets_stay_nested(algorithm: impl Algorithm) {
    const SETS: usize = 8;

    let sets = (0..SETS).map(|_| Custom(Set::default()));
    let sets = Snapshot::with_algorithm(sets, 2, algorithm).unwrap();
    let (mut early, mut scanner) = (sets.scanner().unwrap(), sets.scanner().unwrap());
    let fill = || {
        let insertions = (0..64).flat_map(|number| (0..SETS).map(move |set| (set, number)));
        insertions.filter(|&(set, number)| sets.invoke(set, |set| set.insert(number))).count()
    };
    thread::scope(|threads| {
        let writers = [(); 4].map(|()| threads.spawn(fill));
        for _ in 0..32 {
            scanner.click();
            let seen: Vec<_> = (0..SETS).map(|set| scanner.observe(set)).collect();
            assert!(seen.is_sorted_by(|outer, inner| outer.is_superset(inner)), "{seen:?}");
        }
        assert_eq!(writers.map(|writer| writer.join().unwrap()).iter().sum::<usize>(), 64 * SETS);
    });
    scanner.click();
    assert!((0..SETS).all(|set| early.observe(set).is_empty() && scanner.observe(set).len() == 64));
}

#[test]
fn a_users_objects_are_seen_at_one_moment() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    for _ in 0..crate::adapter::tuned::<u64>().scale(10) {
        sets_stay_nested(Tuned);
        sets_stay_nested(RecordAfterWrite::default());
    }
}

fn survives_panics(algorithm: impl Algorithm) {
    fn panics<R>(call: impl FnOnce() -> R) {
        assert!(panic::catch_unwind(AssertUnwindSafe(call)).is_err());
    }

    let set = Set::default();
    let faulty = Arc::clone(&set.faulty);
    let sets = Snapshot::with_algorithm([Custom(set)], 1, algorithm).unwrap();
    let mut scanner = sets.scanner().unwrap();

    faulty.store(true, SeqCst);
    panics(|| scanner.observe(0));
    faulty.store(true, SeqCst);
    panics(|| sets.invoke(0, |_| ()));
    panics(|| sets.invoke(1, |_| ()));
    panics(|| sets.invoke(0, |set| set.insert(1) && panic::resume_unwind(Box::new(()))));
    assert!(sets.invoke(0, |set| set.insert(2)));

    assert!(scanner.observe(0).is_empty());
    scanner.click();
    assert_eq!(*scanner.observe(0), [1, 2].into());
}

#[test]
fn a_panic_in_a_read_or_an_operation_breaks_nothing() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    survives_panics(Tuned);
    survives_panics(RecordAfterWrite::default());
}

/// A number whose `read` and `drop` can be told to panic, and so can those of its states.
struct Fused {
    number: AtomicU64,
    values: Values,
    _dropped: Tracked,
}

impl Component for Fused {
    type State = Arc<Tracked>;

    fn read(&self) -> Self::State {
        self.values.burn_fuse();
        self.values.make(self.number.load(SeqCst))
    }
}

fn fused(algorithm: impl Algorithm) -> Subject {
    let build = move |shape: Shape, values: Values| {
        let cell = |number| {
            let (number, dropped) = (AtomicU64::new(number), values.make(0));
            Custom(Fused { number, values: values.clone(), _dropped: dropped })
        };
        let cells = Snapshot::with_algorithm(shape.initial().map(cell), shape.scanners, algorithm)?;
        Ok(object(move |role| {
            let cells = cells.clone();
            let Role::Writer(_) = role else {
                return cells.scanner().map(crate::adapter::scanning);
            };
            Ok(handle(move |op| {
                let Op::Store(index, number) = *op else { panic!("{op:?} is no store") };
                cells.invoke(index, |cell| {
                    cell.values.burn_fuse();
                    cell.number.store(number, SeqCst);
                    cell.values.burn_fuse();
                });
                Ret::Done
            }))
        }))
    };
    let name = format!("{algorithm:?}<Custom>");
    Subject { wide_cas: true, ..Subject::new(name, Writes::Store, Reads::Clicked, |_, _| 0, build) }
}

testkit::suite!(checks, tuned, fused(Tuned), panics drop_panics);
testkit::suite!(checks, record_after_write, fused(RecordAfterWrite::default()), panics drop_panics);
