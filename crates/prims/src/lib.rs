//! What the wait-free snapshot crates have in common.
//!
//! You do not need to depend on this crate. `single-scanner`, `partial-snapshot`,
//! `adaptive-rmw-snapshot`, `maxarray-snapshot` and `f-snapshot` each re-export the items below
//! that their signatures mention.
//!
//! - [`Value`] is what a cell can hold: a number, a `bool`, an [`Inline`] or an `Arc`.
//! - [`Error`] is why an object or a handle could not be made.
//! - [`reclaim`] drops replaced values now instead of later.
//!
//! The hidden modules hold the registers that the algorithms are built from. They serve the
//! sibling crates, which pin this crate's exact version, and are no stable interface.

#[cfg(not(target_has_atomic = "64"))]
compile_error!("the snapshot crates need 64-bit atomics, which this target does not have");

mod arch;
mod error;
mod operations;
mod value;
mod word;

#[doc(hidden)]
pub mod active_set;
#[doc(hidden)]
pub mod clock;
#[doc(hidden)]
pub mod dropping;
#[doc(hidden)]
pub mod epoch;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod llsc;
#[doc(hidden)]
pub mod max_register;
#[doc(hidden)]
pub mod register;
#[doc(hidden)]
pub mod ring;
#[doc(hidden)]
pub mod slots;
#[doc(hidden)]
pub mod sync;
#[doc(hidden)]
pub mod tagged;

pub use bytemuck::{self, NoUninit};
#[doc(hidden)]
pub use crossbeam_utils::CachePadded;
pub use epoch::reclaim;
pub use error::Error;
pub use value::{Inline, Integer, Value};
#[doc(hidden)]
pub use word::{Peek, Word};
