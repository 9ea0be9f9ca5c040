//! Layer 1: one operation at a time, against the specification.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::SeedableRng;

use crate::history::{Cost, Event, History};
use crate::settings::{Rng, exclusive, seed};
use crate::shape::Role;
use crate::subject::Subject;
use crate::values::Values;

/// Runs random sequences, with handles dropped and taken again, on shapes from one cell up to
/// several blocks of 64. Every value must be dropped exactly once by the end.
pub fn sequential(subject: &Subject) {
    let _alone = exclusive();
    let config = Config {
        cases: subject.scale(96).try_into().expect("a sane number of cases"),
        rng_seed: RngSeed::Fixed(seed()),
        failure_persistence: None,
        ..Config::default()
    };
    let cells = prop_oneof![3 => 1..6_usize, 1 => 60..140_usize];
    // A turn is a thread and the seed of its operation, so that proptest can shrink the list.
    let turns = prop::collection::vec((any::<prop::sample::Index>(), any::<u64>()), 0..200);
    let cases = (cells, 1..8_usize, 1..4_usize, turns);

    let result = TestRunner::new(config).run(&cases, |(cells, writers, scanners, turns)| {
        let shape = subject.shape(cells, writers, scanners);
        let roles: Vec<Role> = shape.roles().collect();
        let values = Values::interned();
        let (object, mut processes) = subject.open(shape, &values);
        let mut events: Vec<Event> = Vec::new();
        for (thread, seed) in turns {
            let thread = thread.index(roles.len());
            for op in subject.program(&mut Rng::seed_from_u64(seed), shape, roles[thread], 1) {
                let ret = processes[thread].run(&op);
                let called = events.last().map_or(0, |last| last.returned + 1);
                let cost = Cost::default();
                events.push(Event { thread, op, ret, called, returned: called + 1, cost });
            }
        }
        let history = History::new(subject.spec(shape), events);
        (subject.judge)(&history)
            .map_err(|why| TestCaseError::fail(format!("{why}\n{history}")))?;
        drop((object, processes));
        values.assert_all_dropped();
        Ok(())
    });
    if let Err(error) = result {
        panic!("{subject:?}, seed {}: {error}", seed());
    }
}
