//! The seam: the only place where an algorithm touches shared memory, and so the only place where
//! a model checker comes in.
//!
//! Each access to a word is one *step*. A build with `--cfg snapshot_model` tells the thread's
//! `Checker` before each step, and the checker may run other model threads first. The access
//! itself is the same in both builds.

mod arch;
mod atomics;
mod fork;
mod locks;
mod once;
mod ordered;
mod step;
mod try_cell;
pub(crate) mod upkeep;

pub(crate) use arch::WideLoads;
pub use arch::prefetch_for_write;
pub(crate) use atomics::{Atomic64, Atomic128, detect_features};
pub use locks::{Global, Mutex, MutexGuard, OnceLock};
pub use once::{OnceBox, Table};
pub use ordered::{Ordered, Unshared};
#[cfg(snapshot_model)]
pub use step::model;
pub use step::{Access, mark};
pub use try_cell::{Held, TryCell};
