//! A scenario and its schedule, written together in the order in which things happen.

use testkit::model::{self, Failure, Go};
use testkit::{History, Op, Ret, Scenario, Subject};

/// Every story is about this cell, the only one. It starts at 0.
pub const CELL: usize = 0;

pub const LOAD: Op = Op::Load(CELL);
pub const OBSERVE: Op = Op::Observe(CELL);

/// Threads are numbered writers first, then scanners.
pub struct Story {
    writers: usize,
    threads: Vec<Vec<Op>>,
    pub script: Vec<Go>,
    stores: u64,
}

impl Story {
    pub fn new(writers: usize, scanners: usize) -> Self {
        let threads = vec![Vec::new(); writers + scanners];
        Self { writers, threads, script: Vec::new(), stores: 0 }
    }

    /// A store of 1, then of 2, and so on.
    pub fn store(&mut self) -> Op {
        self.stores += 1;
        Op::Store(CELL, self.stores)
    }

    /// Gives `thread` an operation, without running it.
    pub fn plan(&mut self, thread: usize, op: Op) -> &mut Self {
        self.threads[thread].push(op);
        self
    }

    pub fn until(&mut self, thread: usize, mark: &'static str) -> &mut Self {
        self.script.push(Go::Until(thread, mark));
        self
    }

    pub fn steps(&mut self, thread: usize, steps: u64) -> &mut Self {
        self.script.push(Go::Steps(thread, steps));
        self
    }

    /// Lets `thread` return from the operation in hand.
    pub fn finish(&mut self, thread: usize) -> &mut Self {
        self.script.push(Go::Ops(thread, 1));
        self
    }

    /// Runs a whole operation.
    pub fn run(&mut self, thread: usize, op: Op) -> &mut Self {
        self.plan(thread, op).finish(thread)
    }

    /// `count` times, a click and then a store. Each makes `Tuned` add one record.
    pub fn rounds(&mut self, count: usize, clicker: usize, writer: usize) -> &mut Self {
        for _ in 0..count {
            let store = self.store();
            self.run(clicker, Op::Click).run(writer, store);
        }
        self
    }

    pub fn scenario(&self, subject: &Subject) -> Scenario {
        let shape = subject.shape(1, self.writers, self.threads.len() - self.writers);
        Scenario::of(subject, shape, self.threads.clone())
    }

    /// Plays the story, which must go right.
    #[track_caller]
    pub fn tell(&self, subject: &Subject, name: &str) -> History {
        model::script(subject, name, &self.scenario(subject), &self.script)
    }

    /// Plays the story, which must end in a wrong answer.
    #[track_caller]
    pub fn refute(&self, subject: &Subject) {
        let result = model::try_script(subject, &self.scenario(subject), &self.script);
        let Failure { why, .. } = result.expect_err("the story goes wrong");
        assert_eq!(why, "the history is not linearizable");
    }
}

/// What `thread` saw in its observes, without that of the epilogue.
pub fn observed(history: &History, thread: usize) -> Vec<u64> {
    let observes = history.of(thread).filter(|event| event.op == OBSERVE);
    let mut seen: Vec<u64> = observes
        .map(|event| match event.ret {
            Ret::Value(value) => value,
            _ => unreachable!("an observe returns a value"),
        })
        .collect();
    seen.pop();
    seen
}
