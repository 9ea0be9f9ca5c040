//! Two-component max arrays: two numbers that only rise, and are read together.
//!
//! An update raises one [`Side`] to a value, unless it is higher already. A scan returns a [`Pair`]
//! that the array really had. Both types are wait-free and linearizable, synchronise by reads and
//! writes alone, and use compare-and-swap only to allocate and free memory.
//!
//! | Type | Values | Callers | Steps |
//! |---|---|---|---|
//! | [`BoundedMaxArray`] | up to a fixed m | any number | O(log² m) |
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
pub(crate) mod unbounded;

pub use bounded::BoundedMaxArray;
pub use handle::{Handle, MaxArray};

/// One of the two components of a max array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first component.
    Left,
    /// The second component.
    Right,
}

/// The values that the two components had at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pair {
    /// The largest value written to [`Side::Left`], or zero.
    pub left: u64,
    /// The largest value written to [`Side::Right`], or zero.
    pub right: u64,
}
