//! What the wait-free snapshot crates have in common, and the building blocks of their papers.
//!
//! To use a snapshot you do not need this crate, since each snapshot crate re-exports the items that
//! its signatures mention.
//!
//! - [`Value`] is what a *cell*, one place in an array, can hold: a number, a `bool`, an [`Inline`],
//!   an `Arc` or an optional one.
//! - [`Error`] says why an object or a handle could not be made.
//! - [`reclaim()`] drops replaced values now instead of later. Its page says when they go
//!   otherwise.
//! - [`blocks`] has load-linked and store-conditional, a clock, max registers and an active set,
//!   for algorithms of your own.
//!
//! # Example
//!
//! ```
//! use std::sync::Arc;
//!
//! use prims::blocks::LlSc;
//!
//! let first = Arc::new("first");
//! let cell = LlSc::new(Arc::clone(&first))?;
//! assert!(cell.load_linked().store_conditional(Arc::new("second")));
//!
//! // Another thread could have been about to clone the old value, so it may still be waiting.
//! prims::reclaim();
//! assert_eq!(Arc::strong_count(&first), 1);
//! # Ok::<(), prims::Error>(())
//! ```
//!
//! # How it works
//!
//! A cell keeps its value in one atomic word. A number is stored in the word itself, and needs
//! nothing more. An `Arc` is stored as its address, and the cell owns one count of it.
//!
//! A thread that reads an address needs a moment to take a count of its own, so a replaced `Arc`
//! cannot be dropped at once. The reader *pins* first, which announces that it may be holding
//! addresses. The writer *retires* the old value, which puts it in a queue that belongs to the
//! object. After a *grace period*, when every pin that was open at the time has ended, the value is
//! *due*. A later write to the same object then drops it.
//!
//! # Guarantees
//!
//! These hold for the building blocks, and for every snapshot crate that keeps values behind
//! pointers. [`reclaim()`] has the figures.
//!
//! - **Each value is dropped once,** as a rule at the latest with its object. [In rare
//!   cases](reclaim()#destructors) a value briefly outlasts its object.
//! - **Few values wait.** An object that is being written keeps a fixed number of replaced values
//!   for each thread that writes it at once. It keeps them when it falls idle, until [`reclaim()`]
//!   is called.
//! - **Pointers cost a pin, and sometimes an allocation.** Pinning and the allocator are not
//!   wait-free, and are not safe in a signal handler or inside a global allocator. Each type says
//!   which of its operations use them. A thread's first pin also registers a thread-local destructor,
//!   which can wait for the dynamic loader's lock.
//! - **A thread that stalls while pinned blocks nobody.** But no value that is replaced meanwhile, in
//!   any object, comes due until it moves on.
//! - **Your destructors never run pinned,** unless you run them from a closure that is documented to be
//!   pinned. They may block, panic, use any snapshot and call `reclaim`. The stack that they need does
//!   not grow with the number of values that wait.
//! - **An operation runs few destructors.** It drops about as many values as it retired.
//!
//! The crate needs `std` and 64-bit atomics. Its hidden items are what the algorithms are built from.
//! They serve the sibling crates, which depend on its exact version, and are not a stable
//! interface.

#[cfg(not(target_has_atomic = "64"))]
compile_error!("the snapshot crates need 64-bit atomics, which this target does not have");

// Each of these modules uses only those above it.
mod error;

#[doc(hidden)]
pub mod limits;

#[doc(hidden)]
pub mod sync;

mod value;

mod reclaim;

#[doc(hidden)]
pub mod register;

#[doc(hidden)]
pub mod slots;

pub mod blocks;

mod operations;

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
