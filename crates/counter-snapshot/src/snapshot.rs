//! The public object.

use std::fmt;
use std::sync::Arc;

use prims::slots::Slots;
use prims::sync::mark;
use prims::{Error, limits};

use crate::cells::{
    Buckets, Counter, Counters, EXTREME_WORDS, Gauge, InSlot, Maximum, Minimum, Ownable,
};
use crate::change::Change;
use crate::id::CellId;
use crate::memory::shared::Shared;
use crate::memory::thread::ThreadNumber;
use crate::number::Number;
use crate::object::Object;
use crate::owned::Owned;
use crate::read::scan::Ledger;
use crate::scanner::Scanner;
use crate::write::{long, short};
use crate::writer::Writer;

const DEFAULT_BUDGET: usize = 16 << 20;

/// A growing array of counters, gauges, buckets, maxima and minima, that any thread can change in batches.
///
/// Clones refer to the same object. Its memory is freed with the last clone or handle, whatever the
/// threads that used it go on to do. For a static, put it in a [`LazyLock`](std::sync::LazyLock).
#[derive(Clone)]
pub struct Snapshot {
    object: Arc<Object>,
}

impl Snapshot {
    /// The most that an object's [`len`](Self::len) can be.
    pub const MAX_CELLS: usize = limits::MAX_CELLS;

    /// An object with no cells yet, and a [budget](Self::with_budget) of 16 MiB.
    #[must_use]
    pub fn new() -> Self {
        Self::with_budget(DEFAULT_BUDGET)
    }

    /// An object with no cells yet, whose threads may together take about `bytes` for their own
    /// copies of cells. A copy is of a block of 16 [words](Self::len), and takes 640 bytes.
    ///
    /// The budget goes to whoever comes first. Once it is spent, threads share copies of the blocks
    /// that they lack. That is slower, but just as consistent and still wait-free. A thread that
    /// keeps meeting others in a block gets its own copy even so, up to 64 KiB for each thread.
    ///
    /// Any budget works, including 0. A [`Writer`] spends none of it.
    #[must_use]
    pub fn with_budget(bytes: usize) -> Self {
        let scanner = Slots::single("scanner", Ledger::default());
        Self { object: Arc::new(Object { shared: Shared::new(bytes), scanner }) }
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
        Ok(Counters::new(self.add_words(len)?, len))
    }

    /// Adds a maximum.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn maximum<T: Number>(&self) -> Result<Maximum<T>, Error> {
        self.add_words(EXTREME_WORDS).map(Maximum::new)
    }

    /// Adds a minimum.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn minimum<T: Number>(&self) -> Result<Minimum<T>, Error> {
        self.add_words(EXTREME_WORDS).map(Minimum::new)
    }

    /// Adds a gauge. It takes a short lock that no batch or scan needs.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn gauge<T: Number>(&self) -> Result<Gauge<T>, Error> {
        self.add_in_slot()
    }

    /// Adds `len` buckets and their sum. It takes a short lock that no batch or scan needs.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn buckets(&self, len: usize) -> Result<Buckets, Error> {
        Buckets::new(len, |shape| self.object.shared.take_slot(shape))
    }

    /// Adds a counter or a gauge that is removed when the result is dropped. It takes a short lock
    /// that no batch or scan needs.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn owned<C: Ownable>(&self) -> Result<Owned<C>, Error> {
        Ok(Owned::new(&self.object, self.add_in_slot()?))
    }

    /// Adds [buckets](Self::buckets) that are removed when the result is dropped.
    ///
    /// # Errors
    ///
    /// As [`counters`](Self::counters).
    pub fn owned_buckets(&self, len: usize) -> Result<Owned<Buckets>, Error> {
        Ok(Owned::new(&self.object, self.buckets(len)?))
    }

    fn add_words(&self, count: usize) -> Result<CellId, Error> {
        Ok(CellId::new(self.object.shared.id, self.object.shared.catalog.add_words(count)?, 0))
    }

    fn add_in_slot<C: InSlot>(&self) -> Result<C, Error> {
        self.object.shared.take_slot(C::shape()).map(C::in_slot)
    }

    /// Makes all the changes at one moment, in order. A cell may appear more than once.
    ///
    /// It is wait-free, apart from the allocator, and is fastest for an array of up to four changes.
    /// It allocates when the thread first touches a block of 16 words. Once the
    /// [budget](Self::with_budget) is spent it **may also allocate at any later call**, if other
    /// threads hold all the shared copies of a block. So a real-time thread needs a reserved
    /// [`Writer`].
    ///
    /// A thread's first call takes a shard, which passes to a later thread when this one ends. To
    /// learn of that end it registers a thread-local destructor. With glibc that takes the dynamic
    /// loader's lock, and keeps a library that was opened by `dlopen` loaded until the thread ends.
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
        let object = &self.object.shared;
        let gauges = object.check(changes);
        let number = ThreadNumber::borrow();
        if try_short_way(object, number.get(), changes).is_none() {
            short::fall_back(changes, |changes| apply_long_way(object, number, changes, gauges));
        }
    }

    /// As `apply` on the thread numbered `thread`. Model threads share one real thread and its number.
    #[cfg(snapshot_model)]
    #[doc(hidden)]
    pub fn apply_as(&self, thread: usize, changes: &[Change]) {
        let gauges = self.object.shared.check(changes);
        if try_short_way(&self.object.shared, thread, changes).is_none() {
            long::apply_as_thread(&self.object.shared, thread, changes, gauges);
        }
    }

    /// Takes the first shard that no other writer holds, or allocates one. There is no limit.
    #[must_use]
    pub fn writer(&self) -> Writer {
        Writer::new(&self.object)
    }

    /// Takes the scanner.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] while another exists.
    pub fn scanner(&self) -> Result<Scanner, Error> {
        Ok(Scanner { ledger: self.object.scanner.claim()?, object: Arc::clone(&self.object) })
    }

    /// How many 64-bit *words* the cells take. A counter takes one, and a maximum or a minimum two.
    ///
    /// The other cells are added a block of 16 words at a time, which later cells of the same type
    /// fill. An owned counter takes 2 words, and a gauge 8. Buckets take 2 more than their length,
    /// rounded up to a power of two, or else a block for every 14. Dropped cells still count.
    #[must_use]
    pub fn len(&self) -> usize {
        self.object.shared.catalog.len()
    }

    /// Whether there are no cells.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

#[inline(always)]
fn try_short_way(object: &Shared, thread: usize, changes: &[Change]) -> Option<()> {
    short::try_apply(object, object.threads.get(thread)?, changes)
}

#[inline(never)]
fn apply_long_way(object: &Shared, mut number: ThreadNumber, changes: &[Change], gauges: bool) {
    if let Some(thread) = number.get_or_take() {
        return long::apply_as_thread(object, thread, changes, gauges);
    }
    mark("borrowed a shard");
    let shard = object.writers.get_or_create(object.writers.take_lowest());
    long::apply_as_writer(object, shard, changes, gauges);
    shard.owned.give_back();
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
