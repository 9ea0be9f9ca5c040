//! Sums.

use std::marker::PhantomData;
use std::ops::Range;

use prims::bytemuck::cast;
use prims::limits::check_index;

use super::cell::{Cell, InSlot, Ownable, Sealed, value};
use crate::change::Change;
use crate::id::CellId;
use crate::number::Number;
use crate::slot::{Shape, VALUE};

/// A sum, which starts at zero. [`Snapshot::counter`](crate::Snapshot::counter) makes one.
///
/// A float that goes both up and down drifts here, so keep that in a [`Gauge`](crate::Gauge).
#[derive(Clone, Copy, Debug)]
pub struct Counter<T> {
    id: CellId,
    number: PhantomData<T>,
}

impl<T: Number> Counter<T> {
    /// The change that adds `amount`, which may be negative if `T` has a sign.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "it describes an addition, and does none")]
    pub fn add(self, amount: T) -> Change {
        Change::combining(self.id, T::SUM, cast(amount))
    }

    /// Its name in [`View::changed`](crate::View::changed).
    #[inline]
    #[must_use]
    pub fn id(self) -> CellId {
        self.id
    }
}

impl<T: Number> Sealed<T> for Counter<T> {
    #[inline]
    fn first(&self) -> CellId {
        self.id
    }

    fn words(&self) -> Range<usize> {
        let value = self.id.index();
        if self.id.life() == 0 { value..value + 1 } else { value - VALUE..value + 1 }
    }

    #[inline]
    fn read(self, total: impl Fn(usize) -> u64) -> T {
        cast(value(self.id, total))
    }
}

impl<T: Number> Cell for Counter<T> {
    type Value = T;
}

impl<T: Number> Ownable for Counter<T> {}

impl<T: Number> InSlot for Counter<T> {
    fn shape() -> Shape {
        Shape::counter(T::SUM)
    }

    fn in_slot(id: CellId) -> Self {
        Self { id, number: PhantomData }
    }
}

/// A run of counters, such as a histogram's buckets.
/// [`Snapshot::counters`](crate::Snapshot::counters) makes one.
#[derive(Clone, Copy, Debug)]
pub struct Counters<T> {
    first: CellId,
    len: usize,
    number: PhantomData<T>,
}

impl<T: Number> Counters<T> {
    pub(crate) fn new(first: CellId, len: usize) -> Self {
        Self { first, len, number: PhantomData }
    }

    /// The counter at `index`.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn at(self, index: usize) -> Counter<T> {
        check_index(index, self.len);
        Counter { id: self.first.plus(index), number: PhantomData }
    }

    /// The counters, in order.
    #[inline]
    #[must_use]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Counter<T>> + DoubleEndedIterator {
        (0..self.len).map(move |index| self.at(index))
    }

    /// How many counters there are.
    #[inline]
    #[must_use]
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline]
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}
