//! Two-component max arrays: two numbers that only rise, and are read together.
//!
//! An update raises one [`Side`] to a value, unless it is higher already. A scan returns a [`Pair`]
//! that the array really had. Both types are wait-free and linearizable. Their algorithms need only
//! reads and writes, but memory is allocated as it is reached, and a compare-and-swap puts each new
//! piece in its place. A scan can do that too. Every operation pins the reclaimer. A *step* is one
//! access to shared memory.
//!
//! | Type | Values | Callers | Steps |
//! |---|---|---|---|
//! | [`BoundedMaxArray`] | up to a fixed limit V | any number | O(log² V) |
//! | [`MaxArray`] | any, by increments of at most L | n [`Handle`]s | O(log²(n·L)), amortized |
//!
//! ```
//! use maxarray_snapshot::max_array::{MaxArray, Pair, Side};
//!
//! let progress = MaxArray::new(2, 10)?;
//! let mut handle = progress.handle()?;
//! handle.update(Side::Left, 10)?;
//! handle.update(Side::Left, 20)?;
//! handle.update(Side::Left, 5)?;
//! // A jump of more than 10 is refused, not lost.
//! assert!(handle.update(Side::Right, 11).is_err());
//! assert_eq!(handle.scan(), Pair { left: 20, right: 0 });
//! # Ok::<(), maxarray_snapshot::Error>(())
//! ```

mod bounded;
mod handle;
mod pair;
pub(crate) mod unbounded;

pub use bounded::BoundedMaxArray;
pub use handle::{Handle, MaxArray};
pub use pair::{Pair, Side};
