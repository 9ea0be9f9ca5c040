//! Who runs whose destructors.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, mpsc};
use std::thread;

use prims::register::Register;
use prims::{Garbage, Guard};

use crate::nesting::{ChainLink, stayed_shallow};
use crate::settings::exclusive;
use crate::shape::Shape;
use crate::subject::{Object, Process, Subject};
use crate::values::{CARRIER, Values, beside_own_pin};

/// The most values that one operation may drop from an object of three cells: a dozen or so retired
/// items, each of which may be a record of all cells.
const FEW: u64 = 64;

/// Runs `work` as if another thread had stalled in an operation, so that nothing comes due.
pub fn pinned<R>(work: impl FnOnce() -> R) -> R {
    let (register, garbage) = (Register::new(Arc::new(())), Garbage::new());
    let guard = Guard::new(&garbage);
    register.peek(&guard);
    beside_own_pin(work)
}

fn run(subject: &Subject, shape: Shape, processes: &mut [Process], rounds: usize) {
    for (thread, op) in subject.turns(shape, rounds) {
        processes[thread].run(&op);
    }
}

/// Runs all that has been deferred on crossbeam-epoch's default collector.
fn flush_default_collector() {
    (0..1000).for_each(|_| crossbeam_epoch::pin().flush());
}

/// Another library that uses crossbeam-epoch must not run its code in our operations, where a panic
/// could free a value under a reader. Nor may it run our users' destructors.
pub fn foreign_code(subject: &Subject) {
    let _alone = exclusive();
    let (shape, values) = (subject.shape(3, 2, 1), Values::default());
    let (_object, mut processes) = subject.open(shape, &values);
    let ran = Arc::new(AtomicUsize::new(0));
    let (guard, count) = (crossbeam_epoch::pin(), Arc::clone(&ran));
    guard.defer(move || count.fetch_add(1, SeqCst));
    guard.flush();
    drop(guard);
    run(subject, shape, &mut processes, 300);
    prims::reclaim();
    assert_eq!(ran.load(SeqCst), 0, "{subject:?} ran another library's closure");

    run(subject, shape, &mut processes, 20);
    let dropped = values.dropped();
    flush_default_collector();
    assert_eq!(ran.load(SeqCst), 1, "the closure was due");
    assert_eq!(values.dropped(), dropped, "another library dropped values of {subject:?}");
}

/// An object with a large backlog keeps it while another object is used, and then works it off a
/// few values at a time.
pub fn own_operations(subject: &Subject) {
    let _alone = exclusive();
    let (shape, values) = (subject.shape(3, 2, 1), Values::default());
    let (_object, mut processes) = subject.open(shape, &values);
    let at_first = values.live();
    pinned(|| run(subject, shape, &mut processes, 1000));
    let (backlog, dropped) = (values.live() - at_first, values.dropped());

    run(subject, shape, &mut subject.open(shape, &Values::default()).1, 300);
    assert_eq!(values.dropped(), dropped, "{subject:?} dropped another object's values");

    for (thread, op) in subject.turns(shape, 1000) {
        let before = values.dropped();
        processes[thread].run(&op);
        let dropped = values.dropped() - before;
        assert!(dropped <= FEW, "{subject:?}: {op:?} dropped {dropped} values");
    }
    let kept = values.live() - at_first;
    assert!(kept <= backlog / 3, "{subject:?} kept {kept} of {backlog}");
}

/// What an idle thread replaced is dropped by `reclaim` on another, as surely as on its own.
pub fn reclaim_elsewhere(subject: &Subject) {
    let _alone = exclusive();
    let (shape, values) = (subject.shape(3, 2, 1), Values::default());
    let (_object, mut processes) = subject.open(shape, &values);
    let ((written, wait_for_writes), (reclaimed, wait_for_reclaim)) =
        (mpsc::channel(), mpsc::channel());
    let left = thread::scope(|scope| {
        let idle = scope.spawn(move || {
            run(subject, shape, &mut processes, 10);
            written.send(()).expect("the other thread waits");
            wait_for_reclaim.recv().expect("the other thread sends");
            prims::reclaim();
            processes
        });
        wait_for_writes.recv().expect("the other thread sends");
        prims::reclaim();
        let left = values.live();
        reclaimed.send(()).expect("the other thread waits");
        let _processes = idle.join().expect("the thread ends");
        left - values.live()
    });
    assert_eq!(left, 0, "{subject:?} left values that only their own thread could drop");
}

/// No `Clone` or `Drop` runs under a pin, which the values assert. A `reclaim` after each operation
/// makes whatever the next one lets go of the last of its `Arc`.
pub fn unpinned(subject: &Subject) {
    let _alone = exclusive();
    let (shape, values) = (subject.shape(3, 2, 2), Values::default());
    let (object, mut processes) = subject.open(shape, &values);
    for (thread, op) in subject.turns(shape, 100) {
        processes[thread].run(&op);
        prims::reclaim();
    }
    drop((object, processes));
    values.assert_all_dropped();
}

/// Makes a chain in which each object is owned by a value that the next has replaced. The stack
/// must not grow with it as it is dropped, whether those values wait in lanes or are kept for scans.
pub fn chains(subject: &Subject) {
    let (_alone, shape) = (exclusive(), subject.shape(2, 2, 1));
    let extend = |last: Option<Object>, values: &Values| {
        let (object, mut processes) = subject.open(shape, values);
        values.carry(Some(Box::new(ChainLink(last))));
        for number in [CARRIER, 1] {
            for op in subject.read_all(shape) {
                processes[shape.writers].run(&op);
            }
            processes[0].run(&subject.store(0, 0, number));
        }
        Some(object)
    };
    for reclaim in [false, true] {
        let all: Vec<_> = (0..100).map(|_| Values::default()).collect();
        let last = pinned(|| all.iter().fold(None, extend));
        if reclaim {
            prims::reclaim();
        }
        drop(last);
        for values in all.iter().rev() {
            // Inline values carry nothing.
            drop(values.carry(None));
            values.assert_all_dropped();
        }
        if let Err(most) = stayed_shallow() {
            assert!(subject.drops_in_place, "{subject:?} nested {most} destructors");
        }
    }
}
