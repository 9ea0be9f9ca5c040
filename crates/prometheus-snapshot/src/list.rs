//! A list that only grows, and whose readers never wait.

use std::sync::atomic::Ordering::SeqCst;

use prims::sync::{OnceLock, Ordered, Table};

/// Items stay where they are. One thread at a time may push, under a lock of the caller's.
pub(crate) struct List<T> {
    /// Every item below it is in place.
    len: Ordered<u64>,
    items: Table<OnceLock<T>, 32>,
}

impl<T: Send + Sync> List<T> {
    pub(crate) fn new() -> Self {
        Self { len: Ordered::new(0), items: Table::new() }
    }

    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "it was a `usize`")]
    pub(crate) fn len(&self) -> usize {
        self.len.load(SeqCst) as usize
    }

    /// The item at `index`, which the caller has learnt is in place.
    #[inline]
    pub(crate) fn at(&self, index: usize) -> &T {
        self.items.get(index).and_then(OnceLock::get).expect("the item was pushed")
    }

    #[inline]
    pub(crate) fn last(&self) -> Option<&T> {
        self.len().checked_sub(1).map(|index| self.at(index))
    }

    /// The items that there are now.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        (0..self.len()).map(|index| self.at(index))
    }

    /// Adds an item, and returns its index.
    pub(crate) fn push(&self, item: T) -> usize {
        let index = self.len();
        let place = self.items.get_or_default(index);
        assert!(place.get().is_none(), "pushes take turns");
        place.get_or_init(|| item);
        self.len.store(index as u64 + 1, SeqCst);
        index
    }
}
