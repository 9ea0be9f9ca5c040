//! What the counters' jobs have in common.

use crate::jobs::job::{Contender, Goal, Job, JobTarget};
use crate::results::Metric;

pub const OURS: &str = "counter-snapshot";

pub const FITS: &str = "the sizes and names are valid";

/// A job whose goals are for the time of [`OURS`].
pub fn job(
    name: &'static str,
    description: &'static str,
    cells: usize,
    writers: usize,
    contenders: Vec<Contender>,
    goals: &[(Goal, &'static str)],
) -> Job {
    let target = |&(goal, other)| JobTarget { ours: OURS, goal, other, metric: Metric::Nanos };
    let targets = goals.iter().map(target).collect();
    Job { name, description, value: "u64", cells, writers, contenders, targets }
}
