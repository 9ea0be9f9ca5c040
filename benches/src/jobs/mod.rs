//! The jobs, a file for each crate that has some.

mod adaptive;
mod buffered;
mod counters;
mod families;
mod fold;
mod histograms;
pub mod job;
mod peek;
mod preallocated;
mod prometheus;
mod recorder;
mod threads;

use self::job::Job;

/// Each file's jobs. Listing them builds nothing.
const FILES: &[fn() -> Vec<Job>] = &[
    adaptive::jobs,
    buffered::jobs,
    counters::jobs,
    families::jobs,
    fold::jobs,
    histograms::jobs,
    peek::jobs,
    preallocated::jobs,
    prometheus::jobs,
    recorder::jobs,
];

pub fn all() -> Vec<Job> {
    FILES.iter().flat_map(|jobs| jobs()).collect()
}
