//! Layer 3: larger scenarios under random schedules, by shuttle.

use rand::{RngExt, SeedableRng};
use shuttle::scheduler::{PctScheduler, RandomScheduler};

use super::failure::Failure;
use super::go::Go;
use super::race::Race;
use super::report::report;
use super::runner::run;
use super::short::short_races;
use super::tally::Tally;
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::subject::Subject;

/// How schedules are drawn.
#[derive(Clone, Copy, Debug)]
pub enum Strategy {
    /// Any thread may take each step.
    Uniform,
    /// Threads have priorities, which change at up to five random steps (Burckhardt et al.'s PCT).
    Pct,
    /// Threads run in bursts of very different lengths, so some stall while others run many
    /// operations.
    Bursts,
}

const STRATEGIES: [Strategy; 3] = [Strategy::Uniform, Strategy::Pct, Strategy::Bursts];

/// Runs random scenarios of three to eight threads under each strategy, and asserts that they took
/// all of the subject's paths. Then it runs [`short_races`].
pub fn shuttle(subject: &Subject) {
    let mut rng = Rng::seed_from_u64(seed());
    let scenarios: Vec<_> =
        (0..subject.scale(50)).map(|_| Scenario::random(subject, &mut rng, 8)).collect();
    let tallies = search(subject, "random programs", &scenarios, 10);
    for path in &subject.paths {
        let taken = tallies.iter().any(|tally| tally.marks.contains_key(path));
        assert!(taken, "{subject:?}: no random execution passed `{path}`");
    }
    short_races(subject, 400_000);
}

/// Runs one scenario `runs` times under each strategy, scaled by [`Subject::scale`], and asserts
/// that some run passed each of `paths`.
#[track_caller]
pub fn shuttle_on(subject: &Subject, name: &str, scenario: &Scenario, runs: usize, paths: &[&str]) {
    let tallies = search(subject, name, std::slice::from_ref(scenario), subject.scale(runs));
    let mut all = Tally::default();
    all.marks.extend(tallies.into_iter().flat_map(|tally| tally.marks));
    all.assert_passed(paths);
}

#[track_caller]
fn search(subject: &Subject, name: &str, scenarios: &[Scenario], runs: usize) -> [Tally; 3] {
    let threads = scenarios.iter().map(|scenario| scenario.active().count());
    let threads = match (threads.clone().min(), threads.max()) {
        (Some(least), Some(most)) if least < most => format!("{least}-{most}"),
        (_, most) => most.unwrap_or(0).to_string(),
    };
    STRATEGIES.map(|strategy| {
        let result = try_shuttle(subject, scenarios, strategy, runs);
        let bound = format!("{strategy:?}, seed {}", seed());
        report(subject, &format!("shuttle: {name}"), &threads, bound, result)
    })
}

/// Runs each scenario `runs` times.
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_shuttle(
    subject: &Subject,
    scenarios: &[Scenario],
    strategy: Strategy,
    runs: usize,
) -> Result<Tally, Failure> {
    let mut rng = Rng::seed_from_u64(seed());
    let mut tally = Tally::default();
    for scenario in scenarios {
        tally.next_scenario();
        // In batches, so that few histories are held at once.
        for done in (0..runs).step_by(200) {
            let runs = (runs - done).min(200);
            let outcomes = match strategy {
                Strategy::Uniform => {
                    run(subject, scenario, RandomScheduler::new_from_seed(rng.random(), runs))
                }
                Strategy::Pct => {
                    let depth = rng.random_range(2..=6);
                    run(subject, scenario, PctScheduler::new_from_seed(rng.random(), depth, runs))
                }
                Strategy::Bursts => {
                    let race = Race::new(subject, scenario);
                    (0..runs).map(|_| race.run(&bursts(scenario, &mut rng))).collect()
                }
            };
            for outcome in outcomes {
                tally.judge(subject, outcome)?;
            }
        }
    }
    tally.finish()
}

fn bursts(scenario: &Scenario, rng: &mut Rng) -> Vec<Go> {
    let threads: Vec<usize> = scenario.active().collect();
    let ops: usize = scenario.threads.iter().map(Vec::len).sum();
    let longest = rng.random_range(2..9);
    let mut burst = || {
        let thread = threads[rng.random_range(0..threads.len())];
        if rng.random_ratio(1, 5) {
            Go::Ops(thread, rng.random_range(1..=4))
        } else {
            let scale = 1 << rng.random_range(0..=longest);
            Go::Steps(thread, rng.random_range(1..=scale))
        }
    };
    (0..8 * ops).map(|_| burst()).collect()
}
