//! The checks that run the normal build, on real threads. Each panics if it fails.

mod bad_input;
mod lifecycle;
mod memory;
mod ownership;
mod panics;
mod reading;
mod sequential;
mod stress;

pub use bad_input::{bad_index, limits};
pub use lifecycle::{churn, runtimes};
pub use memory::memory;
pub use ownership::{chains, foreign_code, own_operations, pinned, reclaim_elsewhere, unpinned};
pub use panics::{drop_panics, panics};
#[cfg(snapshot_model)]
pub(crate) use reading::in_step;
pub use sequential::sequential;
pub use stress::{histories, invariants, try_histories, try_invariants};
