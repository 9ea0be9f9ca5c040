//! Layer 3: long random programs, under the schedules of `naps`, on objects small and large.

use std::mem;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::exhaustive::loom_on;
use super::failure::Failure;
use super::naps::{Naps, pick};
use super::report::report;
use super::runner;
use super::tally::Tally;
use crate::op::Op;
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::shape::{Role, Shape};
use crate::subject::{Reads, Subject};

/// An object's cells, writers and scanners. Only a few of each take part in a race.
pub type Size = (usize, usize, usize);

const SMALL: [Size; 8] =
    [(1, 2, 1), (2, 2, 1), (2, 3, 1), (1, 3, 2), (3, 2, 2), (3, 3, 3), (1, 4, 4), (2, 5, 3)];

/// Past the usual thresholds: 16 writers to a scan, 8 scanners to a visit, 64 of anything to a word.
const LARGE: [Size; 4] = [(2, 17, 1), (65, 3, 2), (1, 4, 9), (2, 34, 33)];

/// The executions of each scenario, unless the budget ends first.
const RUNS: usize = 4;

/// Has threads sleep and wake at and around the marks.
pub fn sleepers(subject: &Subject) {
    sleepers_in(subject, "small objects", &SMALL, 600_000);
    sleepers_in(subject, "large objects", &LARGE, 200_000);
}

/// As [`sleepers`], in objects of these sizes, for about `steps` steps scaled by [`Subject::scale`].
#[track_caller]
pub fn sleepers_in(subject: &Subject, name: &str, sizes: &[Size], steps: usize) -> Tally {
    let result = try_sleepers(subject, sizes, subject.scale(steps));
    report(subject, &format!("sleepers: {name}"), "2-8", format!("seed {}", seed()), result)
}

/// Runs one scenario about `runs` times, scaled by [`Subject::scale`]. Its `pacers` keep running,
/// and the other threads sleep.
#[track_caller]
pub fn sleepers_on(
    subject: &Subject,
    name: &str,
    scenario: &Scenario,
    pacers: &[usize],
    runs: usize,
) -> Tally {
    /// So that few histories are held at once.
    const BATCH: usize = 50;

    let mut rng = Rng::seed_from_u64(seed());
    let mut tally = Tally::default();
    let result = (0..subject.scale(runs).div_ceil(BATCH)).try_for_each(|_| {
        let naps = Naps::new(scenario, pacers, Rng::seed_from_u64(rng.random()), BATCH);
        let mut outcomes = runner::run(subject, scenario, naps).into_iter();
        outcomes.try_for_each(|outcome| tally.judge(subject, outcome).map(drop))
    });
    let (model, threads) = (format!("sleepers: {name}"), scenario.active().count());
    report(
        subject,
        &model,
        threads,
        format!("seed {}", seed()),
        result.and_then(|()| tally.finish()),
    )
}

/// Runs each size at least once, for about `steps` steps in all.
///
/// # Errors
///
/// The first execution that is wrong.
pub fn try_sleepers(subject: &Subject, sizes: &[Size], steps: usize) -> Result<Tally, Failure> {
    search(subject, sizes, steps, false)
}

/// For a subject whose zero is `None`, which has the bits of a blank spare. It is saved, overwritten
/// and stored in every interleaving of a short race, and is half of what the sleepers store.
pub fn nones(subject: &Subject) {
    let store = |writer, cell, value| subject.store(writer, cell, value);
    let read = subject.read_all(subject.shape(2, 2, 1));
    // Cell 0 starts as `None`, and cell 1 does not.
    let writers: [&[Op]; 2] = [&[store(0, 0, 1), store(0, 0, 0)], &[store(1, 1, 0)]];
    loom_on(subject, "None", &Scenario::new(subject, 2, &writers, &[&read]), 1);
    let result = search(subject, &SMALL, subject.scale(150_000), true);
    report(subject, "sleepers: None", "2-8", format!("seed {}", seed()), result);
}

fn search(subject: &Subject, sizes: &[Size], steps: usize, zeros: bool) -> Result<Tally, Failure> {
    let mut rng = Rng::seed_from_u64(seed());
    let mut tally = Tally::default();
    for &(cells, writers, scanners) in sizes {
        let shape = subject.shape(cells, writers, scanners);
        // The first run shows whether there is room for more.
        let (mut left, mut runs) = (steps.div_ceil(sizes.len()) as u64, 1);
        while left > 0 {
            let (mut scenario, pacers) = scenario(subject, shape, &mut rng);
            if zeros || subject.workload.is_none() && rng.random_ratio(1, 8) {
                store_zeros(&mut scenario, &mut rng);
            }
            let naps = Naps::new(&scenario, &pacers, Rng::seed_from_u64(rng.random()), runs);
            tally.next_scenario();
            let mut cost = 0;
            for outcome in runner::run(subject, &scenario, naps) {
                let events = tally.judge(subject, outcome)?.events;
                cost = events.iter().map(|event| event.cost.steps() + 1).sum::<u64>().max(1);
                left = left.saturating_sub(cost);
            }
            runs = usize::try_from(left / cost).map_or(RUNS, |runs| runs.clamp(1, RUNS));
        }
    }
    tally.finish()
}

/// A scenario, and its pacers: as a rule one writer and one scanner.
fn scenario(subject: &Subject, shape: Shape, rng: &mut Rng) -> (Scenario, Vec<usize>) {
    let cells = few(rng, shape.cells, 3);
    let writers = few(rng, shape.writers, 5);
    let scanners = few(rng, shape.scanners, 3).into_iter().map(|scanner| shape.writers + scanner);
    let scanners: Vec<usize> = scanners.collect();
    let mut pacers: Vec<usize> =
        writers.first().into_iter().chain(scanners.first()).copied().collect();
    pacers.retain(|_| rng.random_ratio(7, 8));

    let roles: Vec<Role> = shape.roles().collect();
    let mut threads = vec![Vec::new(); roles.len()];
    let len = pick(rng, &[12, 24, 48]);
    for thread in writers.into_iter().chain(scanners) {
        let len = if pacers.contains(&thread) { len } else { 2 + len / 4 };
        threads[thread] = program(subject, rng, shape, roles[thread], &cells, len);
    }
    let mut scenario = Scenario::of(subject, shape, threads);
    if subject.reads == Reads::Clicked && subject.workload.is_none() {
        // A scanner that has slept since its last click must still find what it saw then.
        let observes = || cells.iter().map(|&cell| Op::Observe(cell));
        scenario.epilogue = observes().chain([Op::Click]).chain(observes()).collect();
    }
    (scenario, pacers)
}

/// Up to `most` numbers below `len`, in any order. The first and the last are among them, since
/// those lie on either side of any threshold.
fn few(rng: &mut Rng, len: usize, most: usize) -> Vec<usize> {
    let mut all: Vec<usize> = (0..len).collect();
    if len > most {
        all.swap(1, len - 1);
        all[2..].shuffle(rng);
        all.truncate(most);
    }
    all.shuffle(rng);
    all
}

/// Half of the programs have only one or two kinds of operation. A scanner that only clicks turns
/// a ring faster than any mixture does.
fn program(
    subject: &Subject,
    rng: &mut Rng,
    shape: Shape,
    role: Role,
    cells: &[usize],
    len: usize,
) -> Vec<Op> {
    if subject.workload.is_some() || rng.random() {
        return subject.program_on(rng, shape, role, cells, len);
    }
    let mut ops = subject.program_on(rng, shape, role, cells, 8 * len);
    let kinds = [&ops[0], &ops[rng.random_range(0..2)]].map(mem::discriminant);
    ops.retain(|op| kinds.contains(&mem::discriminant(op)));
    ops.truncate(len);
    ops
}

/// Makes half of the stored values zero, so that cells keep coming back to it.
fn store_zeros(scenario: &mut Scenario, rng: &mut Rng) {
    for op in scenario.threads.iter_mut().flatten() {
        if let Op::Store(_, value) | Op::Swap(_, value) | Op::CompareExchange(_, _, value) = op {
            *value *= rng.random_range(0..2);
        }
    }
}
