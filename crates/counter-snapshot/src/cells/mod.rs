//! The typed names of cells. They are plain data: all state is in the object.

mod buckets;
mod cell;
mod counter;
mod extreme;
mod gauge;

pub use buckets::{BucketTotals, Buckets};
pub use cell::{Cell, Ownable};
pub(crate) use cell::{InSlot, Sealed};
pub use counter::{Counter, Counters};
pub(crate) use extreme::EXTREME_WORDS;
pub use extreme::{Maximum, Minimum};
pub use gauge::Gauge;
