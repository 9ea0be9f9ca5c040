//! The typed names of cells. They are plain data: all state is in the object.

use std::marker::PhantomData;

use prims::bytemuck::cast;
use prims::limits::check_index;

use crate::change::{CellId, Change, Kind};
use crate::number::Number;

/// What a [`View`](crate::View) can read: a [`Counter`], a [`Maximum`] or a [`Minimum`]. It is sealed.
pub trait Cell: Sealed + Copy {
    /// What reading it gives.
    type Value;

    #[doc(hidden)]
    fn read(self, total: impl Fn(CellId) -> u64) -> Self::Value;
}

pub trait Sealed {
    /// The first of the cells that it takes up.
    fn first(&self) -> CellId;
}

/// A sum, which starts at zero. [`Snapshot::counter`](crate::Snapshot::counter) makes one.
#[derive(Clone, Copy, Debug)]
#[doc(alias = "gauge")]
pub struct Counter<T> {
    id: CellId,
    number: PhantomData<T>,
}

impl<T: Number> Counter<T> {
    /// The change that adds `amount`, which may be negative if `T` has a sign.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "it describes an addition, and does none")]
    pub fn add(self, amount: T) -> Change {
        Change { cell: self.id, kind: T::SUM, operand: cast(amount) }
    }

    /// Its name in [`View::changed`](crate::View::changed).
    #[inline]
    #[must_use]
    pub fn id(self) -> CellId {
        self.id
    }
}

impl<T> Sealed for Counter<T> {
    #[inline]
    fn first(&self) -> CellId {
        self.id
    }
}

impl<T: Number> Cell for Counter<T> {
    type Value = T;

    #[inline]
    fn read(self, total: impl Fn(CellId) -> u64) -> T {
        cast(total(self.id))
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

/// The cells of a maximum or a minimum: a [`Kind::Rank`], and then a [`Kind::RankZero`].
pub(crate) const EXTREME_CELLS: usize = 2;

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
                    Some(0) => Change { cell: self.id.plus(1), kind: Kind::RankZero, operand: 1 },
                    rank => Change { cell: self.id, kind: Kind::Rank, operand: rank.unwrap_or(0) },
                }
            }

            /// Its name in [`View::changed`](crate::View::changed).
            #[inline]
            #[must_use]
            pub fn id(self) -> CellId {
                self.id
            }
        }

        impl<T> Sealed for $name<T> {
            #[inline]
            fn first(&self) -> CellId {
                self.id
            }
        }

        impl<T: Number> Cell for $name<T> {
            type Value = Option<T>;

            #[inline]
            fn read(self, total: impl Fn(CellId) -> u64) -> Option<T> {
                let rank = total(self.id);
                (rank != 0 || total(self.id.plus(1)) != 0).then(|| T::from_rank($order(rank)))
            }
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
