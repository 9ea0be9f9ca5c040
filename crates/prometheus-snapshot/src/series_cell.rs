//! The cell behind one series, whatever its kind.

use std::sync::Arc;

use counter_snapshot::{Cell, Change, Owned, Snapshot};

use crate::error::Error;
use crate::scrape::Store;

#[derive(Clone, Debug)]
pub(crate) struct SeriesCell<C> {
    /// The store's. It and the cell are here so that an update follows no other pointer.
    snapshot: Snapshot,
    pub(crate) cell: C,
    lifetime: Arc<Lifetime<C>>,
}

#[derive(Debug)]
enum Lifetime<C> {
    /// The cell lives as long as this store. All the series of a family share one of these.
    Permanent(Store),
    /// The cell is in the global store, and is freed with the last clone of its metric.
    Owned(Owned<C>),
}

type Made<T> = Result<T, counter_snapshot::Error>;

impl<C: Cell> SeriesCell<C> {
    pub(crate) fn permanent(
        store: &Store,
        make: impl FnOnce(&Snapshot) -> Made<C>,
    ) -> Result<Self, Error> {
        let (snapshot, lifetime) = (store.snapshot().clone(), Lifetime::Permanent(store.clone()));
        Ok(Self { cell: make(&snapshot)?, snapshot, lifetime: Arc::new(lifetime) })
    }

    /// A new cell in the store of this one, which must be permanent.
    pub(crate) fn another(&self, make: impl FnOnce(&Snapshot) -> Made<C>) -> Result<Self, Error> {
        Ok(Self { cell: make(&self.snapshot)?, ..self.clone() })
    }

    /// Panics if the global store is full.
    #[track_caller]
    pub(crate) fn owned(make: impl FnOnce(&Snapshot) -> Made<Owned<C>>) -> Self {
        let snapshot = Store::global().snapshot().clone();
        match make(&snapshot) {
            Ok(owned) => {
                Self { snapshot, cell: *owned, lifetime: Arc::new(Lifetime::Owned(owned)) }
            }
            Err(error) => panic!("{error}"),
        }
    }

    /// Changes this cell.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a batch is fastest where its kinds are constants")]
    pub(crate) fn apply<const N: usize>(&self, changes: [Change; N]) {
        self.snapshot.apply(&changes);
    }

    /// The value now, even inside a scrape.
    pub(crate) fn current(&self) -> C::Value {
        self.store().readers().get(self.cell)
    }

    /// The value for a page, or `None` if the page is of a moment before the cell was made.
    pub(crate) fn for_page(&self) -> Option<C::Value> {
        let in_scrape = self.store().in_scrape(|moment| match &*self.lifetime {
            Lifetime::Owned(owned) if !moment.has(owned) => None,
            _ => Some(moment.get(self.cell)),
        });
        in_scrape.unwrap_or_else(|| Some(self.current()))
    }

    pub(crate) fn get(&self) -> C::Value {
        self.for_page().unwrap_or_else(|| self.current())
    }

    fn store(&self) -> &Store {
        match &*self.lifetime {
            Lifetime::Permanent(store) => store,
            Lifetime::Owned(_) => Store::global(),
        }
    }
}
