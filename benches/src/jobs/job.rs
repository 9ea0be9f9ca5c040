//! Work that does not fit an array of words: each contender sets itself up, and times itself.

use std::time::{Duration, Instant};

use crate::results::{Metric, Sample, Spread};
use crate::subject::Role;

/// One table of the report. Its contenders run in turn, for several rounds.
pub struct Job {
    pub name: &'static str,
    pub description: &'static str,
    /// What its cells hold, such as `u64`.
    pub value: &'static str,
    pub cells: usize,
    /// How many threads write.
    pub writers: usize,
    pub contenders: Vec<Contender>,
    pub targets: Vec<JobTarget>,
}

/// Builds a structure afresh, and measures it for about this long.
type Run = dyn Fn(Duration) -> Vec<Sample>;

pub struct Contender {
    pub name: &'static str,
    pub role: Role,
    /// All contenders of a job give the same metrics.
    pub run: Box<Run>,
}

impl Contender {
    pub fn new(
        name: &'static str,
        role: Role,
        run: impl Fn(Duration) -> Vec<Sample> + 'static,
    ) -> Self {
        Self { name, role, run: Box::new(run) }
    }
}

/// A goal for the ratio between two contenders.
#[derive(Clone, Copy)]
pub struct JobTarget {
    pub ours: &'static str,
    pub goal: Goal,
    pub other: &'static str,
    pub metric: Metric,
}

#[derive(Clone, Copy)]
pub enum Goal {
    /// Ours costs at most this many times the other.
    AtMost(f64),
    /// The other costs at least this many times ours.
    Beats(f64),
}

/// The nanoseconds per call of `operation`, which gets the number of its turn. It is the median of
/// batches that together take about `time`, after shorter ones that warm up.
#[expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]
pub fn per_call(time: Duration, mut operation: impl FnMut(usize)) -> Sample {
    let (began, mut turn, mut calls, mut times) = (Instant::now(), 0, 1, Vec::new());
    while times.is_empty() || began.elapsed() < time {
        let start = Instant::now();
        // Not `for_each`, which leaves a long operation out of line and a short one in.
        for turn in turn..turn + calls {
            operation(turn);
        }
        let took = start.elapsed();
        turn += calls;
        if took < time / 32 {
            calls *= 2;
        } else {
            times.push(took.as_secs_f64() * 1e9 / calls as f64);
        }
    }
    times.sort_by(f64::total_cmp);
    (Metric::Nanos, times[times.len() / 2])
}

/// The median time of `read`, each after a `write` that is not timed. The first only warms up.
pub fn after_writes(
    time: Duration,
    mut write: impl FnMut(),
    mut read: impl FnMut(),
) -> Vec<Sample> {
    let (began, mut times) = (Instant::now(), Vec::new());
    while times.len() < 4 || began.elapsed() < time {
        write();
        let start = Instant::now();
        read();
        times.push(start.elapsed().as_secs_f64() * 1e9);
    }
    vec![(Metric::Nanos, Spread::of(times.into_iter().skip(1)).median)]
}
