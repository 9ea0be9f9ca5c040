//! counter-snapshot beside atomics, locks and metrics libraries.

mod crowd;
mod memory;
mod rows;
mod scans;
mod updates;

use super::job::Job;

pub fn jobs() -> Vec<Job> {
    [updates::jobs, scans::jobs, memory::jobs].into_iter().flat_map(|jobs| jobs()).collect()
}
