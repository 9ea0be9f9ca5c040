//! Breeds schedules, as a fuzzer breeds inputs.
//!
//! A search names the *traits* of each execution, such as how often an operation retried. The pool
//! keeps one schedule for each trait. A new schedule is a small change to a kept one, and those with
//! rare traits are changed most. So a race that needs six exact switches is reached by way of one
//! that needs five.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::failure::Failure;
use super::go::Go;
use super::race::Race;
use super::tally::Tally;
use crate::history::History;
use crate::settings::Rng;
use crate::subject::Subject;

/// Who takes each step of a race. Steps that it does not provide for are taken at the end.
#[derive(Clone, Default)]
pub(super) struct Order(Vec<usize>);

impl Order {
    /// Runs this order and judges it. Returns the steps as they were really taken, and the history.
    pub(super) fn run(
        &self,
        subject: &Subject,
        race: &Race,
        tally: &mut Tally,
    ) -> Result<(Self, History), Failure> {
        let turns = self.0.chunk_by(|a, b| a == b);
        let script: Vec<Go> = turns.map(|turn| Go::Steps(turn[0], turn.len() as u64)).collect();
        let outcome = race.run(&script);
        let steps = |&(thread, steps): &(usize, u64)| (0..steps).map(move |_| thread);
        let taken = Self(outcome.schedule.iter().flat_map(steps).collect());
        Ok((taken, tally.judge(subject, outcome)?))
    }

    /// Any interleaving of the same steps, each as likely as any other.
    ///
    /// To draw a thread at each step is not that. A thread of two steps would then nearly always end
    /// before one of twenty had got far.
    pub(super) fn shuffled(&self, rng: &mut Rng) -> Self {
        let mut order = self.clone();
        order.0.shuffle(rng);
        order
    }

    /// This order with one to three changes.
    pub(super) fn varied(&self, rng: &mut Rng) -> Self {
        let mut order = self.clone();
        for _ in 0..rng.random_range(1..=3) {
            order.move_steps(rng);
        }
        order
    }

    /// Picks a moment and a thread. Either the thread takes some of its later steps then, or it puts
    /// off some of its earlier ones until then.
    fn move_steps(&mut self, rng: &mut Rng) {
        if self.0.is_empty() {
            return;
        }
        let thread = self.0[rng.random_range(0..self.0.len())];
        let mut after = self.0.split_off(rng.random_range(0..=self.0.len()));
        let most = 1_usize << rng.random_range(0..5);
        let wanted = rng.random_range(1..=most);
        let moved = if rng.random() {
            remove(&mut after, thread, wanted);
            // With a retry it may need more steps than it had.
            wanted
        } else {
            self.0.reverse();
            let moved = remove(&mut self.0, thread, wanted);
            self.0.reverse();
            moved
        };
        self.0.extend(iter::repeat_n(thread, moved).chain(after));
    }
}

/// Removes up to `most` of the first steps of `thread`, and says how many.
fn remove(steps: &mut Vec<usize>, thread: usize, most: usize) -> usize {
    let mut removed = 0;
    steps.retain(|&other| {
        let goes = other == thread && removed < most;
        removed += usize::from(goes);
        !goes
    });
    removed
}

/// For each trait, the latest execution that had it.
#[derive(Default)]
pub(super) struct Pool {
    /// Where each trait is in `kept`, by its hash.
    places: HashMap<u64, usize>,
    kept: Vec<Kept>,
}

struct Kept {
    race: Race,
    order: Order,
    /// How many executions have had the trait or been bred from it.
    uses: u64,
}

impl Pool {
    /// Keeps an execution for a trait that it had.
    pub(super) fn keep(&mut self, had: impl Hash, race: &Race, order: &Order) {
        let mut hasher = DefaultHasher::new();
        had.hash(&mut hasher);
        let place = *self.places.entry(hasher.finish()).or_insert(self.kept.len());
        if let Some(kept) = self.kept.get_mut(place) {
            kept.race = race.clone();
            kept.order.0.clone_from(&order.0);
            kept.uses += 1;
        } else {
            self.kept.push(Kept { race: race.clone(), order: order.clone(), uses: 1 });
        }
    }

    /// The least used of a few kept executions. There must be one.
    pub(super) fn parent(&mut self, rng: &mut Rng) -> (&Race, &Order) {
        let drawn = [(); 4].map(|()| rng.random_range(0..self.kept.len()));
        let place = drawn.into_iter().min_by_key(|&place| self.kept[place].uses);
        let kept = &mut self.kept[place.expect("some were drawn")];
        kept.uses += 1;
        (&kept.race, &kept.order)
    }
}
