//! Draws schedules in which threads sleep in mid-operation while the object goes round.
//!
//! A few threads are *pacers*, which keep running operations. The others are *sleepers*. A *site* is
//! a place in the code: a mark or the start of an operation, and a number of steps after it. Each
//! execution draws a character for each site that it meets, and keeps to it. So several threads fall
//! asleep at one site, and are woken one by one as a pacer comes to another. A schedule that draws
//! each switch afresh all but never does that.

use std::collections::HashMap;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use shuttle::scheduler::{Schedule, Scheduler, Task, TaskId};

use super::execution::{self, Progress};
use crate::scenario::Scenario;
use crate::settings::Rng;

/// This many steps after a mark are the likeliest to be stopped at.
const NEAR: u64 = 4;

/// What happens at a site, throughout one execution.
#[derive(Clone, Copy)]
struct Character {
    /// Whether a thread stops here. It always does between operations.
    stops: bool,
    /// The most operations of the pacers that a sleeper sleeps through.
    nap: u64,
    /// The chance that a sleeper whose nap is over wakes while a pacer stands here.
    lure: f64,
}

/// Who plays a part, as (pacer, scanner). Each part sees the sites in its own way.
type Part = (bool, bool);

struct Actor {
    thread: usize,
    part: Part,
    ops: u64,
    /// When its nap is over.
    due: u64,
}

/// One actor runs alone.
#[derive(Clone, Copy)]
struct Turn {
    actor: usize,
    /// Its steps before the turn.
    from: u64,
    /// The steps to take, or none for as far as the next stop. No turn outlasts an operation.
    steps: Option<u64>,
}

pub(super) struct Naps {
    rng: Rng,
    runs: usize,
    /// One for each task but the first.
    actors: Vec<Actor>,
    started: bool,
    /// The chance that a site near a mark is a stop.
    density: f64,
    sites: HashMap<(Part, &'static str, u64), Character>,
    /// The time, in operations of the pacers.
    now: u64,
    turn: Option<Turn>,
    /// The sleepers that run before the next pacer does.
    woken: Vec<usize>,
}

impl Naps {
    pub(super) fn new(scenario: &Scenario, pacers: &[usize], rng: Rng, runs: usize) -> Self {
        let actor = |thread: usize| Actor {
            thread,
            part: (pacers.contains(&thread), thread >= scenario.shape.writers),
            ops: scenario.threads[thread].len() as u64,
            due: 0,
        };
        Self {
            rng,
            runs,
            actors: scenario.active().map(actor).collect(),
            started: false,
            density: 0.0,
            sites: HashMap::new(),
            now: 0,
            turn: None,
            woken: Vec::new(),
        }
    }

    fn look<R>(&self, actor: usize, at: impl FnOnce(&Progress) -> R) -> R {
        execution::progress(self.actors[actor].thread, at)
    }

    /// The character of the site at which `actor` stands.
    #[expect(clippy::cast_precision_loss, reason = "only a chance")]
    fn site(&mut self, actor: usize) -> Character {
        let (mark, after) = self.look(actor, Progress::site);
        let Self { rng, density, actors, sites, .. } = self;
        *sites.entry((actors[actor].part, mark, after)).or_insert_with(|| Character {
            stops: rng.random_bool(*density * NEAR as f64 / after.max(NEAR) as f64),
            nap: pick(rng, &[0, 0, 2, 4, 8, 32]),
            lure: pick(rng, &[0.0, 0.1, 0.4, 1.0]),
        })
    }

    fn is_over(&mut self, Turn { actor, from, steps }: Turn) -> bool {
        let (taken, between) = self.look(actor, |done| (done.steps - from, done.is_between_ops()));
        taken > 0 && (between || steps.map_or_else(|| self.site(actor).stops, |all| taken >= all))
    }

    /// A sleeper's turn ends in a nap, and a pacer's may wake some sleepers.
    fn rest(&mut self, actor: usize) {
        let Character { nap, lure, .. } = self.site(actor);
        let between = self.look(actor, Progress::is_between_ops);
        if !self.actors[actor].part.0 {
            self.actors[actor].due = self.now + self.rng.random_range(0..=nap);
            if between && self.rng.random() {
                // Straight on into its next operation.
                self.woken.push(actor);
            }
            return;
        }
        self.now += u64::from(between);
        for (index, Actor { part: (pacer, _), due, .. }) in self.actors.iter().enumerate() {
            if !pacer && *due <= self.now && self.rng.random_bool(lure) {
                self.woken.push(index);
            }
        }
        self.woken.shuffle(&mut self.rng);
    }

    fn next_turn(&mut self, alive: &[usize]) -> Option<Turn> {
        self.woken.retain(|actor| alive.contains(actor));
        let actor = self.woken.pop().or_else(|| self.pacer(alive)).or_else(|| {
            let first = *alive.iter().min_by_key(|&&actor| self.actors[actor].due)?;
            self.now = self.now.max(self.actors[first].due) + 1;
            Some(first)
        })?;
        let counted = !self.actors[actor].part.0 && self.rng.random_ratio(1, 5);
        let steps = counted.then(|| pick(&mut self.rng, &[1, 2, 3, u64::MAX]));
        Some(Turn { actor, from: self.look(actor, |done| done.steps), steps })
    }

    /// The more it has left to do the likelier, so that the pacers end together.
    fn pacer(&mut self, alive: &[usize]) -> Option<usize> {
        let left = |&actor: &usize| {
            let Actor { thread, part: (pacer, _), ops, .. } = self.actors[actor];
            if pacer { ops - execution::progress(thread, |done| done.ops) } else { 0 }
        };
        let mut ticket = self.rng.random_range(0..alive.iter().map(left).sum::<u64>().max(1));
        alive.iter().copied().find(|actor| {
            let chosen = ticket < left(actor);
            ticket = ticket.saturating_sub(left(actor));
            chosen
        })
    }
}

impl Scheduler for Naps {
    fn new_execution(&mut self) -> Option<Schedule> {
        self.runs = self.runs.checked_sub(1)?;
        self.density = pick(&mut self.rng, &[0.1, 0.2, 0.4]);
        self.sites.clear();
        self.woken.clear();
        (self.started, self.now, self.turn) = (false, 0, None);
        for actor in &mut self.actors {
            actor.due = self.rng.random_range(0..8);
        }
        Some(Schedule::new(0))
    }

    fn next_task(&mut self, runnable: &[&Task], _: Option<TaskId>, _: bool) -> Option<TaskId> {
        let ids = || runnable.iter().map(|task| task.id());
        let find = |task: usize| ids().find(|&id| usize::from(id) == task);
        // The race starts once task 0 has spawned every thread and waits for the first.
        self.started |= find(0).is_none();
        if !self.started {
            return find(0);
        }
        if let Some(turn) = self.turn {
            match find(turn.actor + 1) {
                Some(id) if !self.is_over(turn) => return Some(id),
                _ => self.rest(turn.actor),
            }
        }
        let alive: Vec<_> = ids().filter_map(|id| usize::from(id).checked_sub(1)).collect();
        self.turn = self.next_turn(&alive);
        find(self.turn.map_or(0, |turn| turn.actor + 1))
    }

    fn next_u64(&mut self) -> u64 {
        unreachable!("the algorithms draw no random numbers")
    }
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    *choices.choose(rng).expect("there is a choice")
}
