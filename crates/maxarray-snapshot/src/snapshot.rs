//! The object and its handles.

use std::fmt;
use std::sync::Arc;

use prims::slots::{Lease, Slots};
use prims::{Error, limits};

use crate::algorithm::{Algorithm, Tuned};
use crate::engine::{Build, Engine};
use crate::view::View;

type WriterState<T, A> = <<A as Build>::Engine<T> as Engine<T>>::Writer;
type ScannerState<T, A> = <<A as Build>::Engine<T> as Engine<T>>::Scanner;

/// An array of cells. Each cell has its own [`Writer`], and any thread can scan them all.
///
/// Clones refer to the same array, which lives until the last clone and the last handle are gone.
///
/// The front page has its [guarantees](crate#guarantees), and the [`algorithm`](crate::algorithm)
/// module has the exact costs.
///
/// A cell can hold any type that is `Send + Sync + 'static`, since values are shared between threads
/// and may be dropped on any of them at a later time. Values are never cloned, so they need not be
/// `Clone`.
pub struct Snapshot<T: Send + Sync + 'static, A: Algorithm = Tuned>(Arc<Shared<T, A>>);

struct Shared<T: Send + Sync + 'static, A: Algorithm> {
    len: usize,
    engine: A::Engine<T>,
    /// One for each cell.
    writers: Slots<WriterState<T, A>>,
}

impl<T: Send + Sync + 'static, A: Algorithm> Shared<T, A> {
    #[inline]
    fn scan(&self, scanner: &mut ScannerState<T, A>) -> View<T> {
        View::new(self.engine.scan(scanner), self.len)
    }
}

impl<T: Send + Sync + 'static> Snapshot<T> {
    /// An array with these values.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] for more than 2²⁴ cells, and [`Error::OutOfMemory`].
    pub fn new(initial: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        Self::with_algorithm(initial, Tuned)
    }
}

impl<T: Send + Sync + 'static, A: Algorithm> Snapshot<T, A> {
    /// As [`new`](Snapshot::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`, except that `ReadWrite` allows only 1,024 cells, and `Preallocated` only 32.
    /// `Preallocated` also [limits the number of stores](crate::algorithm::Preallocated#limits).
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        algorithm: A,
    ) -> Result<Self, Error> {
        let cells = limits::collect_cells(initial, A::MAX_CELLS)?;
        let len = cells.len();
        let writers = Slots::new("writer", len, |_| Ok(Default::default()))?;
        Ok(Self(Arc::new(Shared { len, engine: algorithm.build(cells)?, writers })))
    }

    /// Takes the writer of the cell at `index`. Dropping the writer gives the cell back.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchCell`] if `index` is out of range, and [`Error::CellClaimed`] if the cell has
    /// a writer already.
    pub fn writer(&self, index: usize) -> Result<Writer<T, A>, Error> {
        Ok(Writer { slot: self.0.writers.claim_cell(index)?, shared: Arc::clone(&self.0) })
    }

    /// Makes a scanner. There can be any number of them.
    #[inline]
    #[must_use]
    pub fn scanner(&self) -> Scanner<T, A> {
        Scanner { state: Default::default(), shared: Arc::clone(&self.0) }
    }

    /// The values that all cells had at one moment during the call, read without a handle.
    ///
    /// It [pins](crate::reclaim#pinning). With the default algorithm it is the same as
    /// [`Scanner::scan`]. With the paper's algorithms, keep a [`Scanner`] instead. That is faster,
    /// since it remembers where its last scan ended, and their amortized bounds rely on it.
    #[inline]
    #[must_use]
    pub fn scan(&self) -> View<T> {
        self.0.scan(&mut Default::default())
    }

    prims::length!(|this| this.0.len);
}

impl<T: Send + Sync + 'static, A: Algorithm> Clone for Snapshot<T, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Changes one cell of a [`Snapshot`].
///
/// It can move between threads, and keeps the array alive.
pub struct Writer<T: Send + Sync + 'static, A: Algorithm = Tuned> {
    slot: Lease<WriterState<T, A>>,
    shared: Arc<Shared<T, A>>,
}

impl<T: Send + Sync + 'static, A: Algorithm> Writer<T, A> {
    /// Writes `value` to the cell. Every scan that starts afterwards sees it, or a later value.
    ///
    /// It allocates, [pins](crate::reclaim#pinning), and may drop a few values that earlier stores
    /// replaced.
    ///
    /// # Panics
    ///
    /// Only with [`Preallocated`](crate::algorithm::Preallocated), if the cell has had all the stores
    /// that there is room for. Nothing has changed then.
    #[inline]
    #[track_caller]
    #[doc(alias = "update")]
    pub fn store(&mut self, value: T) {
        self.shared.engine.store(self.slot.index(), &mut self.slot, Arc::new(value));
    }

    /// The index of the cell.
    #[inline]
    #[must_use]
    pub fn index(&self) -> usize {
        self.slot.index()
    }
}

/// Reads all cells of a [`Snapshot`] at once.
///
/// It can move between threads, and keeps the array alive, but none of its earlier views.
pub struct Scanner<T: Send + Sync + 'static, A: Algorithm = Tuned> {
    state: ScannerState<T, A>,
    shared: Arc<Shared<T, A>>,
}

impl<T: Send + Sync + 'static, A: Algorithm> Scanner<T, A> {
    /// The values that all cells had at one moment during the call. It
    /// [pins](crate::reclaim#pinning).
    #[inline]
    #[must_use]
    pub fn scan(&mut self) -> View<T> {
        self.shared.scan(&mut self.state)
    }

    prims::length!(|this| this.shared.len);
}

impl<T: Send + Sync + 'static, A: Algorithm> fmt::Debug for Snapshot<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl<T: Send + Sync + 'static, A: Algorithm> fmt::Debug for Writer<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("index", &self.index()).finish_non_exhaustive()
    }
}

impl<T: Send + Sync + 'static, A: Algorithm> fmt::Debug for Scanner<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("len", &self.len()).finish_non_exhaustive()
    }
}
