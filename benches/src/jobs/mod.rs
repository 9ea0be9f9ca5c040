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
    fold::jobs,
    histograms::jobs,
    peek::jobs,
    preallocated::jobs,
    prometheus::jobs,
    recorder::jobs,
    // Last, since they fill `Metrics::global()`. Later rows would get cells far into a large set,
    // while the objects that they are compared with are new.
    families::jobs,
];

pub fn all() -> Vec<Job> {
    FILES.iter().flat_map(|jobs| jobs()).collect()
}
