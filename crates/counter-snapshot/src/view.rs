//! The result of a scan.

use std::fmt;

use crate::cell::{Cell, Counter};
use crate::change::CellId;
use crate::number::Number;
use crate::totals::Totals;

/// Every cell's total at one moment. It borrows its [`Scanner`](crate::Scanner), and reading it
/// touches nothing that writers use.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) object: u64,
    pub(crate) totals: &'a Totals,
}

impl<'a> View<'a> {
    /// A counter's total, or the `Option` in a maximum or a minimum. A cell that was added after the
    /// scan reads as zero or `None`.
    ///
    /// # Panics
    ///
    /// If the cell belongs to another object.
    #[inline]
    #[track_caller]
    pub fn get<C: Cell>(&self, cell: C) -> C::Value {
        cell.first().check(self.object);
        cell.read(|id| self.totals.now(id.index()))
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
        self.get(counter).minus(counter.read(|id| self.totals.before(id.index())))
    }

    /// The cells whose values differ from those at the object's previous scan: each once, in no
    /// particular order. Changes that cancel out do not count. It costs what changed.
    pub fn changed(&self) -> impl Iterator<Item = CellId> + use<'a> {
        let object = self.object;
        self.totals.changed().map(move |index| CellId::new(object, index))
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("changed", &self.changed().count()).finish_non_exhaustive()
    }
}
