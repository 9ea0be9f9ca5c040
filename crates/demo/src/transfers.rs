//! An invariant that needs two counters to change at one moment.
//!
//! In each round the worker moves one job from a counter to the next. The reader adds all three up.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use counter_snapshot::{Counters, Error, Snapshot};

use crate::race::Sides;

pub const JOBS: i64 = 1000;

/// The counter that a job leaves in this round, and the one that it enters.
fn route(round: i64) -> (usize, usize) {
    match round % 3 {
        1 => (0, 1),
        2 => (1, 2),
        _ => (2, 0),
    }
}

pub fn bare_atomics() -> Sides {
    let states = Arc::new([JOBS, 0, 0].map(AtomicI64::new));
    let shared = Arc::clone(&states);
    let work = move |round| {
        let (from, to) = route(round);
        states[from].fetch_sub(1, SeqCst);
        states[to].fetch_add(1, SeqCst);
    };
    Sides::new(work, move || shared.iter().map(|state| state.load(SeqCst)).sum())
}

pub fn counter_snapshot() -> Result<Sides, Error> {
    let jobs = Snapshot::new();
    let states: Counters<i64> = jobs.counters(3)?;
    let states = [0, 1, 2].map(|state| states.at(state));
    jobs.apply(&[states[0].add(JOBS)]);
    let mut scanner = jobs.scanner()?;
    let work = move |round| {
        let (from, to) = route(round);
        jobs.apply(&[states[from].add(-1), states[to].add(1)]);
    };
    let read = move || {
        let view = scanner.scan();
        states.iter().map(|&state| view.get(state)).sum()
    };
    Ok(Sides::new(work, read))
}
