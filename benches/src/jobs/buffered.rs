//! Values of 64 bytes: buffered-snapshot, and what a real-time program would use without it.

use std::hint::black_box;
use std::iter;
use std::sync::Arc;
use std::time::{Duration, Instant};

use buffered_snapshot::{Snapshot, Writer};
use parking_lot::Mutex;

use super::job::{Contender, Goal, Job, JobTarget, per_call};
use crate::results::{Metric, Sample};
use crate::subject::Role;
use crate::subjects::{MUTEX, SINGLE};
use crate::threaded::rates;

const OURS: &str = "buffered-snapshot";
const UPDATE: &str = "buffered-snapshot update";
const TRIPLE: &str = "triple_buffer";

const FITS: &str = "the sizes are within the limits";

type Value = [u64; 8];

/// Stores a value to a cell.
trait Store: FnMut(usize, Value) + Send + 'static {}
impl<F: FnMut(usize, Value) + Send + 'static> Store for F {}

/// Scans, and adds up every word where it lies.
trait Scan: FnMut() -> u64 + Send + 'static {}
impl<F: FnMut() -> u64 + Send + 'static> Scan for F {}

fn total<'a>(values: impl IntoIterator<Item = &'a Value>) -> u64 {
    let add = |sum, value: &Value| value.iter().copied().fold(sum, u64::wrapping_add);
    values.into_iter().fold(0, add)
}

fn ours(
    cells: usize,
    write: impl Fn(&mut Writer<Value>, Value) + Send + 'static,
) -> (impl Store, impl Scan) {
    let array = Snapshot::new(vec![Value::default(); cells]).expect(FITS);
    let mut writers: Vec<_> = (0..cells).map(|cell| array.writer(cell).expect(FITS)).collect();
    let mut scanner = array.scanner().expect(FITS);
    (move |cell: usize, value| write(&mut writers[cell], value), move || total(scanner.scan()))
}

fn stored(cells: usize) -> (impl Store, impl Scan) {
    ours(cells, Writer::store)
}

/// Changes one word, and so has to copy the rest.
fn updated(cells: usize) -> (impl Store, impl Scan) {
    ours(cells, |writer, value| writer.update(|old| old[0] = value[0]))
}

fn triple(cells: usize) -> (impl Store, impl Scan) {
    let buffers = (0..cells).map(|_| triple_buffer::triple_buffer(&Value::default()));
    let (mut inputs, mut outputs): (Vec<_>, Vec<_>) = buffers.unzip();
    let scan = move || total(outputs.iter_mut().map(triple_buffer::Output::read));
    (move |cell: usize, value| inputs[cell].write(value), scan)
}

fn locked(cells: usize) -> (impl Store, impl Scan) {
    let written = Arc::new(Mutex::new(vec![Value::default(); cells]));
    let read = Arc::clone(&written);
    (move |cell: usize, value| written.lock()[cell] = value, move || total(read.lock().iter()))
}

fn boxed(cells: usize) -> (impl Store, impl Scan) {
    let array = single_scanner::Snapshot::new((0..cells).map(|_| Arc::new(Value::default())), 1);
    let array = array.expect(FITS);
    let (mut writer, mut scanner) = (array.writer().expect(FITS), array.scanner().expect(FITS));
    let scan = move || total(scanner.scan().iter().map(|value| &**value));
    (move |cell, value| writer.store(cell, Arc::new(value)), scan)
}

/// The time from one scan of this many cells to the next, which leaves every contender time to spare.
///
/// Each scan takes cache lines from the writer. So if the scanners ran flat out, the contender with
/// the faster scan would seem to have the slower store.
fn period(cells: usize) -> Duration {
    Duration::from_nanos(1000 + 250 * cells as u64)
}

/// Has each call of `operation` wait until `period` after the last began.
fn paced(period: Duration, mut operation: impl FnMut(usize) + Send) -> impl FnMut(usize) + Send {
    let mut due = Instant::now();
    move |turn| {
        due = iter::repeat_with(Instant::now).find(|&now| now >= due).unwrap_or(due) + period;
        operation(turn);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Publish,
    Watched,
    Read,
}

impl Work {
    /// `cells` is a power of two.
    fn time(self, cells: usize, time: Duration, ends: (impl Store, impl Scan)) -> Vec<Sample> {
        let (mut store, mut scan) = ends;
        let mut publish = move |turn: usize| store(turn & (cells - 1), [turn as u64; 8]);
        let mut read = move |_| _ = black_box(scan());
        (0..cells).for_each(&mut publish);
        read(0);
        match self {
            Self::Publish => vec![per_call(time, publish)],
            Self::Watched => {
                let [writes, scans] = rates(time, publish, paced(period(cells), read));
                vec![(Metric::Writes, writes), (Metric::Scans, scans)]
            }
            Self::Read => vec![per_call(time, read)],
        }
    }

    fn contender<S: Store, R: Scan>(
        self,
        cells: usize,
        (name, role): (&'static str, Role),
        build: fn(usize) -> (S, R),
    ) -> Contender {
        Contender::new(name, role, move |time| self.time(cells, time, build(cells)))
    }

    fn job(self, cells: usize, goal: Option<Goal>) -> Job {
        let (name, description) = match self {
            Self::Publish => ("publish", "One thread stores to each cell in turn"),
            Self::Watched => (
                "publish-watched",
                "One thread stores to each cell in turn, while another scans and reads at a fixed pace",
            ),
            Self::Read => (
                "scan-in-place",
                "An uncontended scan, and a sum of every word. Triple buffers are not read at one moment",
            ),
        };
        let mut contenders = vec![
            self.contender(cells, (TRIPLE, Role::Peer), triple),
            self.contender(cells, (MUTEX, Role::Peer), locked),
            self.contender(cells, (SINGLE, Role::Default), boxed),
            self.contender(cells, (OURS, Role::Default), stored),
        ];
        if self != Self::Read {
            contenders.push(self.contender(cells, (UPDATE, Role::Default), updated));
        }
        let metric = if self == Self::Watched { Metric::Writes } else { Metric::Nanos };
        let target = |goal| JobTarget { ours: OURS, goal, other: TRIPLE, metric };
        let targets = goal.into_iter().map(target).collect();
        Job { name, description, value: "[u64; 8]", cells, writers: 1, contenders, targets }
    }
}

pub fn jobs() -> Vec<Job> {
    let (level, ahead) = (Some(Goal::AtMost(1.1)), Some(Goal::Beats(1.0)));
    vec![
        Work::Publish.job(1, level),
        Work::Publish.job(64, level),
        Work::Watched.job(1, ahead),
        Work::Watched.job(64, ahead),
        Work::Read.job(64, None),
        Work::Read.job(1024, Some(Goal::AtMost(1.3))),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contender that skipped its work would win every row.
    #[test]
    fn every_contender_reads_what_was_written() {
        fn read((mut store, mut scan): (impl Store, impl Scan)) -> u64 {
            for (cell, word) in [(0, 1), (3, 20), (0, 4)] {
                store(cell, [word; 8]);
            }
            scan()
        }

        let totals = [read(stored(4)), read(triple(4)), read(locked(4)), read(boxed(4))];
        assert_eq!((totals, read(updated(4))), ([8 * 24; 4], 24));
    }
}
