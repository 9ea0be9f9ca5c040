//! A copy of the result of a scan.

use std::fmt;
use std::sync::Arc;

use crate::cells::Cell;
use crate::id::BLOCK;
use crate::owned::Owned;
use crate::read::totals::Totals;

/// Every cell's value at one moment. [`Readers::moment`](crate::Readers::moment) takes one.
///
/// Unlike a [`View`](crate::View) it borrows nothing, so keeping it holds up nobody. It takes eight
/// bytes for each [word](crate::Snapshot::len) of the object, which its clones share.
#[derive(Clone)]
pub struct Moment {
    object: u64,
    /// Of its scan.
    epoch: u64,
    blocks: Arc<[[u64; BLOCK]]>,
}

impl Moment {
    pub(crate) fn new(object: u64, totals: &Totals) -> Self {
        Self { object, epoch: totals.epoch(), blocks: totals.all().collect() }
    }

    /// A cell's value. A cell that was added after the moment reads as zero or `None`. Reading
    /// [`Buckets`](crate::Buckets) allocates a list of their counts.
    ///
    /// # Panics
    ///
    /// If the cell belongs to another object.
    #[inline]
    #[track_caller]
    pub fn get<C: Cell>(&self, cell: C) -> C::Value {
        cell.first().check(self.object);
        cell.read(|index| self.blocks.as_flattened().get(index).copied().unwrap_or(0))
    }

    /// Whether the cell was made before the moment. That tells a true zero from the zero of a cell
    /// that did not exist yet.
    ///
    /// # Panics
    ///
    /// If the cell belongs to another object.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn has<C>(&self, cell: &Owned<C>) -> bool {
        cell.id.check(self.object);
        cell.epoch < self.epoch
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moment").field("scan", &self.epoch).finish_non_exhaustive()
    }
}
