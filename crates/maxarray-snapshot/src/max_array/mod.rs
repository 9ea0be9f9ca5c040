//! Two-component max arrays: two numbers that only rise, and are read together.
//!
//! An update raises one [`Side`] to a value, unless it is higher already. A scan returns a [`Pair`]
//! that the array really had. Both types are wait-free, and each operation takes effect at one
//! moment during its call. Their algorithms need only reads and writes, but memory is allocated as
//! it is reached, and a compare-and-swap puts each new piece in its place. A scan can do that too.
//! Every operation [pins](crate::reclaim#pinning).
//!
//! A *step* is one access to shared memory, and *amortized* means averaged over all operations of a
//! run.
//!
//! | Type | Values | Callers | Steps |
//! |---|---|---|---|
//! | [`BoundedMaxArray`] | They go up to a fixed limit V. | Any number of threads can call it. | O(log² V) |
//! | [`MaxArray`] | They rise for ever, by at most L at a time. | Each caller needs one of n [`Handle`]s. | O(log²(n·L)), amortized |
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
