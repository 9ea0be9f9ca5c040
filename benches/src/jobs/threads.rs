//! Contenders that time one operation on one or more threads.
//!
//! Each operation gets its state through `black_box`, so that it finds its cells afresh every time.

use std::hint::black_box;
use std::sync::Barrier;
use std::thread;

use super::job::{Contender, per_call};
use crate::results::Metric;
use crate::subject::Role;

/// Keeps a thread's own state off the cache lines of others.
#[derive(Default)]
#[repr(align(128))]
struct Apart<T>(T);

/// Threads that share what `build` makes, and each have what `open` makes of it. The figure is the
/// mean of their times per `operation`.
#[expect(clippy::cast_precision_loss, reason = "a number of threads")]
pub fn writers<S: Sync, T>(
    (name, role, threads): (&'static str, Role, usize),
    build: impl Fn() -> S + 'static,
    open: impl Fn(&S) -> T + Sync + 'static,
    operation: impl Fn(&S, &mut T, usize) + Sync + 'static,
) -> Contender {
    Contender::new(name, role, move |time| {
        let (shared, start) = (Apart(build()), Barrier::new(threads));
        let cores = core_affinity::get_core_ids().filter(|all| threads > 1 && all.len() >= threads);
        let run = |lane: usize| {
            if let Some(cores) = &cores {
                core_affinity::set_for_current(cores[lane]);
            }
            let mut own = Apart(open(&shared.0));
            start.wait();
            per_call(time, |turn| operation(black_box(&shared.0), black_box(&mut own.0), turn)).1
        };
        let total: f64 = thread::scope(|scope| {
            let all: Vec<_> = (0..threads).map(|lane| scope.spawn(move || run(lane))).collect();
            all.into_iter().map(|thread| thread.join().expect("no benchmark thread panics")).sum()
        });
        vec![(Metric::Nanos, total / threads as f64)]
    })
}

/// As [`writers`], where the threads have nothing of their own.
pub fn sharing<S: Sync>(
    entry: (&'static str, Role, usize),
    build: impl Fn() -> S + 'static,
    operation: impl Fn(&S, usize) + Sync + 'static,
) -> Contender {
    writers(entry, build, |_| (), move |shared, (), turn| operation(shared, turn))
}

/// As [`writers`], where the threads share nothing.
pub fn apart<T: Default>(
    entry: (&'static str, Role, usize),
    operation: impl Fn(&T, usize) + Sync + 'static,
) -> Contender {
    writers(entry, || (), |()| T::default(), move |(), own, turn| operation(own, turn))
}
