//! Layer 5: more real threads than cores.

use std::sync::Barrier;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};
use std::thread;

use rand::SeedableRng;

use super::reading::{cells, in_step};
use crate::history::{Cost, Event, History};
use crate::op::{Op, Ret};
use crate::scenario::Scenario;
use crate::settings::{Rng, exclusive, seed};
use crate::shape::Shape;
use crate::subject::{Process, Reads, Subject, Writes};
use crate::values::Values;

/// Runs random scenarios on real threads, and judges each whole history.
pub fn histories(subject: &Subject) {
    if let Err(why) = try_histories(subject, subject.scale(60)) {
        panic!("{subject:?}: {why}");
    }
}

/// As [`histories`], for a given number of scenarios.
///
/// # Errors
///
/// The first history that is wrong.
pub fn try_histories(subject: &Subject, rounds: usize) -> Result<(), String> {
    let _alone = exclusive();
    let mut rng = Rng::seed_from_u64(seed());
    for _ in 0..rounds {
        let Scenario { shape, threads, .. } = Scenario::random(subject, &mut rng, 100);
        let values = Values::interned();
        let (object, processes) = subject.open(shape, &values);
        let (clock, start) = (AtomicI64::new(0), Barrier::new(threads.len()));
        let events =
            in_parallel(processes.into_iter().zip(threads), |thread, (mut process, ops)| {
                start.wait();
                let record = |op| {
                    let called = clock.fetch_add(1, SeqCst);
                    let ret = process.run(&op);
                    let returned = clock.fetch_add(1, SeqCst);
                    Event { thread, op, ret, called, returned, cost: Cost::default() }
                };
                ops.into_iter().map(record).collect::<Vec<_>>()
            });
        let history = History::new(subject.spec(shape), events.concat());
        (subject.judge)(&history).map_err(|why| format!("{why}\n{history}"))?;
        drop(object);
        values.assert_all_dropped();
    }
    Ok(())
}

/// Has threads raise pairs of cells in turn, with nothing recorded that could order them. Each
/// scan must find every pair in step, and no cell lower than before.
pub fn invariants(subject: &Subject) {
    if let Err(why) = try_invariants(subject, subject.scale(20_000)) {
        panic!("{subject:?}: {why}");
    }
}

/// As [`invariants`], until every thread has done `rounds` rounds.
///
/// # Errors
///
/// The first scan that is wrong.
pub fn try_invariants(subject: &Subject, rounds: usize) -> Result<(), String> {
    let _alone = exclusive();
    let cores = thread::available_parallelism().map_or(2, usize::from);
    let pairs = (cores + 1).min(16);
    let shape = Shape { zeroed: true, ..subject.shape(2 * pairs, 2 * pairs, 2) };
    let values = Values::default();
    let (object, mut writers) = subject.open(shape, &values);
    let mut scanners = writers.split_off(shape.writers);
    let teams: Vec<_> = writers.chunks_exact_mut(2).chain(scanners.chunks_mut(1)).collect();
    let race = Race { rounds, behind: teams.len().into(), over: false.into() };

    let results = in_parallel(teams, |pair, team| match team {
        [first, second] => race.run(|round| {
            raise(subject, first, 2 * pair, round)?;
            raise(subject, second, 2 * pair + 1, round)
        }),
        [scanner] => watch(subject, shape, scanner, &race),
        _ => unreachable!("a team is two writers or one scanner"),
    });
    results.into_iter().collect::<Result<(), String>>()?;
    drop((object, writers, scanners));
    values.assert_all_dropped();
    Ok(())
}

/// Takes `cell` from `round - 1` to `round`, with each kind of write in turn.
fn raise(subject: &Subject, writer: &mut Process, cell: usize, round: u64) -> Result<(), String> {
    let (op, expected) = match (subject.writes, round % 3) {
        (Writes::Arithmetic, 0) => (Op::FetchAdd(cell, 1), Ret::Value(round - 1)),
        (Writes::Arithmetic | Writes::Exchange, 1) => {
            (Op::Swap(cell, round), Ret::Value(round - 1))
        }
        _ => (Op::Store(cell, round), Ret::Done),
    };
    let ret = writer.run(&op);
    if ret == expected { Ok(()) } else { Err(format!("{op:?} returned {ret:?}")) }
}

fn watch(
    subject: &Subject,
    shape: Shape,
    scanner: &mut Process,
    race: &Race,
) -> Result<(), String> {
    let ops = subject.read_all(shape);
    let mut last = Vec::new();
    race.run(|_| {
        let results: Vec<Ret> = ops.iter().map(|op| scanner.run(op)).collect();
        let now = cells(&results);
        let fell = subject.reads != Reads::Folded && last.iter().zip(&now).any(|(a, b)| a > b);
        if fell || !in_step(&ops, &results) {
            return Err(format!("a scan saw {now:?}, after {last:?}"));
        }
        last = now;
        Ok(())
    })
}

/// Keeps every thread going until the slowest has done its rounds, so that they overlap.
struct Race {
    rounds: usize,
    behind: AtomicUsize,
    over: AtomicBool,
}

impl Race {
    fn run(&self, mut round: impl FnMut(u64) -> Result<(), String>) -> Result<(), String> {
        // Stops the others after an error or a panic here.
        struct Leaving<'a>(&'a AtomicBool);

        impl Drop for Leaving<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }

        let _leaving = Leaving(&self.over);
        let mut done = 0;
        while self.behind.load(Relaxed) > 0 && !self.over.load(Relaxed) {
            done += 1;
            round(done as u64)?;
            if done == self.rounds {
                self.behind.fetch_sub(1, Relaxed);
            }
            if done > self.rounds && done % 64 == 0 {
                thread::yield_now();
            }
        }
        Ok(())
    }
}

/// Runs `work` on each item, with its index, on a thread of its own. The threads have exited, and
/// so handed on their garbage, when it returns.
pub(super) fn in_parallel<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(usize, I) -> R + Sync,
) -> Vec<R> {
    let work = &work;
    thread::scope(|scope| {
        let spawn = |(index, item)| scope.spawn(move || work(index, item));
        let threads: Vec<_> = items.into_iter().enumerate().map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().expect("a thread panicked")).collect()
    })
}
