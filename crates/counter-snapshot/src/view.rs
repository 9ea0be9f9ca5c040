//! The result of a scan.

use std::fmt;

use crate::cells::{Cell, Counter, Sealed};
use crate::id::CellId;
use crate::number::Number;
use crate::read::totals::Totals;

/// Every cell's total at one moment. It borrows its [`Scanner`](crate::Scanner), and reading it
/// touches nothing that writers use.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) object: u64,
    pub(crate) totals: &'a Totals,
}

impl<'a> View<'a> {
    /// A cell's value. A cell that was added after the scan reads as zero or `None`. Reading
    /// [`Buckets`](crate::Buckets) allocates a list of their counts.
    ///
    /// # Panics
    ///
    /// If the cell belongs to another object.
    #[inline]
    #[track_caller]
    pub fn get<C: Cell>(&self, cell: C) -> C::Value {
        cell.first().check(self.object);
        cell.read(|index| self.totals.now(index))
    }

    /// How much a counter has changed since the object's previous scan, whichever scanner took that.
    /// The difference of two floats is rounded, and is zero if they are the same infinity or NaN.
    ///
    /// # Panics
    ///
    /// If the counter belongs to another object.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn delta<T: Number>(&self, counter: Counter<T>) -> T {
        self.get(counter).minus(counter.read(|index| self.totals.before(index)))
    }

    /// The cells whose values differ from those at the object's previous scan: each once, in no
    /// particular order. Changes that cancel out do not count. It visits only the blocks of 16
    /// words that were written. It may name an [owned](crate::Owned) cell that has been dropped.
    pub fn changed(&self) -> impl Iterator<Item = CellId> + use<'a> {
        self.totals.changed(self.object)
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("changed", &self.changed().count()).finish_non_exhaustive()
    }
}
