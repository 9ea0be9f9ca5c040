//! What a batch is made of.

use crate::id::{BLOCK, CellId};

/// One change to one cell. It does nothing until it is given to [`apply`](crate::Snapshot::apply).
#[derive(Clone, Copy, Debug)]
#[must_use = "a change does nothing until it is applied"]
pub struct Change {
    pub(crate) cell: CellId,
    pub(crate) action: Action,
    pub(crate) kind: Kind,
    /// It picks a bucket in the cell's block. It is kept apart from `cell` so that a batch can look
    /// for the block while the caller's search for the bucket still runs.
    pub(crate) offset: u32,
    /// The words of the cell's slot, if it has one.
    pub(crate) width: u8,
    pub(crate) operand: u64,
}

/// Those for gauges come last, and share a bit that the others lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Combines the operand into the word that lies `offset` past the cell's.
    Combine,
    /// Adds the operand to a sum, and one to the count that lies `offset` past the first.
    Observe,
    /// Sets a gauge.
    Set,
    /// Adds to a gauge.
    Adjust,
}

impl Action {
    #[inline(always)]
    pub(crate) fn is_for_gauge(self) -> bool {
        matches!(self, Self::Set | Self::Adjust)
    }
}

impl Change {
    /// The change that combines `operand` into a counter, a maximum or a minimum.
    #[inline]
    pub(crate) fn combining(cell: CellId, kind: Kind, operand: u64) -> Self {
        Self { cell, action: Action::Combine, kind, offset: 0, width: 2, operand }
    }

    /// The cell's word, within its block.
    #[inline(always)]
    pub(crate) fn word(&self) -> usize {
        self.cell.index() % BLOCK
    }

    /// Only for a counter does this take a test at run time.
    #[inline(always)]
    pub(crate) fn has_slot(&self) -> bool {
        self.action != Action::Combine || self.cell.life() != 0
    }
}

/// How a word's 64 bits combine. Zero is the identity of each, so fresh memory needs no set-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Integer,
    Float,
    /// The highest rank offered to a maximum or a minimum.
    Rank,
    /// Whether rank 0 was offered, which the `Rank` word just before cannot tell from no offer.
    RankZero,
}

impl Kind {
    /// Indexed by discriminant.
    pub(crate) const ALL: [Self; 4] = [Self::Integer, Self::Float, Self::Rank, Self::RankZero];

    #[inline]
    pub(crate) fn combine(self, a: u64, b: u64) -> u64 {
        match self {
            Self::Integer => a.wrapping_add(b),
            Self::Float => (f64::from_bits(a) + f64::from_bits(b)).to_bits(),
            Self::Rank | Self::RankZero => a.max(b),
        }
    }
}
