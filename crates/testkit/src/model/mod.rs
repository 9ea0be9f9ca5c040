//! The checks that control the schedule. They need a build with `--cfg snapshot_model`, in which
//! `prims` reports every shared access.
//!
//! Every execution, whoever schedules it, is held to the same things: its history satisfies the
//! subject's judge, each operation keeps to its step bound, nothing panics, and each value is
//! dropped exactly once. A function that starts with `try_` returns the failure; the others add a
//! row to the table of `cargo xtask model-check`, and panic on failure.
#![expect(clippy::result_large_err, reason = "a failure ends the test")]

mod breeding;
mod execution;
mod exhaustive;
mod failure;
mod go;
mod memory;
mod naps;
mod pairs;
mod progress;
mod race;
mod random;
mod reclaimer;
mod report;
mod retries;
mod runner;
mod script;
mod short;
mod sleepers;
mod solo;
mod stall;
mod steps;
mod tally;
mod world;

pub use execution::current_thread;
pub use exhaustive::{loom, loom_on, try_loom, try_weak, weak_on};
pub use failure::Failure;
pub use go::Go;
pub use pairs::{frozen_pairs, second_preemption, try_frozen_pairs};
pub use progress::{flat_out, frozen, frozen_on, try_flat_out, try_frozen};
pub use random::{Strategy, shuttle, shuttle_on, try_shuttle};
pub use report::report;
pub use retries::{retries, retries_on, try_retries};
pub use script::{script, sweep, try_script};
pub use short::{Draw, crossing, short_race, short_races, try_short_race};
pub use sleepers::{Size, nones, sleepers, sleepers_in, sleepers_on, try_sleepers};
pub use solo::{count, interrupt};
pub use stall::stalls;
pub use steps::steps;
pub use tally::Tally;
