//! The one error type of all the snapshot crates.

use std::fmt;

/// Why an object or a handle could not be made, or a write was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Every handle of this kind is in use. Dropping one frees its slot.
    NoFreeHandle {
        /// The kind of handle, such as `"writer"`.
        role: &'static str,
        /// How many there can be at once.
        limit: usize,
    },
    /// The cell has a writer already. Dropping that writer frees the cell.
    CellClaimed {
        /// The cell asked for.
        index: usize,
    },
    /// A writer was asked for a cell past the end.
    NoSuchCell {
        /// The cell asked for.
        index: usize,
        /// The number of cells.
        len: usize,
    },
    /// A size or a setting is below its minimum, such as a handle limit of zero.
    TooSmall {
        /// What was too small, such as `"max_writers"`.
        what: &'static str,
        /// The number given.
        given: usize,
        /// The least that is allowed.
        limit: usize,
    },
    /// A size or a setting is above its maximum.
    TooLarge {
        /// What was too large, such as `"max_writers"`.
        what: &'static str,
        /// The number given. For an iterator, how many items it is known to have.
        given: usize,
        /// The most that is allowed.
        limit: usize,
    },
    /// A write to a max register or max array would jump further than the type can record.
    IncrementTooLarge {
        /// The value given.
        given: u64,
        /// The largest value that could have been written.
        limit: u64,
    },
    /// The allocator refused the memory.
    OutOfMemory {
        /// The size of the refused request, or `usize::MAX` if it is larger still.
        bytes: usize,
    },
    /// The type needs a lock-free 128-bit compare-and-swap, and this processor has none.
    NoWideCas,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoFreeHandle { role, limit } => {
                write!(f, "no free {role} slot: {limit} in use, and the limit is {limit}")
            }
            Self::CellClaimed { index } => {
                write!(f, "cell {index} already has a writer, and the limit is 1 per cell")
            }
            Self::NoSuchCell { index, len } => {
                write!(f, "no cell {index}: the number of cells is {len}")
            }
            Self::TooSmall { what, given, limit } => {
                write!(f, "{what} is too small: got {given}, and the minimum is {limit}")
            }
            Self::TooLarge { what, given, limit } => {
                write!(f, "{what} is too large: got {given}, and the limit is {limit}")
            }
            Self::IncrementTooLarge { given, limit } => {
                write!(f, "the increment is too large: got {given}, and the limit is now {limit}")
            }
            Self::OutOfMemory { bytes } => {
                write!(f, "out of memory: the allocator refused {bytes} bytes")
            }
            Self::NoWideCas => {
                f.write_str("this processor has no lock-free 128-bit compare-and-swap")
            }
        }
    }
}

impl std::error::Error for Error {}
