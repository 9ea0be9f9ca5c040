//! Layer 4: each operation keeps to its step bound, whatever the other threads do.

use rand::SeedableRng;

use super::failure::Failure;
use super::go::Go;
use super::pairs::frozen_pairs;
use super::report::report;
use super::retries::retries;
use super::script;
use super::tally::Tally;
use crate::op::Op;
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::subject::Subject;

/// (cells, writers, scanners): fewer, as many and more cells than writers, and no divisor of them.
const SHAPES: [(usize, usize, usize); 5] = [(1, 1, 1), (2, 2, 2), (2, 3, 1), (3, 5, 2), (5, 2, 1)];

fn random_scenario(
    subject: &Subject,
    rng: &mut Rng,
    (cells, writers, scanners): (usize, usize, usize),
    len: impl Fn(usize) -> usize,
) -> Scenario {
    let shape = subject.shape(cells, writers, scanners);
    let programs = shape.roles().enumerate();
    let threads = programs.map(|(thread, role)| subject.program(rng, shape, role, len(thread)));
    Scenario::of(subject, shape, threads.collect())
}

/// Freezes each thread at each of its steps in turn. The others must finish meanwhile. Then it
/// runs [`frozen_pairs`].
pub fn frozen(subject: &Subject) {
    let mut rng = Rng::seed_from_u64(seed());
    let shapes = SHAPES.iter().cycle().take(subject.scale(10).max(3));
    let scenarios: Vec<_> =
        shapes.map(|&shape| random_scenario(subject, &mut rng, shape, |_| 4)).collect();
    let threads = scenarios.iter().map(|scenario| scenario.active().count()).max().unwrap_or(0);
    let result = try_frozen(subject, &scenarios);
    report(subject, "frozen: random programs", format!("2-{threads}"), "every step", result);
    frozen_pairs(subject, 800_000);
}

/// As [`frozen`], for one scenario.
#[track_caller]
pub fn frozen_on(subject: &Subject, name: &str, scenario: &Scenario) -> Tally {
    let result = try_frozen(subject, std::slice::from_ref(scenario));
    report(subject, &format!("frozen: {name}"), scenario.active().count(), "every step", result)
}

/// Freezes each thread of each scenario at each of its steps: once while the others have not
/// begun, and once while they are each a few steps in.
///
/// # Errors
///
/// The first execution that is wrong.
pub fn try_frozen(subject: &Subject, scenarios: &[Scenario]) -> Result<Tally, Failure> {
    let mut tally = Tally::default();
    for scenario in scenarios {
        let longest = scenario.threads.iter().map(Vec::len).max().unwrap_or(0);
        for victim in scenario.active() {
            let others = || scenario.active().filter(|&thread| thread != victim);
            for head_start in [0, 3] {
                let opening: Vec<Go> = others().map(|other| Go::Steps(other, head_start)).collect();
                let unfrozen = [&opening[..], &[Go::Finish(victim)]].concat();
                let history = script::try_script(subject, scenario, &unfrozen)?;
                let raced = scenario.raced(&history, victim);
                let steps: u64 = raced.map(|event| event.cost.steps()).sum();
                let scripts = (1..steps).map(|freeze_at| {
                    let turns = (0..longest).flat_map(|_| others().map(|other| Go::Ops(other, 1)));
                    opening
                        .iter()
                        .copied()
                        .chain([Go::Steps(victim, freeze_at)])
                        .chain(turns)
                        .collect()
                });
                script::judge_all(subject, scenario, scripts, &mut tally)?;
            }
        }
    }
    tally.finish()
}

/// Slows one thread to a crawl while all others run whole operations between its steps. Then it
/// runs [`retries`].
pub fn flat_out(subject: &Subject) {
    report(subject, "flat out", "2-7", "1-3 operations per step", try_flat_out(subject));
    retries(subject, 400_000);
}

/// As [`flat_out`].
///
/// # Errors
///
/// The first execution that is wrong.
pub fn try_flat_out(subject: &Subject) -> Result<Tally, Failure> {
    const TURNS: usize = 64;

    let mut rng = Rng::seed_from_u64(seed());
    let mut tally = Tally::default();
    for &sizes in SHAPES.iter().cycle().take(subject.scale(5).max(5)) {
        let shape = subject.shape(sizes.0, sizes.1, sizes.2);
        for (victim, pace) in [0, shape.writers].into_iter().flat_map(|v| [(v, 1), (v, 2), (v, 3)])
        {
            let len = |thread| if thread == victim { 3 } else { TURNS * pace };
            let scenario = random_scenario(subject, &mut rng, sizes, len);
            let ops = scenario.threads[victim].iter().filter(|&op| *op != Op::Reopen);
            let allowed: u64 = ops.map(|op| (subject.bound)(shape, op)).sum();
            // The longer stride lets the others outlast all the steps that the bound allows.
            let scripts = [1, allowed / TURNS as u64 + 1].map(|stride| {
                let go = |thread| match thread {
                    _ if thread == victim => Go::Steps(victim, stride),
                    _ => Go::Ops(thread, pace as u64),
                };
                (0..TURNS).flat_map(|_| scenario.active().map(go)).collect()
            });
            script::judge_all(subject, &scenario, scripts, &mut tally)?;
        }
    }
    tally.finish()
}
