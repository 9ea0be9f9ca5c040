//! Counted steps per operation, as the number of writers grows.

use std::env;

use rand::{RngExt, SeedableRng};
use shuttle::scheduler::RandomScheduler;

use super::execution::Outcome;
use super::go::Go;
use super::race::Race;
use super::report::row;
use super::runner;
use crate::op::Op;
use crate::scenario::Scenario;
use crate::settings::{Rng, deep, seed};
use crate::subject::{Reads, Subject};

/// The cells of an object whose writers do not each own one.
const CELLS: usize = 64;

/// The cells that a partial read takes, and that the writers keep to.
const READ: usize = 8;

/// The writers that run. The rest of the object's n hold their handles and stay idle.
const RUNNING: usize = 16;

/// Counts the steps of writes and reads for n = 2, 4 and so on, one operation at a time and under a
/// random schedule, and holds each to its bound. It goes to n = 1,024 for `cargo xtask bench` and
/// `--deep`, and otherwise to 16.
pub fn steps(subject: &Subject) {
    let most = if deep() || env::var_os("SNAPSHOT_ALL_SIZES").is_some() { 1024 } else { 16 };
    let mut rng = Rng::seed_from_u64(seed());
    for n in (1..).map(|power| 1 << power).take_while(|&n| n <= subject.max_writers.min(most)) {
        let scenario = scenario(subject, n, &mut rng);
        let in_turn = (0..100).flat_map(|_| scenario.active().map(|thread| Go::Ops(thread, 1)));
        let alone = Race::new(subject, &scenario).run(&in_turn.collect::<Vec<_>>());
        let raced =
            runner::run(subject, &scenario, RandomScheduler::new_from_seed(seed(), 1)).remove(0);
        for outcome in [&alone, &raced] {
            assert_eq!(outcome.fault, None, "{subject:?} with n = {n}");
        }

        let mut kinds: Vec<&Op> = scenario.threads.iter().flatten().collect();
        kinds.sort_by_key(|op| kind(op));
        kinds.dedup_by_key(|op| kind(op));
        for op in kinds {
            let [(alone, most), (raced, worst)] = [&alone, &raced].map(|run| summary(run, op));
            let worst = worst.max(most);
            let bound = (subject.bound)(scenario.shape, op);
            row("steps", subject, &[&kind(op), &n, &alone, &raced, &worst, &bound]);
        }
    }
}

fn scenario(subject: &Subject, n: usize, rng: &mut Rng) -> Scenario {
    // Where scanners have identities and writers none, it is the scanners that n counts.
    let scanners = if subject.limits_scanners && !subject.limits_writers { n } else { 1 };
    let shape = subject.shape(CELLS, n, scanners);
    let part = || 0..READ.min(shape.cells);
    let read = match subject.reads {
        Reads::Subset => vec![Op::ScanOf(part().collect())],
        Reads::Clicked => [Op::Click].into_iter().chain(part().map(Op::Observe)).collect(),
        Reads::Whole | Reads::Folded => subject.read_all(shape),
    };
    let mut threads = vec![Vec::new(); shape.writers + shape.scanners];
    for writer in (0..n).step_by(n.div_ceil(RUNNING)) {
        let store = |value| subject.store(writer, rng.random_range(part()), value);
        threads[writer] = (0..16).map(store).collect();
    }
    threads[n] = (0..8).flat_map(|_| read.clone()).collect();
    Scenario { shape, prelude: Vec::new(), threads, epilogue: Vec::new() }
}

fn kind(op: &Op) -> &'static str {
    match op {
        Op::Store(..) => "store",
        Op::Click => "click",
        Op::Observe(_) => "observe",
        _ => "scan",
    }
}

/// The mean and the most steps of the operations like `op`.
fn summary(outcome: &Outcome, op: &Op) -> (u64, u64) {
    let events = outcome.history.events.iter().filter(|event| kind(&event.op) == kind(op));
    let steps: Vec<u64> = events.map(|event| event.cost.steps()).collect();
    let (sum, count) = (steps.iter().sum::<u64>(), steps.len() as u64);
    ((sum + count / 2) / count, steps.into_iter().max().unwrap_or(0))
}
