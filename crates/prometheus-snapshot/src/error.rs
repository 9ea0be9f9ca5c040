//! Why a metric or a series could not be made.

use std::fmt;

/// Why a metric or a series could not be made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A metric cannot have this name.
    InvalidName {
        /// The name given.
        name: String,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// The name is in use, or would be confused with one that is, as `x_count` with a histogram `x`.
    NameTaken {
        /// The name given.
        name: String,
        /// The name of the metric that was there first.
        by: String,
    },
    /// A label cannot have this name.
    InvalidLabel {
        /// The name given, or nothing if the label set could not be encoded.
        name: String,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A histogram cannot have this bound.
    InvalidBound {
        /// Its place among the bounds, from 0.
        index: usize,
        /// The bound given.
        bound: f64,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// The family has as many series as [it may](crate::Family::set_max_series).
    TooManySeries {
        /// How many that is.
        limit: usize,
    },
    /// There are too many bounds, or too many values in one [`Metrics`](crate::Metrics), or the
    /// allocator refused the memory.
    NoRoom(counter_snapshot::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidName { name, reason } => write!(f, "bad metric name {name:?}: {reason}"),
            Self::NameTaken { name, by } if name == by => {
                write!(f, "there is already a metric called {name:?}")
            }
            Self::NameTaken { name, by } => {
                write!(f, "the name {name:?} clashes with the metric {by:?}, by a suffix")
            }
            Self::InvalidLabel { name, reason } => write!(f, "bad label name {name:?}: {reason}"),
            Self::InvalidBound { index, bound, reason } => {
                write!(f, "bad bound {bound} at index {index}: {reason}")
            }
            Self::TooManySeries { limit } => {
                write!(f, "the family is full: its limit is {limit} series")
            }
            Self::NoRoom(cause) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<counter_snapshot::Error> for Error {
    fn from(cause: counter_snapshot::Error) -> Self {
        Self::NoRoom(cause)
    }
}
