//! Layer 4: two threads are frozen at once, which is a second preemption at a fraction of loom's cost.
//!
//! It finds what two half-done operations do together, though each alone is harmless. Most freezes
//! come just after a write, since only a write changes what the other threads find.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::failure::Failure;
use super::go::Go;
use super::race::Race;
use super::report::report;
use super::sleepers::Size;
use super::tally::Tally;
use crate::history::{Cost, History};
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::subject::Subject;

const SIZES: [Size; 4] = [(1, 2, 1), (2, 2, 1), (2, 2, 2), (2, 3, 1)];

/// The executions of each scenario.
const RUNS: usize = 32;

/// Freezes pairs of threads in random short scenarios, for about `steps` steps scaled by
/// [`Subject::scale`].
#[track_caller]
pub fn frozen_pairs(subject: &Subject, steps: usize) -> Tally {
    let result = try_frozen_pairs(subject, subject.scale(steps));
    report(subject, "frozen: two at once", "3-4", format!("seed {}", seed()), result)
}

/// Runs [`frozen_pairs`] for long enough that the seed no longer matters. It is for the small objects
/// that others are built from, whose rarest known fault shows about once in 150,000 steps.
pub fn second_preemption(subject: &Subject) {
    let result = try_frozen_pairs(subject, subject.scale(5_000_000));
    report(subject, "frozen: two at once, at length", "3-4", format!("seed {}", seed()), result);
}

/// As [`frozen_pairs`], for about `steps` steps.
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_frozen_pairs(subject: &Subject, steps: usize) -> Result<Tally, Failure> {
    let (mut rng, mut tally) = (Rng::seed_from_u64(seed()), Tally::default());
    for &(cells, writers, scanners) in SIZES.iter().cycle() {
        let shape = subject.shape(cells, writers, scanners);
        let scenario = Scenario::short(subject, &mut rng, shape, 3);
        let race = Race::new(subject, &scenario);
        tally.next_scenario();
        // Each execution shows about how many steps the threads of the next will take.
        let mut last = tally.judge(subject, race.run(&[]))?;
        for _ in 0..RUNS {
            last = tally.judge(subject, race.run(&script(&scenario, &last, &mut rng)))?;
        }
        if tally.work >= steps {
            break;
        }
    }
    tally.finish()
}

/// Two threads freeze, the others run, and then each of the two goes on. Each other thread runs its
/// operations at any of those moments, but mostly while both are frozen.
fn script(scenario: &Scenario, last: &History, rng: &mut Rng) -> Vec<Go> {
    let mut threads: Vec<usize> = scenario.active().collect();
    threads.shuffle(rng);
    let (pair, others) = threads.split_at_mut(scenario.active().count().min(2));
    let mut script: Vec<Go> =
        pair.iter().map(|&thread| freeze(scenario, last, thread, rng)).collect();
    pair.shuffle(rng);
    script.extend(pair.iter().map(|&thread| Go::Finish(thread)));
    for &other in &*others {
        for _ in &scenario.threads[other] {
            let both_frozen = 1 + script.iter().rposition(is_freeze).expect("a thread freezes");
            let at = if rng.random() { both_frozen } else { rng.random_range(0..=script.len()) };
            script.insert(at, Go::Ops(other, 1));
        }
    }
    script
}

fn is_freeze(line: &Go) -> bool {
    matches!(line, Go::Steps(..) | Go::Writes(..))
}

fn freeze(scenario: &Scenario, last: &History, thread: usize, rng: &mut Rng) -> Go {
    let total = |count: fn(&Cost) -> u64| -> u64 {
        scenario.raced(last, thread).map(|event| count(&event.cost)).sum()
    };
    let writes = total(|cost| cost.writes + cost.updates);
    if writes > 0 && rng.random_ratio(2, 3) {
        Go::Writes(thread, rng.random_range(1..=writes))
    } else {
        Go::Steps(thread, rng.random_range(1..=total(Cost::steps).max(1)))
    }
}
