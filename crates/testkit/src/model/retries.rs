//! Layer 4: retry loops are driven round as often as they can go.
//!
//! A loop that gives up too soon is wrong only after its last try, which chance all but never
//! reaches. [`retries`] climbs there unaided. Where the rivals must be lined up with great care,
//! [`retries_on`] starts from a script.

use std::mem;

use rand::{RngExt, SeedableRng};

use super::breeding::{Order, Pool};
use super::failure::Failure;
use super::go::Go;
use super::race::Race;
use super::report::report;
use super::script::judge_all;
use super::sleepers::Size;
use super::tally::Tally;
use crate::history::Event;
use crate::scenario::Scenario;
use crate::settings::{Rng, seed};
use crate::subject::Subject;

const SIZES: [Size; 4] = [(1, 3, 1), (2, 3, 1), (2, 2, 2), (2, 4, 2)];

/// How many turns after a lost try are given out in every possible way.
const TURNS: u32 = 3;

/// [Breeds](super::breeding) schedules in which one operation passes a mark more often, or takes
/// more steps, than any so far. It runs for about `steps` steps scaled by [`Subject::scale`].
#[track_caller]
pub fn retries(subject: &Subject, steps: usize) -> Tally {
    let result = try_retries(subject, subject.scale(steps));
    report(subject, "retries: bred", "3-6", format!("seed {}", seed()), result)
}

/// As [`retries`], for about `steps` steps.
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_retries(subject: &Subject, steps: usize) -> Result<Tally, Failure> {
    let (mut rng, mut tally) = (Rng::seed_from_u64(seed()), Tally::default());
    let mut pool = Pool::default();
    while tally.work < steps || tally.executions == 0 {
        tally.next_scenario();
        // The first tenth gathers parents. After that new scenarios only trickle in.
        let (race, order) = if tally.work <= steps / 10 || rng.random_ratio(1, 32) {
            let (cells, writers, scanners) = SIZES[rng.random_range(0..SIZES.len())];
            let shape = subject.shape(cells, writers, scanners);
            let race = Race::new(subject, &Scenario::short(subject, &mut rng, shape, 3));
            let (uncontended, _) = Order::default().run(subject, &race, &mut tally)?;
            (race, uncontended.shuffled(&mut rng))
        } else {
            let (race, order) = pool.parent(&mut rng);
            (race.clone(), order.varied(&mut rng))
        };
        let (taken, history) = order.run(subject, &race, &mut tally)?;
        for Event { op, cost, .. } in &history.events {
            let kind = mem::discriminant(op);
            pool.keep((kind, cost.steps()), &race, &taken);
            for passes in cost.passes() {
                pool.keep((kind, passes), &race, &taken);
            }
        }
    }
    tally.finish()
}

/// Runs a script that drives a retry loop to its documented maximum, with a line
/// `Until(thread, mark)` for each try that is lost.
///
/// After each such line it also breaks off, and gives out the next three turns in every possible
/// way. A turn ends one operation. Had the loop given up there, one of these endings would show
/// the harm.
#[track_caller]
pub fn retries_on(
    subject: &Subject,
    name: &str,
    scenario: &Scenario,
    script: &[Go],
    mark: &str,
) -> Tally {
    let is_loss = |&line: &usize| matches!(script[line], Go::Until(_, label) if label == mark);
    let losses: Vec<usize> = (0..script.len()).filter(is_loss).collect();
    assert!(!losses.is_empty(), "the script never waits for `{mark}`");
    let threads: Vec<usize> = scenario.active().collect();
    let ending = |number: usize| {
        let threads = &threads;
        (0..TURNS)
            .map(move |turn| Go::Ops(threads[number / threads.len().pow(turn) % threads.len()], 1))
    };
    let broken_off = losses.iter().flat_map(|&loss| {
        (0..threads.len().pow(TURNS))
            .map(move |number| script[..=loss].iter().copied().chain(ending(number)).collect())
    });

    let mut tally = Tally::default();
    let result = judge_all(subject, scenario, broken_off.chain([script.to_vec()]), &mut tally);
    let (model, bound) = (format!("retries: {name}"), format!("{} lost tries", losses.len()));
    let tally = report(subject, &model, threads.len(), bound, result.and_then(|()| tally.finish()));
    tally.assert_repeated(mark, losses.len());
    tally
}
