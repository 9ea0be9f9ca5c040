//! The words of a gauge, of buckets and of an owned counter.
//!
//! Each lies in a *slot* of 2, 4, 8 or 16 words, which is aligned to its width. The first word is
//! the slot's *life*, which counts the cells that have had the slot. A cell's id names one life, and to
//! that cell the words of any other life are zero. So a slot is reused without being cleared.
//!
//! ```text
//! counter   life  value
//! buckets   life  sum    count   count    ...
//! gauge     life  value  ticket  follows  since  (its low half)  closed  (scratch)
//! ```
//!
//! A block of slots has one [`Shape`] for good, so a value is never taken for a life. Buckets that
//! need more than a block take several, each with its own life and its own part of the sum.

use crate::change::Kind;
use crate::id::BLOCK;

pub(crate) const LIFE: usize = 0;

/// The word that a cell's id names. In a copy of a gauge, it is the value of the copy's last set.
pub(crate) const VALUE: usize = 1;

/// The first count of buckets.
pub(crate) const COUNTS: usize = 2;

pub(crate) const COUNTS_PER_BLOCK: usize = BLOCK - COUNTS;

/// The words of one copy of a gauge.
pub(crate) mod gauge {
    pub(crate) const WIDTH: u8 = 8;

    /// The ticket of the copy's last set.
    pub(crate) const TICKET: usize = 2;

    /// The ticket of the last set that had finished before the copy's last add.
    pub(crate) const FOLLOWS: usize = 3;

    /// The sum of the adds since `FOLLOWS` last changed. It takes two words.
    pub(crate) const SINCE: usize = 4;

    /// The sum of all earlier adds.
    pub(crate) const CLOSED: usize = 6;

    /// Where a long batch keeps what `FOLLOWS` is to become. No scan reads it.
    pub(crate) const SCRATCH: usize = 7;
}

/// What the slots of a block hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shape {
    pub(crate) is_gauge: bool,
    /// Of the word `VALUE`.
    pub(crate) kind: Kind,
    pub(crate) width: u8,
    /// How many blocks one cell takes. It is 1, except for long buckets.
    pub(crate) parts: u32,
    /// Which of them this is.
    pub(crate) part: u32,
}

#[expect(clippy::cast_possible_truncation, reason = "an object has at most 2^22 blocks")]
impl Shape {
    pub(crate) fn counter(kind: Kind) -> Self {
        Self { is_gauge: false, kind, width: 2, parts: 1, part: 0 }
    }

    pub(crate) fn gauge(kind: Kind) -> Self {
        Self { is_gauge: true, width: gauge::WIDTH, ..Self::counter(kind) }
    }

    pub(crate) fn buckets(len: usize) -> Self {
        let width = (COUNTS + len).min(BLOCK).next_power_of_two() as u8;
        let parts = len.div_ceil(COUNTS_PER_BLOCK).max(1) as u32;
        Self { width, parts, ..Self::counter(Kind::Float) }
    }

    /// The first word of each of a block's slots.
    pub(crate) fn slots(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..BLOCK).step_by(self.width.into())
    }

    /// It is never zero.
    pub(crate) fn to_bits(self) -> u64 {
        let small = u64::from(self.width) << 8 | (self.kind as u64) << 1 | u64::from(self.is_gauge);
        u64::from(self.part) << 40 | u64::from(self.parts) << 16 | small
    }

    pub(crate) fn from_bits(bits: u64) -> Option<Self> {
        (bits != 0).then(|| Self {
            is_gauge: bits & 1 == 1,
            kind: Kind::ALL[(bits >> 1 & 3) as usize],
            width: (bits >> 8) as u8,
            parts: (bits >> 16) as u32 & 0xff_ffff,
            part: (bits >> 40) as u32,
        })
    }
}
