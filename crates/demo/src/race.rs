//! One worker against one reader, who counts the answers that cannot be true.

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

/// The two sides of one structure. They are boxed so that the race is compiled only once.
pub struct Sides {
    /// Does the round with this number, counting from 1.
    work: Box<dyn FnMut(i64) + Send>,
    /// Works out one number from several cells.
    read: Box<dyn FnMut() -> i64>,
}

/// What a race came to.
#[derive(Default)]
pub struct Outcome {
    pub rounds: i64,
    pub reads: i64,
    pub impossible: i64,
    /// The first impossible answer.
    pub example: Option<i64>,
}

impl Sides {
    pub fn new(
        work: impl FnMut(i64) + Send + 'static,
        read: impl FnMut() -> i64 + 'static,
    ) -> Self {
        Self { work: Box::new(work), read: Box::new(read) }
    }

    /// Has another thread work while this one reads, until `time` is up.
    pub fn race(self, time: Duration, possible: &RangeInclusive<i64>) -> Outcome {
        let Self { mut work, mut read } = self;
        let (stop, start) = (AtomicBool::new(false), Instant::now());
        thread::scope(|threads| {
            let worker = threads.spawn(|| {
                let mut rounds = 0;
                while !stop.load(Relaxed) {
                    rounds += 1;
                    work(rounds);
                }
                rounds
            });
            let mut outcome = Outcome::default();
            // The clock is slower than most reads.
            while outcome.reads % 64 != 0 || start.elapsed() < time {
                let answer = read();
                outcome.reads += 1;
                if !possible.contains(&answer) {
                    outcome.impossible += 1;
                    outcome.example.get_or_insert(answer);
                }
            }
            stop.store(true, Relaxed);
            Outcome { rounds: worker.join().expect("the worker does not panic"), ..outcome }
        })
    }
}
