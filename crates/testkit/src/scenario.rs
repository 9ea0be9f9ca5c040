//! A concurrent program: which thread runs which operations.

use rand::RngExt;

use crate::history::{Event, History};
use crate::op::Op;
use crate::settings::Rng;
use crate::shape::{Role, Shape};
use crate::subject::Subject;

/// An object and what its threads do. Threads are numbered writers first, then scanners.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// The object. It may have room for more handles than there are threads.
    pub shape: Shape,
    /// Operations, each with its thread, that run one at a time first. They age the object, so
    /// that a short race can meet recycling.
    pub prelude: Vec<(usize, Op)>,
    /// The operations of each of the shape's roles. A role with none gets no thread.
    pub threads: Vec<Vec<Op>>,
    /// What each scanner does once the race is over, to show any damage that it left behind.
    pub epilogue: Vec<Op>,
}

impl Scenario {
    /// An object of `cells` cells, with one handle for each of these programs.
    pub fn new(subject: &Subject, cells: usize, writers: &[&[Op]], scanners: &[&[Op]]) -> Self {
        let shape = subject.shape(cells, writers.len(), scanners.len());
        assert_eq!((shape.writers, shape.scanners), (writers.len(), scanners.len()));
        let threads = writers.iter().chain(scanners).map(|ops| ops.to_vec()).collect();
        Self::of(subject, shape, threads)
    }

    /// An object of this shape, with one program per role. The scanners of a snapshot read every
    /// cell afterwards.
    pub fn of(subject: &Subject, shape: Shape, threads: Vec<Vec<Op>>) -> Self {
        let epilogue =
            if subject.workload.is_none() { subject.read_all(shape) } else { Vec::new() };
        Self { shape, prelude: Vec::new(), threads, epilogue }
    }

    /// Adds `ops`, run by `thread`, to the prelude.
    #[must_use]
    pub fn after(mut self, thread: usize, ops: &[Op]) -> Self {
        self.prelude.extend(ops.iter().map(|op| (thread, op.clone())));
        self
    }

    /// Three to eight threads of about `len` random operations each, on one to four cells. Half
    /// of them have a prelude of up to 60 operations.
    pub fn random(subject: &Subject, rng: &mut Rng, len: usize) -> Self {
        let threads = rng.random_range(3..=8_usize);
        let scanners = rng.random_range(1..=threads / 2).min(subject.max_scanners);
        let shape = subject.shape(rng.random_range(1..=4), threads - scanners, scanners);
        let roles: Vec<Role> = shape.roles().collect();
        let mut prelude = Vec::new();
        for _ in 0..rng.random_range(0..120_usize).saturating_sub(60) {
            let thread = rng.random_range(0..roles.len());
            let ops = subject.program(rng, shape, roles[thread], 1);
            prelude.extend(ops.into_iter().map(|op| (thread, op)));
        }
        let threads = roles.iter().map(|&role| subject.program(rng, shape, role, len)).collect();
        Self { prelude, ..Self::of(subject, shape, threads) }
    }

    /// An object of this shape, with one to `len` operations for each thread, after a short prelude.
    ///
    /// Three in four have only stores and reads of all cells, and store only two values. So the
    /// threads meet at the same cells, and each cell keeps coming back to a value that it had.
    pub fn short(subject: &Subject, rng: &mut Rng, shape: Shape, len: usize) -> Self {
        let plain = subject.workload.is_none() && rng.random_ratio(3, 4);
        let program = |rng: &mut Rng, role, len| match role {
            _ if !plain => subject.program(rng, shape, role, len),
            Role::Scanner(_) => vec![subject.read_all(shape); len].concat(),
            Role::Writer(writer) => (0..len)
                .map(|_| {
                    subject.store(writer, rng.random_range(0..shape.cells), rng.random_range(0..2))
                })
                .collect(),
        };
        let roles: Vec<Role> = shape.roles().collect();
        let threads = roles.iter().map(|&role| {
            let len = rng.random_range(1..=len);
            program(rng, role, len)
        });
        let mut scenario = Self::of(subject, shape, threads.collect());
        for _ in 0..rng.random_range(0..4) {
            let thread = rng.random_range(0..roles.len());
            scenario = scenario.after(thread, &program(rng, roles[thread], 1));
        }
        scenario
    }

    /// What `thread` did in the race itself, between the prelude and the epilogue.
    pub fn raced<'a>(
        &self,
        history: &'a History,
        thread: usize,
    ) -> impl Iterator<Item = &'a Event> {
        let before = self.prelude.iter().filter(|(other, _)| *other == thread).count();
        history.of(thread).skip(before).take(self.threads[thread].len())
    }

    /// The threads that have something to do.
    pub fn active(&self) -> impl Iterator<Item = usize> {
        (0..self.threads.len()).filter(|&thread| !self.threads[thread].is_empty())
    }
}
