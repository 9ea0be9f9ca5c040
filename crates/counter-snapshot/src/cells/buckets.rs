//! The counts and the sum of a histogram, as one cell.

use std::ops::Range;

use prims::Error;
use prims::limits::{MAX_CELLS, check_index};

use super::cell::{Cell, Sealed, is_current};
use crate::change::{Action, Change, Kind};
use crate::hint::seldom;
use crate::id::{BLOCK, CellId};
use crate::slot::{COUNTS, COUNTS_PER_BLOCK, Shape, VALUE};

/// The counts and the sum of a histogram, which are changed and read together. They start at zero.
/// [`Snapshot::buckets`](crate::Snapshot::buckets) makes them.
///
/// They know no bounds: the caller chooses the bucket for each value.
#[derive(Clone, Copy, Debug)]
#[doc(alias = "histogram")]
pub struct Buckets {
    /// That of the sum in the first block.
    id: CellId,
    len: u32,
    /// How many of the buckets lie in the first block.
    in_first_block: u8,
    /// Of the slot in each block.
    width: u8,
}

/// What [`Buckets`] held at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BucketTotals {
    /// How many values each bucket has had. A count does not include the buckets before it.
    pub counts: Vec<u64>,
    /// The sum of all those values. It is kept as one float [`Counter`](crate::Counter) for every 14
    /// buckets, and those are added up when it is read.
    pub sum: f64,
}

impl BucketTotals {
    /// How many values all the buckets have had. It wraps.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.counts.iter().fold(0, |all, &count| all.wrapping_add(count))
    }
}

#[expect(clippy::cast_possible_truncation, reason = "lengths are checked, and a block is short")]
impl Buckets {
    /// Makes `len` buckets in the slot that `take_slot` finds for their shape.
    pub(crate) fn new(
        len: usize,
        take_slot: impl FnOnce(Shape) -> Result<CellId, Error>,
    ) -> Result<Self, Error> {
        let limit = MAX_CELLS / BLOCK * COUNTS_PER_BLOCK;
        if len > limit {
            return Err(Error::TooLarge { what: "the number of buckets", given: len, limit });
        }
        let (shape, in_first_block) = (Shape::buckets(len), len.min(COUNTS_PER_BLOCK) as u8);
        Ok(Self { id: take_slot(shape)?, len: len as u32, in_first_block, width: shape.width })
    }

    /// The change that counts one value in the bucket at `index`, and adds it to the sum.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline]
    #[track_caller]
    pub fn observe(self, index: usize, value: f64) -> Change {
        // A branch, so that the block does not depend on the index where there is only one.
        let (cell, index) = if index < self.in_first_block.into() {
            (self.id, index)
        } else {
            seldom();
            check_index(index, self.len());
            (self.id.plus(index / COUNTS_PER_BLOCK * BLOCK), index % COUNTS_PER_BLOCK)
        };
        let (offset, width) = (index as u32, self.width);
        let sum = Change::combining(cell, Kind::Float, value.to_bits());
        Change { action: Action::Observe, offset, width, ..sum }
    }

    /// The changes that count `count` values in the bucket at `index`, and add their `sum`. Apply
    /// both in one batch.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline]
    #[track_caller]
    pub fn observe_many(self, index: usize, count: u64, sum: f64) -> [Change; 2] {
        let observed = self.observe(index, sum);
        let sum = Change { action: Action::Combine, offset: 0, ..observed };
        let offset = (COUNTS - VALUE) as u32 + observed.offset;
        [Change { kind: Kind::Integer, offset, operand: count, ..sum }, sum]
    }

    /// How many buckets there are.
    #[inline]
    #[must_use]
    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Whether there are none.
    #[inline]
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// Their name in [`View::changed`](crate::View::changed).
    #[inline]
    #[must_use]
    pub fn id(self) -> CellId {
        self.id
    }
}

impl Sealed<BucketTotals> for Buckets {
    #[inline]
    fn first(&self) -> CellId {
        self.id
    }

    fn words(&self) -> Range<usize> {
        let (slot, parts) = (self.id.index() - VALUE, Shape::buckets(self.len()).parts as usize);
        slot..slot + parts * COUNTS + self.len()
    }

    fn read(self, total: impl Fn(usize) -> u64) -> BucketTotals {
        let mut totals = BucketTotals { counts: vec![0; self.len()], sum: 0.0 };
        for (part, counts) in totals.counts.chunks_mut(COUNTS_PER_BLOCK).enumerate() {
            let sum = self.id.plus(part * BLOCK);
            if is_current(sum, &total) {
                totals.sum += f64::from_bits(total(sum.index()));
                for (count, index) in counts.iter_mut().zip(sum.index() - VALUE + COUNTS..) {
                    *count = total(index);
                }
            }
        }
        totals
    }
}

impl Cell for Buckets {
    type Value = BucketTotals;
}
