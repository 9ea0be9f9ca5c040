//! Numbers that can be set.

use std::marker::PhantomData;
use std::ops::Range;

use prims::bytemuck::cast;

use super::cell::{Cell, InSlot, Ownable, Sealed, value};
use crate::change::{Action, Change};
use crate::id::CellId;
use crate::number::Number;
use crate::slot::{Shape, VALUE, gauge};

/// A number that can be set and added to, and starts at zero.
/// [`Snapshot::gauge`](crate::Snapshot::gauge) makes one.
///
/// It takes eight times the memory of a [`Counter`](crate::Counter). If an add overlaps a set of the
/// same gauge in time, their order is [settled for that gauge alone](crate#gauges).
#[derive(Clone, Copy, Debug)]
pub struct Gauge<T> {
    id: CellId,
    number: PhantomData<T>,
}

#[expect(clippy::should_implement_trait, reason = "they describe arithmetic, and do none")]
impl<T: Number> Gauge<T> {
    /// The change that replaces the value. A batch with a set in it updates one word that all the
    /// object's threads share, so sets do not scale over cores as adds do.
    #[inline]
    #[doc(alias = "store")]
    pub fn set(self, value: T) -> Change {
        self.change(Action::Set, value)
    }

    /// The change that adds `amount`. An integer wraps.
    #[inline]
    pub fn add(self, amount: T) -> Change {
        self.change(Action::Adjust, amount)
    }

    /// The change that subtracts `amount`. An integer wraps.
    #[inline]
    pub fn sub(self, amount: T) -> Change {
        self.add(T::default().minus(amount))
    }

    /// Its name in [`View::changed`](crate::View::changed).
    #[inline]
    #[must_use]
    pub fn id(self) -> CellId {
        self.id
    }

    #[inline]
    fn change(self, action: Action, operand: T) -> Change {
        Change { action, width: gauge::WIDTH, ..Change::combining(self.id, T::SUM, cast(operand)) }
    }
}

impl<T: Number> Sealed<T> for Gauge<T> {
    #[inline]
    fn first(&self) -> CellId {
        self.id
    }

    fn words(&self) -> Range<usize> {
        let slot = self.id.index() - VALUE;
        slot..slot + gauge::SCRATCH
    }

    #[inline]
    fn read(self, total: impl Fn(usize) -> u64) -> T {
        cast(value(self.id, total))
    }
}

impl<T: Number> Cell for Gauge<T> {
    type Value = T;
}

impl<T: Number> Ownable for Gauge<T> {}

impl<T: Number> InSlot for Gauge<T> {
    fn shape() -> Shape {
        Shape::gauge(T::SUM)
    }

    fn in_slot(id: CellId) -> Self {
        Self { id, number: PhantomData }
    }
}
