//! Layer 3: larger scenarios under random schedules, by shuttle.

use std::cell::RefCell;
use std::panic;
use std::rc::Rc;
use std::sync::{Arc, Once};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use shuttle::scheduler::{PctScheduler, RandomScheduler, Scheduler};
use shuttle::{Config, FailurePersistence, MaxSteps, Runner};

use super::execution::{self, Execution, Outcome};
use super::report::{Failure, report};
use super::script::{self, Go};
use super::tally::Tally;
use crate::scenario::Scenario;
use crate::settings::seed;
use crate::subject::Subject;
use crate::workload::Rng;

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
/// all of the subject's paths.
pub fn shuttle(subject: &Subject) {
    let mut rng = Rng::seed_from_u64(seed());
    let scenarios: Vec<_> =
        (0..subject.scale(50)).map(|_| Scenario::random(subject, &mut rng, 8)).collect();
    let tallies = search(subject, "random programs", &scenarios, 10);
    for path in &subject.paths {
        let taken = tallies.iter().any(|tally| tally.marks.contains_key(path));
        assert!(taken, "{subject:?}: no random execution passed `{path}`");
    }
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
                    let scripts = (0..runs).map(|_| bursts(scenario, &mut rng)).collect();
                    script::run(subject, scenario, scripts)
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

/// shuttle's first run sets a panic hook for the whole process, which reports each thread that loom
/// cancels as a failed task and so buries the real failure. This lets it do that, and undoes it.
pub(super) fn keep_panics_readable() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let hook = panic::take_hook();
        shuttle::check_random(|| {}, 1);
        panic::set_hook(hook);
    });
}

thread_local! {
    static OUTCOMES: RefCell<Vec<Outcome>> = RefCell::default();
}

/// Executes the scenario as often as the scheduler wants. Task 0 sets up and waits; the active
/// threads are tasks 1 and up.
pub(super) fn run(
    subject: &Subject,
    scenario: &Scenario,
    scheduler: impl Scheduler + 'static,
) -> Vec<Outcome> {
    keep_panics_readable();
    let mut config = Config::new();
    config.stack_size = execution::STACK;
    config.failure_persistence = FailurePersistence::None;
    // Each operation has its own bound.
    config.max_steps = MaxSteps::None;
    let model = Arc::new((subject.clone(), scenario.clone()));
    Runner::new(scheduler, config).run(move || {
        // Unlike `yield_now`, this does not tell PCT to lower the thread's priority.
        let switch = Rc::new(|_| shuttle::thread::sleep(Duration::ZERO));
        let (execution, jobs) = Execution::begin(&model, switch);
        for thread in jobs.into_iter().map(shuttle::thread::spawn).collect::<Vec<_>>() {
            thread.join().expect("a job catches its panics");
        }
        let outcome = execution.end();
        OUTCOMES.with_borrow_mut(|outcomes| outcomes.push(outcome));
    });
    OUTCOMES.take()
}
