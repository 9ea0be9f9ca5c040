//! How the copies become totals. Only the holder of the scanner runs this code.
//!
//! `scan` decides which batches count, and reads each changed copy as it was after them. `sums` then
//! *merges* that reading, which means that it moves the totals by what differs from the last one.

mod gauge;
pub(crate) mod glance;
mod reading;
pub(crate) mod scan;
mod sums;
pub(crate) mod totals;
