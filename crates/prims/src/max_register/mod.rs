//! Max registers: a read returns the largest value written so far, or zero.
//!
//! | Type | Built from | Holds |
//! |---|---|---|
//! | [`BoundedMaxRegister`] | reads and writes | values of a fixed number of bits |
//! | [`UnboundedMaxRegister`] | reads and writes | any value reached by bounded increments |
//! | [`WordMaxRegister`] | compare-and-swap | any `u64` |
//!
//! The first two use compare-and-swap only to allocate and free their memory.

mod bounded;
mod unbounded;
mod word;

pub use bounded::BoundedMaxRegister;
pub use unbounded::{Cursor, UnboundedMaxRegister};
pub use word::WordMaxRegister;
