//! Handles that come and go, in the places where real programs keep them.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::thread;

use prims::Error;
use rayon::prelude::*;

use super::reading::{assert_usable, cells};
use super::stress::in_parallel;
use crate::op::Ret;
use crate::settings::exclusive;
use crate::shape::{Role, Shape};
use crate::subject::{Handle, Object, Process, Subject};
use crate::values::Values;

/// One short-lived task: takes a handle if there is one, uses it, and drops it.
fn task(subject: &Subject, shape: Shape, object: &Object, number: usize) {
    let writer = number % shape.writers;
    let (role, ops) = match number % 5 {
        0 => (Role::Scanner(0), subject.read_all(shape)),
        _ => (Role::Writer(writer), vec![subject.store(writer, number % shape.cells, 1)]),
    };
    match object(role) {
        Ok(mut handle) => ops.iter().for_each(|op| drop(handle(op))),
        Err(Error::NoFreeHandle { .. } | Error::CellClaimed { .. }) => {}
        Err(other) => panic!("{subject:?}: {other}"),
    }
}

fn reopen_all(shape: Shape, object: &Object) -> Vec<Process> {
    shape.roles().map(|role| Process::open(object, role)).collect()
}

/// 10,000 tasks compete for a few slots. Then all slots must be back, one more must be refused,
/// and a handle that is never dropped must harm no other.
pub fn churn(subject: &Subject) {
    /// As good as `mem::forget`, and valgrind sees no leak.
    static FORGOTTEN: Mutex<Vec<Handle>> = Mutex::new(Vec::new());

    let _alone = exclusive();
    let shape = subject.shape(3, 3, 2);
    let values = Values::default();
    let (object, _) = subject.open(shape, &values);
    in_parallel(0..8, |thread, _| {
        (thread..10_000).step_by(8).for_each(|number| task(subject, shape, &object, number));
    });

    let mut processes = reopen_all(shape, &object);
    assert_usable(subject, shape, &mut processes);
    assert_eq!(object(Role::Writer(0)).is_err(), subject.limits_writers, "{subject:?}");
    assert_eq!(object(Role::Scanner(0)).is_err(), subject.limits_scanners, "{subject:?}");
    drop((object, processes));
    values.assert_all_dropped();

    let (object, _) = subject.open(shape, &values);
    let mut forgotten = object(Role::Writer(0)).expect("all slots are free");
    forgotten(&subject.store(0, 0, 5));
    FORGOTTEN.lock().expect("nothing panics under this lock").push(forgotten);
    let mut spec = subject.spec(shape);
    spec.apply(0, &subject.store(0, 0, 5));
    for round in 0..100 {
        let store = subject.store(1, 1, round);
        spec.apply(1, &store);
        Process::open(&object, Role::Writer(1)).run(&store);
        let mut scanner = Process::open(&object, Role::Scanner(0));
        let ops = subject.read_all(shape);
        let seen: Vec<Ret> = ops.iter().map(|op| scanner.run(op)).collect();
        let expected: Vec<Ret> = ops.iter().map(|op| spec.apply(shape.writers, op)).collect();
        assert_eq!(cells(&seen), cells(&expected), "{subject:?}");
    }
}

/// Uses an object from rayon, from tokio tasks that hold a handle across an `await`, and from
/// thread-local destructors that run before and after the reclaimer's own.
pub fn runtimes(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(3, 3, 2);
    let values = Values::default();
    let (object, _) = subject.open(shape, &values);
    let tasks = subject.scale(1000);

    let pool = rayon::ThreadPoolBuilder::new().num_threads(4);
    let work = || (0..tasks).into_par_iter().for_each(|n| task(subject, shape, &object, n));
    pool.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work)).expect("rayon starts");

    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.worker_threads(4).build().expect("tokio starts");
    let spawn = |writer| {
        let mut handle = object(Role::Writer(writer)).expect("all slots are free");
        let store = subject.store(writer, writer, 2);
        runtime.spawn(async move {
            for _ in 0..tasks {
                assert_eq!(handle(&store), Ret::Done);
                tokio::task::yield_now().await;
            }
        })
    };
    for spawned in (0..shape.writers).map(spawn).collect::<Vec<_>>() {
        runtime.block_on(spawned).expect("the task ends");
    }
    drop(runtime);

    for used_first in [false, true] {
        let (subject, object) = (subject.clone(), Arc::clone(&object));
        let check = move || assert_usable(&subject, shape, &mut reopen_all(shape, &object));
        let thread = thread::spawn(move || {
            if used_first {
                check();
            }
            AT_EXIT.set(AtExit(Some(Box::new(check.clone()))));
            check();
        });
        thread.join().expect("the thread ends");
    }
    drop(object);
    values.assert_all_dropped();
}

thread_local! {
    static AT_EXIT: RefCell<AtExit> = const { RefCell::new(AtExit(None)) };
}

struct AtExit(Option<Box<dyn FnOnce()>>);

impl Drop for AtExit {
    fn drop(&mut self) {
        if let Some(run) = self.0.take() {
            run();
        }
    }
}
