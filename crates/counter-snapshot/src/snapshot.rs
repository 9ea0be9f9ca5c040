//! The public object.

use std::fmt;
use std::sync::Arc;

use prims::slots::Slots;
use prims::sync::mark;
use prims::{Error, limits};

use crate::cell::{Counter, Counters, EXTREME_CELLS, Maximum, Minimum};
use crate::change::Change;
use crate::number::Number;
use crate::scanner::{Ledger, Scanner};
use crate::shard::Shard;
use crate::shared::Shared;
use crate::thread;
use crate::writer::Writer;

/// A growing array of counters, maxima and minima, that any thread can change in batches.
///
/// Clones refer to the same object. Its memory is freed with the last clone or handle, whatever the
/// threads that used it go on to do. For a static, put it in a [`LazyLock`](std::sync::LazyLock).
#[derive(Clone)]
pub struct Snapshot {
    shared: Arc<Shared>,
    scanner: Arc<Slots<Ledger>>,
}

impl Snapshot {
    /// The most cells in one object. A maximum or a minimum counts as two.
    pub const MAX_CELLS: usize = limits::MAX_CELLS;

    /// An object with no cells yet.
    #[must_use]
    pub fn new() -> Self {
        let scanner = Arc::new(Slots::single("scanner", Ledger::default()));
        Self { shared: Arc::new(Shared::new()), scanner }
    }

    /// Adds a counter. Batches and scans may run meanwhile.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn counter<T: Number>(&self) -> Result<Counter<T>, Error> {
        Ok(self.counters(1)?.at(0))
    }

    /// Adds a run of `len` counters. It retries if another thread adds cells at the same moment.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past [`MAX_CELLS`](Self::MAX_CELLS), and [`Error::OutOfMemory`] if the
    /// allocator has no room for one more writer and the scanner to use all the cells. That
    /// room is checked once per 512 cells, and not kept: cells get their memory as they are used.
    pub fn counters<T: Number>(&self, len: usize) -> Result<Counters<T>, Error> {
        Ok(Counters::new(self.shared.grow(len)?, len))
    }

    /// Adds a maximum.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn maximum<T: Number>(&self) -> Result<Maximum<T>, Error> {
        self.shared.grow(EXTREME_CELLS).map(Maximum::new)
    }

    /// Adds a minimum.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn minimum<T: Number>(&self) -> Result<Minimum<T>, Error> {
        self.shared.grow(EXTREME_CELLS).map(Minimum::new)
    }

    /// Makes all the changes at one moment, in this thread's shard. A cell may appear more than once.
    ///
    /// It costs and allocates as [`Writer::apply`] does. A thread's first call also takes a shard,
    /// which passes to a later thread when this one ends. So there are at most as many as there have
    /// been live threads that had written to any `Snapshot`.
    ///
    /// A call from inside another, or from a late thread-local destructor, borrows a [`Writer`]
    /// instead. That may allocate, so an allocator that calls this must limit its own recursion,
    /// and a signal handler should have a reserved `Writer` of its own.
    ///
    /// # Panics
    ///
    /// If a cell belongs to another object. Nothing has changed then.
    #[inline(always)]
    #[track_caller]
    #[doc(alias = "batch", alias = "transaction")]
    pub fn apply(&self, changes: &[Change]) {
        let object = &*self.shared;
        object.check(changes);
        // One call of `apply` for both cases, so that the changes need never be stored.
        let number = thread::Number::borrow();
        let shard = match &number {
            Some(number) => object.threads.get_or_create(number.get()),
            None => self.borrow_shard(),
        };
        shard.apply(&object.epoch, changes);
        if number.is_none() {
            shard.owned.give_back();
        }
    }

    #[cold]
    fn borrow_shard(&self) -> &Shard {
        mark("borrowed a shard");
        self.shared.writers.get_or_create(self.shared.writers.take_lowest())
    }

    /// Takes the first shard that no other writer holds, or allocates one. There is no limit.
    #[must_use]
    pub fn writer(&self) -> Writer {
        Writer::new(&self.shared)
    }

    /// Takes the scanner.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] while another exists.
    pub fn scanner(&self) -> Result<Scanner, Error> {
        Ok(Scanner { ledger: self.scanner.claim()?, shared: Arc::clone(&self.shared) })
    }

    /// How many cells there are. A maximum or a minimum counts as two.
    #[must_use]
    pub fn len(&self) -> usize {
        self.shared.len()
    }

    /// Whether there are no cells.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl Default for Snapshot {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("len", &self.len()).finish_non_exhaustive()
    }
}
