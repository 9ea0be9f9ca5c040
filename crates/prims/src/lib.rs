//! What the wait-free snapshot crates have in common, and the building blocks of their papers.
//!
//! To use a snapshot you do not need this crate: each re-exports the items that its signatures
//! mention.
//!
//! - [`Value`] is what a cell can hold: a number, a `bool`, an [`Inline`], an `Arc` or an
//!   optional one.
//! - [`Error`] is why an object or a handle could not be made.
//! - [`reclaim()`] drops replaced values now instead of later.
//! - [`blocks`] has LL/SC, a clock, max registers and an active set, for algorithms of your own.
//!
//! The hidden items are what the algorithms are built from. They serve the sibling crates, which
//! pin this crate's exact version, and are no stable interface.

#[cfg(not(target_has_atomic = "64"))]
compile_error!("the snapshot crates need 64-bit atomics, which this target does not have");

// Each of these folders uses only those above it.
#[doc(hidden)]
pub mod sync;

mod value;

mod reclaim;

#[doc(hidden)]
pub mod register;

pub mod blocks;

mod error;
#[doc(hidden)]
pub mod limits;
mod operations;
#[doc(hidden)]
pub mod slots;

pub use bytemuck::{self, NoUninit};
#[doc(hidden)]
pub use crossbeam_utils::CachePadded;
pub use error::Error;
pub use reclaim::reclaim;
#[doc(hidden)]
pub use reclaim::{Garbage, Guard, NoAbort, NoAbortVec, Peek, drop_quietly, is_pinned};
pub use value::{Bits, Inline, Integer, Number, Value};
#[doc(hidden)]
pub use value::{SendSync, Word};
