//! Maxima and minima.

use std::marker::PhantomData;
use std::ops::Range;

use super::cell::{Cell, Sealed};
use crate::change::{Change, Kind};
use crate::id::CellId;
use crate::number::Number;

/// The words of a maximum or a minimum: a [`Kind::Rank`], and then a [`Kind::RankZero`].
pub(crate) const EXTREME_WORDS: usize = 2;

macro_rules! extreme {
    ($(#[$doc:meta])* $name:ident, $order:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<T> {
            id: CellId,
            number: PhantomData<T>,
        }

        impl<T: Number> $name<T> {
            pub(crate) fn new(id: CellId) -> Self {
                Self { id, number: PhantomData }
            }

            /// The change that offers `value`. An offer of NaN changes nothing.
            #[inline]
            pub fn offer(self, value: T) -> Change {
                match value.rank().map($order) {
                    Some(0) => Change::combining(self.id.plus(1), Kind::RankZero, 1),
                    rank => Change::combining(self.id, Kind::Rank, rank.unwrap_or(0)),
                }
            }

            /// Its name in [`View::changed`](crate::View::changed).
            #[inline]
            #[must_use]
            pub fn id(self) -> CellId {
                self.id
            }
        }

        impl<T: Number> Sealed<Option<T>> for $name<T> {
            #[inline]
            fn first(&self) -> CellId {
                self.id
            }

            fn words(&self) -> Range<usize> {
                self.id.index()..self.id.index() + EXTREME_WORDS
            }

            #[inline]
            fn read(self, total: impl Fn(usize) -> u64) -> Option<T> {
                let rank = total(self.id.index());
                (rank != 0 || total(self.id.index() + 1) != 0).then(|| T::from_rank($order(rank)))
            }
        }

        impl<T: Number> Cell for $name<T> {
            type Value = Option<T>;
        }
    };
}

extreme! {
    /// The greatest value ever offered, which starts as `None`.
    /// [`Snapshot::maximum`](crate::Snapshot::maximum) makes one.
    Maximum, std::convert::identity::<u64>
}

extreme! {
    /// The least value ever offered, which starts as `None`.
    /// [`Snapshot::minimum`](crate::Snapshot::minimum) makes one.
    Minimum, <u64 as std::ops::Not>::not
}
