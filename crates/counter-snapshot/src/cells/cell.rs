//! What all cells have in common.

use std::ops::Range;

use crate::id::CellId;
use crate::slot::{LIFE, Shape, VALUE};

/// What can be read: a [`Counter`](crate::Counter), a [`Gauge`](crate::Gauge),
/// [`Buckets`](crate::Buckets), a [`Maximum`](crate::Maximum) or a [`Minimum`](crate::Minimum).
/// It is sealed.
pub trait Cell: Sealed + Copy {
    /// What reading it gives.
    type Value;

    /// `total` gives the total of the word at an index.
    #[doc(hidden)]
    fn read(self, total: impl Fn(usize) -> u64) -> Self::Value;
}

pub trait Sealed {
    /// Its id.
    fn first(&self) -> CellId;

    /// The words that its value depends on.
    fn words(&self) -> Range<usize>;
}

/// What [`Snapshot::owned`](crate::Snapshot::owned) can make: a [`Counter`](crate::Counter) or a
/// [`Gauge`](crate::Gauge). It is sealed.
pub trait Ownable: Cell + InSlot {}

pub trait InSlot {
    fn shape() -> Shape;

    fn in_slot(id: CellId) -> Self;
}

/// Whether the totals of a cell's slot are this cell's, and not those of another life.
#[inline]
pub(super) fn is_current(cell: CellId, total: impl Fn(usize) -> u64) -> bool {
    cell.life() == 0 || total(cell.index() - VALUE + LIFE) == cell.life()
}

/// The bits of a counter's or a gauge's value.
#[inline]
pub(super) fn value(cell: CellId, total: impl Fn(usize) -> u64) -> u64 {
    if is_current(cell, &total) { total(cell.index()) } else { 0 }
}
