//! Who runs whose destructors.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, mpsc};
use std::thread;

use prims::register::Register;
use prims::{Garbage, Guard};

use crate::settings::exclusive;
use crate::shape::Shape;
use crate::subject::{Process, Subject};
use crate::values::Values;

/// The most values that one operation may drop from an object of three cells: a dozen or so retired
/// items, each of which may be a record of all cells.
const FEW: u64 = 64;

/// Runs `work` as if another thread had stalled in an operation, so that nothing comes due.
pub fn pinned<R>(work: impl FnOnce() -> R) -> R {
    let (register, garbage) = (Register::new(Arc::new(())), Garbage::new());
    let guard = Guard::new(&garbage);
    register.peek(&guard);
    work()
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
