//! Layer 3: races of four threads, which are too wide for loom and short enough to search closely.

use std::hash::Hash;

use rand::SeedableRng;

use super::breeding::{Order, Pool};
use super::failure::Failure;
use super::race::Race;
use super::report::report;
use super::tally::Tally;
use crate::history::{Event, History};
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::subject::Subject;

/// How the schedules of a short race are drawn. Each way finds faults that the other misses.
#[derive(Clone, Copy, Debug)]
pub enum Draw {
    /// Every interleaving of the threads' uncontended steps is as likely as any other. This finds
    /// races in which several threads must keep pace with each other.
    Shuffled,
    /// Each is a small change to one that ended in a rare way. This finds long chains of stalls.
    Bred,
}

/// The steps that each random scenario gets, for each way to draw.
const STEPS_EACH: usize = 20_000;

/// The fewest executions of a scenario, however long its operations are.
const LEAST_RUNS: u64 = 8;

/// Searches random short scenarios in both ways, for about `steps` steps scaled by [`Subject::scale`].
#[track_caller]
pub fn short_races(subject: &Subject, steps: usize) -> Tally {
    let (mut rng, mut tally) = (Rng::seed_from_u64(seed()), Tally::default());
    let scenarios = subject.scale(steps).div_ceil(2 * STEPS_EACH);
    let mut sizes = [(2, 2), (3, 1)].into_iter().cycle().take(scenarios);
    let result = sizes.try_for_each(|(writers, scanners)| {
        let scenario = Scenario::short(subject, &mut rng, subject.shape(2, writers, scanners), 2);
        [Draw::Shuffled, Draw::Bred].into_iter().try_for_each(|draw| {
            let (work, runs) = (tally.work + STEPS_EACH, tally.executions + LEAST_RUNS);
            let enough = |tally: &Tally| tally.work >= work && tally.executions >= runs;
            search(subject, &scenario, draw, &mut rng, &mut tally, enough)
        })
    });
    let result = result.and_then(|()| tally.finish());
    report(subject, "short race: random programs", "3-4", format!("seed {}", seed()), result)
}

/// Shuffles two stores to different cells with two reads of both, which must agree on the order of
/// the stores. Run it once for each algorithm that has several scanners.
///
/// Where the reads can disagree, that has shown about once in 15,000 interleavings. So this takes more
/// steps than the other searches do.
pub fn crossing(subject: &Subject) {
    let read = subject.read_all(subject.shape(2, 2, 2));
    let stores = [0, 1].map(|cell| [subject.store(cell, cell, 1)]);
    let scenario = Scenario::new(subject, 2, &[&stores[0], &stores[1]], &[&read, &read]);
    let (mut rng, mut tally) = (Rng::seed_from_u64(seed()), Tally::default());
    let steps = subject.scale(4_000_000);
    let enough = |tally: &Tally| tally.work >= steps;
    let result = search(subject, &scenario, Draw::Shuffled, &mut rng, &mut tally, enough);
    let bound = format!("Shuffled, seed {}", seed());
    report(
        subject,
        "short race: two stores, two reads",
        4,
        bound,
        result.and_then(|()| tally.finish()),
    );
}

/// Runs one scenario `runs` times, scaled by [`Subject::scale`].
#[track_caller]
pub fn short_race(
    subject: &Subject,
    name: &str,
    scenario: &Scenario,
    draw: Draw,
    runs: usize,
) -> Tally {
    let result = try_short_race(subject, scenario, draw, subject.scale(runs));
    let (model, threads) = (format!("short race: {name}"), scenario.active().count());
    report(subject, &model, threads, format!("{draw:?}, seed {}", seed()), result)
}

/// Runs one scenario `runs` times.
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_short_race(
    subject: &Subject,
    scenario: &Scenario,
    draw: Draw,
    runs: usize,
) -> Result<Tally, Failure> {
    let (mut rng, mut tally) = (Rng::seed_from_u64(seed()), Tally::default());
    search(subject, scenario, draw, &mut rng, &mut tally, |tally| tally.executions >= runs as u64)?;
    tally.finish()
}

fn search(
    subject: &Subject,
    scenario: &Scenario,
    draw: Draw,
    rng: &mut Rng,
    tally: &mut Tally,
    enough: impl Fn(&Tally) -> bool,
) -> Result<(), Failure> {
    let (race, mut pool) = (Race::new(subject, scenario), Pool::default());
    tally.next_scenario();
    let (uncontended, history) = Order::default().run(subject, &race, tally)?;
    pool.keep(ending(scenario, &history), &race, &uncontended);
    while !enough(tally) {
        match draw {
            Draw::Shuffled => drop(uncontended.shuffled(rng).run(subject, &race, tally)?),
            Draw::Bred => {
                let (_, parent) = pool.parent(rng);
                // Small changes alone would keep close to the first schedule.
                let afresh = tally.executions.is_multiple_of(4);
                let order = if afresh { parent.shuffled(rng) } else { parent.varied(rng) };
                let (taken, history) = order.run(subject, &race, tally)?;
                pool.keep(ending(scenario, &history), &race, &taken);
            }
        }
    }
    Ok(())
}

/// What each thread got and by which path. Repeats are left out, so that it matters what a thread
/// that polls saw, but not for how long.
fn ending<'a>(scenario: &Scenario, history: &'a History) -> impl Hash + 'a {
    let of_thread = |thread| {
        let path = |event: &'a Event| (&event.ret, &event.cost.marks, event.cost.steps());
        let mut paths: Vec<_> = history.of(thread).map(path).collect();
        paths.dedup();
        paths
    };
    scenario.active().map(of_thread).collect::<Vec<_>>()
}
