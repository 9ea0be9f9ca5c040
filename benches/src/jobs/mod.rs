//! The jobs, a file for each crate that has some.

mod buffered;
mod counters;
mod fold;
pub mod job;
mod prometheus;

use self::job::Job;

/// Each file's jobs. Listing them builds nothing.
const FILES: &[fn() -> Vec<Job>] = &[buffered::jobs, counters::jobs, fold::jobs, prometheus::jobs];

pub fn all() -> Vec<Job> {
    FILES.iter().flat_map(|jobs| jobs()).collect()
}
