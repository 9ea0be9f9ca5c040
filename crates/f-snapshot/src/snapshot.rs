//! The object and its handles.

use std::fmt;
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::thread;

use prims::limits::{self, MAX_HANDLES};
use prims::slots::{Lease, Slots};
use prims::{Error, NoAbort, SendSync, Value};

use crate::algorithm::{Algorithm, Tuned};
use crate::copies::{Copies, Entry};
use crate::engine::{Engine, Function};

/// An array of cells, together with a function of them all.
///
/// Each cell holds a `T`, and has its own [`Writer`]. [`Scanner`]s read the function's *answer*,
/// which is a `D`.
///
/// Clones refer to the same array, which lives until the last clone and the last handle are gone.
///
/// The front page has its [guarantees](crate#guarantees), and the [`algorithm`](crate::algorithm)
/// module has the exact costs.
pub struct Snapshot<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm = Tuned>(
    Arc<SendSync<Shared<T, D, A>>>,
);

struct Shared<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> {
    engine: A::Engine<T, D>,
    function: NoAbort<Box<Function<T, D>>>,
    writers: Slots<CellState<T, D, A>>,
    scanners: Slots<()>,
}

struct ScannerState<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm>(
    <A::Engine<T, D> as Engine<T, D>>::Scanner,
);

/// What passes from one writer of a cell to the next.
struct CellState<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> {
    engine: <A::Engine<T, D> as Engine<T, D>>::Writer,
    /// How many stores have begun. Those that were undone count, so no version comes twice.
    stores: u64,
    /// The entry of the last store that returned, which an undo puts back.
    settled: Arc<Entry<T>>,
}

impl<T: Clone + Send + Sync + 'static, D: Value> Snapshot<T, D> {
    /// An array with these values and this `function`, for up to `max_scanners` scanners at once.
    ///
    /// The [front page](crate#the-function) says when the function is called.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if `max_scanners` is zero, [`Error::TooLarge`] for more than 65,536
    /// cells or 65,536 scanners, [`Error::OutOfMemory`], and [`Error::NoWideCas`] on a processor
    /// without a 128-bit compare-and-swap.
    ///
    /// # Panics
    ///
    /// If `function` panics on the initial values.
    pub fn new(
        initial: impl IntoIterator<Item = T>,
        max_scanners: usize,
        function: impl Fn(&[T]) -> D + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        const { D::FITS_WORD };
        Self::with_algorithm(initial, max_scanners, function, Tuned)
    }
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> Snapshot<T, D, A> {
    /// As [`new`](Snapshot::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`, except that `BoundedFlags` allows only 1,024 cells, and `SnapshotOfFlags`
    /// only 256. Only [`Tuned`] needs the 128-bit compare-and-swap.
    ///
    /// # Panics
    ///
    /// If `function` panics on the initial values.
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        max_scanners: usize,
        function: impl Fn(&[T]) -> D + Send + Sync + 'static,
        _algorithm: A,
    ) -> Result<Self, Error> {
        const { D::FITS_WORD };
        limits::check_count("max_scanners", max_scanners, MAX_HANDLES)?;
        let values = limits::collect_cells(initial, A::MAX_CELLS)?;
        let mut cells = limits::with_capacity(values.len())?;
        limits::check_room::<Entry<T>>(values.len(), size_of::<usize>())?;
        let answer = function(&values);
        cells.extend(values.into_iter().map(|value| Entry::new(0, value)));
        let state = |index: usize| {
            let settled = Arc::clone(&cells[index]);
            Ok(CellState { engine: Default::default(), stores: 0, settled })
        };
        Ok(Self(Arc::new(SendSync::new(Shared {
            engine: Engine::new(&cells, answer, max_scanners)?,
            function: NoAbort::new(Box::new(function)),
            writers: Slots::new("writer", cells.len(), state)?,
            scanners: Slots::new("scanner", max_scanners, |_| Ok(()))?,
        }))))
    }

    /// Takes the cell `index` for writing. Dropping the writer frees the cell, which keeps its
    /// value.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchCell`] past the end, [`Error::CellClaimed`] if the cell has a writer already,
    /// and [`Error::OutOfMemory`] if there is no room for the writer's copy of the cells.
    pub fn writer(&self, index: usize) -> Result<Writer<T, D, A>, Error> {
        let slot = SendSync::new(self.0.writers.claim_cell(index)?);
        Ok(Writer { slot, copies: Copies::new(self.len())?, shared: Arc::clone(&self.0) })
    }

    /// Takes a scanner, in O(`max_scanners`) steps. Dropping it makes room for another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_scanners` other scanners exist, or are being taken or
    /// dropped.
    pub fn scanner(&self) -> Result<Scanner<T, D, A>, Error> {
        let slot = self.0.scanners.claim()?;
        let state = SendSync::new(ScannerState(self.0.engine.scanner(slot.index())));
        Ok(Scanner { state, _slot: slot, shared: Arc::clone(&self.0) })
    }

    /// The most scanners that can exist at once.
    #[must_use]
    pub fn max_scanners(&self) -> usize {
        self.0.scanners.limit()
    }

    prims::length!(|this| this.0.writers.limit());
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> Clone for Snapshot<T, D, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Writes one cell of a [`Snapshot`], and brings the answer up to date.
///
/// It can move between threads, and keeps the array alive. It holds a clone of each cell as its
/// last store saw it, until its next store or its drop. Keep it between stores, since a new writer
/// clones every cell and an old one only those that have changed.
pub struct Writer<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm = Tuned> {
    slot: SendSync<Lease<CellState<T, D, A>>>,
    copies: Copies<T>,
    shared: Arc<SendSync<Shared<T, D, A>>>,
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> Writer<T, D, A> {
    /// Writes `value` to the cell. Every scan that begins afterwards takes it into account.
    ///
    /// It allocates, [pins](crate::reclaim#pinning), clones the cells that have changed, and calls
    /// the function.
    ///
    /// If `T` has no destructor, its `Clone` may run while the thread is pinned, because that is
    /// cheaper than keeping each value alive to clone it afterwards. Such a `Clone` should not block:
    /// no replaced value of any object is dropped meanwhile.
    ///
    /// # Panics
    ///
    /// If the function panics, or the `Clone` or `Drop` of a value that it works on. **The store is
    /// then undone**: the writer stores the cell's previous value again before the panic goes on, so
    /// a value that the function cannot bear does not stay to trouble later stores.
    ///
    /// A store that overlaps this one may still meet the value. It then panics too, or publishes an
    /// answer that includes the value. The undo replaces that answer.
    ///
    /// The undo can itself panic, if other cells have changed and the function rejects their
    /// combination with the old value. The cell is restored even then. But scans may go on showing
    /// the answer with the rejected value, until a store that began after this call returns
    /// normally.
    ///
    /// The value that this store replaces is dropped only after the store has taken effect. So a
    /// panic in its destructor undoes nothing.
    #[doc(alias = "update")]
    pub fn store(&mut self, value: T) {
        self.slot.stores += 1;
        let entry = Entry::new(self.slot.stores, value);
        if let Err(payload) = self.try_store(Arc::clone(&entry)) {
            drop(self.try_store(Arc::clone(&self.slot.settled)));
            // Now, since a destructor that panics during unwinding aborts.
            drop(entry);
            panic::resume_unwind(payload);
        }
        self.slot.settled = entry;
    }

    fn try_store(&mut self, entry: Arc<Entry<T>>) -> thread::Result<()> {
        let Self { slot, copies, shared } = self;
        panic::catch_unwind(AssertUnwindSafe(|| {
            shared.engine.store(slot.index(), entry, &mut slot.engine, copies, &**shared.function);
        }))
    }

    /// The cell's value: the last that any of its writers stored, or else the initial one. A store
    /// that was undone does not count. It touches no shared memory.
    #[inline]
    #[must_use]
    pub fn latest(&self) -> &T {
        self.slot.settled.value()
    }

    /// The cell that this writer owns.
    #[must_use]
    pub fn index(&self) -> usize {
        self.slot.index()
    }
}

/// Reads the answer of a [`Snapshot`].
///
/// It can move between threads, and keeps the array alive. It may keep an `Arc` answer until its
/// next scan or its drop.
pub struct Scanner<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm = Tuned> {
    state: SendSync<ScannerState<T, D, A>>,
    _slot: Lease<()>,
    shared: Arc<SendSync<Shared<T, D, A>>>,
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> Scanner<T, D, A> {
    /// The function of the values that all cells had at one moment during the call.
    ///
    /// With the default algorithm it never allocates or [pins](crate::reclaim#pinning), unless the
    /// answer is an `Arc`.
    #[inline]
    #[must_use]
    #[doc(alias = "Fscan")]
    pub fn scan(&mut self) -> D {
        self.shared.engine.scan(&mut self.state.0)
    }

    prims::length!(|this| this.shared.writers.limit());
}

/// A panic leaves the object and its handles fit for use: see [`Writer::store`]. The compiler cannot
/// tell, since the function's type is erased.
macro_rules! unwind_safe {
    ($($name:ident)*) => {$(
        impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> UnwindSafe
            for $name<T, D, A> {}
        impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> RefUnwindSafe
            for $name<T, D, A> {}
    )*};
}

unwind_safe!(Snapshot Writer Scanner);

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> fmt::Debug for Snapshot<T, D, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("Snapshot");
        this.field("len", &self.len()).field("max_scanners", &self.max_scanners()).finish()
    }
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> fmt::Debug for Writer<T, D, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("index", &self.index()).finish_non_exhaustive()
    }
}

impl<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm> fmt::Debug for Scanner<T, D, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").finish_non_exhaustive()
    }
}
