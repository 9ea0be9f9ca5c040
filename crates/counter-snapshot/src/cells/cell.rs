//! What all cells have in common.
//!
//! A bound on a public trait brings the methods of its supertraits with it, even where those cannot
//! be named. So the supertraits here are private, and not merely unexported.
#![expect(private_bounds, reason = "only this crate may call their methods")]

use std::ops::Range;

use crate::id::CellId;
use crate::slot::{LIFE, Shape, VALUE};

/// What can be read: a [`Counter`](crate::Counter), a [`Gauge`](crate::Gauge),
/// [`Buckets`](crate::Buckets), a [`Maximum`](crate::Maximum) or a [`Minimum`](crate::Minimum).
/// It is sealed.
pub trait Cell: Sealed<<Self as Cell>::Value> + Copy {
    /// What reading it gives.
    type Value;
}

pub(crate) trait Sealed<Value> {
    /// Its id.
    fn first(&self) -> CellId;

    /// The words that its value depends on.
    fn words(&self) -> Range<usize>;

    /// Its value, where `total` gives the total of the word at an index.
    fn read(self, total: impl Fn(usize) -> u64) -> Value;
}

/// What [`Snapshot::owned`](crate::Snapshot::owned) can make: a [`Counter`](crate::Counter) or a
/// [`Gauge`](crate::Gauge). It is sealed.
pub trait Ownable: Cell + InSlot {}

pub(crate) trait InSlot {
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

/// A bound gives the public methods, and none of the private ones.
///
/// ```
/// fn name<C: counter_snapshot::Ownable>(cell: C) -> C { cell.clone() }
/// ```
/// ```compile_fail,E0624
/// fn first<C: counter_snapshot::Cell>(cell: C) { cell.first(); }
/// ```
/// ```compile_fail,E0624
/// fn words<C: counter_snapshot::Cell>(cell: C) { cell.words(); }
/// ```
/// ```compile_fail,E0624
/// fn read<C: counter_snapshot::Cell>(cell: C) { cell.read(|_| 0); }
/// ```
/// ```compile_fail,E0624
/// fn shape<C: counter_snapshot::Ownable>() { C::shape(); }
/// ```
/// ```compile_fail,E0624
/// fn forge<C: counter_snapshot::Ownable>(id: counter_snapshot::CellId) { C::in_slot(id); }
/// ```
#[cfg(doctest)]
struct Misuse;
