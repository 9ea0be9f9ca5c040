//! The object and its scanners.

use std::fmt;
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS, MAX_HANDLES};
use prims::register::WideCas;
use prims::slots::{Lease, Slots};
use prims::{Error, Guard, SendSync, Value, Word};

use crate::algorithm::{Algorithm, Tuned};
use crate::component::{Component, Content, Custom};
use crate::engine::{Engine, Plan};
use crate::observer::{Notebook, Observer};

/// An array of cells that any thread changes, and that [`Scanner`]s see as it was at their clicks.
///
/// Clones refer to the same array, which lives until the last clone and the last scanner are gone.
///
/// The front page has its [guarantees](crate#guarantees), and the [`algorithm`](crate::algorithm)
/// module has the bytes per cell.
///
/// # When a replaced `Arc` is dropped
///
/// Each cell keeps a ring of *records*, which are copies of its past values. It also keeps one
/// saved answer for each scanner's slot. It keeps both whether or not a scanner still wants them.
///
/// A record is let go when the ring comes round, which is after [Δ more records](crate::algorithm)
/// have been made of that cell. A click followed by an observe of the cell makes at least one. A
/// saved answer is let go when the answer to a later click of that slot replaces it.
///
/// A value that has been let go, or was never recorded, is dropped as [`reclaim`](crate::reclaim)
/// describes. Dropping the array lets go of everything.
pub struct Snapshot<T: Content, A: Algorithm = Tuned>(Arc<SendSync<Shared<T, A>>>);

/// A scanner's slot, in a type that names no associated type.
struct ScannerSlot<T: Content>(Lease<Notebook<T::State>>);

struct Shared<T: Content, A: Algorithm> {
    engine: A::Engine<T::Live>,
    scanners: Slots<Notebook<T::State>>,
}

impl<T: Content> Snapshot<T> {
    /// An array with these cells, for up to `max_scanners` scanners at once.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if `max_scanners` is zero, [`Error::TooLarge`] for more than 2²⁶ cells
    /// or 65,536 scanners, [`Error::OutOfMemory`], and [`Error::NoWideCas`] on a processor without
    /// a 128-bit compare-and-swap.
    pub fn new(initial: impl IntoIterator<Item = T>, max_scanners: usize) -> Result<Self, Error> {
        const { T::State::FITS_WORD };
        Self::with_algorithm(initial, max_scanners, Tuned)
    }
}

impl<T: Content, A: Algorithm> Snapshot<T, A> {
    /// As [`new`](Snapshot::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`, and [`Error::TooLarge`] if the [helping
    /// rate](crate::algorithm::RecordAfterWrite::with_helping_rate) is too high.
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        max_scanners: usize,
        algorithm: A,
    ) -> Result<Self, Error> {
        const { T::State::FITS_WORD };
        limits::check_count("max_scanners", max_scanners, MAX_HANDLES)?;
        let ring_len = algorithm.ring_len(max_scanners)?;
        let plan = Plan { scanners: max_scanners, ring_len, wide: WideCas::detect()? };
        let live = limits::collect_cells(initial.into_iter().map(T::into_live), MAX_CELLS)?;
        let engine = algorithm.build(live, plan)?;
        let scanners = Slots::new("scanner", max_scanners, |_| Notebook::new(&engine))?;
        Ok(Self(Arc::new(SendSync::new(Shared { engine, scanners }))))
    }

    /// Takes a scanner, in O(`max_scanners`) steps, and clicks. Dropping it makes room for another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_scanners` other scanners exist, or are being taken or
    /// dropped.
    pub fn scanner(&self) -> Result<Scanner<T, A>, Error> {
        let slot = SendSync::new(ScannerSlot(self.0.scanners.claim()?));
        let mut scanner = Scanner { slot, shared: Arc::clone(&self.0) };
        scanner.click();
        Ok(scanner)
    }

    /// The most scanners that can exist at once.
    #[must_use]
    pub fn max_scanners(&self) -> usize {
        self.0.scanners.limit()
    }

    prims::length!(|this| this.0.engine.len());

    #[inline]
    #[track_caller]
    fn apply<R>(&self, index: usize, operation: impl FnOnce(&T::Live, &Guard) -> R) -> R {
        limits::check_index(index, self.len());
        self.0.engine.invoke(index, operation)
    }
}

impl<T: Value, A: Algorithm> Snapshot<T, A> {
    prims::cell_operations!(&self);
}

impl<C: Component, A: Algorithm> Snapshot<Custom<C>, A> {
    /// Runs `operation` on the cell's object, and returns its result. See [`Component`] for an
    /// example.
    ///
    /// The closure should call one operation of the object, since a click can fall between two. If
    /// the closure panics after it has changed the object, the change stays. Clicks may miss that
    /// change at first, but every click after the cell's next operation sees it.
    ///
    /// # Panics
    ///
    /// If `index` is out of range. Nothing has changed then.
    #[inline]
    #[track_caller]
    pub fn invoke<R>(&self, index: usize, operation: impl FnOnce(&C) -> R) -> R {
        self.apply(index, |object, _| operation(object))
    }
}

impl<T: Content, A: Algorithm> Clone for Snapshot<T, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Reads the cells of a [`Snapshot`] as they were at its last click.
///
/// It can move between threads, and keeps the array alive. Memory does not grow while it is idle,
/// and it delays nobody.
pub struct Scanner<T: Content, A: Algorithm = Tuned> {
    slot: SendSync<ScannerSlot<T>>,
    shared: Arc<SendSync<Shared<T, A>>>,
}

impl<T: Content, A: Algorithm> Scanner<T, A> {
    /// Takes a snapshot of all cells, in place of the last one, in O(1) steps.
    #[inline]
    #[doc(alias = "scan")]
    pub fn click(&mut self) {
        let time = self.shared.engine.clicks().click(self.slot.0.index());
        self.slot.0.clicked(time);
    }

    /// What the cell held at the last click, in O(log `max_scanners`) steps.
    ///
    /// With the default algorithm it never allocates or [pins](crate::reclaim#pinning), unless the
    /// values are `Arc`s.
    ///
    /// # Panics
    ///
    /// If `index` is out of range. Nothing has changed then.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn observe(&mut self, index: usize) -> T::State {
        limits::check_index(index, self.len());
        self.observer().observe(index)
    }

    /// What these cells held at the last click, in the order asked. The list may repeat cells.
    ///
    /// Each is [observed](Self::observe) when the iterator comes to it. Where that has to copy the
    /// cell, the memory of the next few is fetched meanwhile. That is faster in a large array, where
    /// most cells miss the cache.
    ///
    /// ```
    /// let stock = adaptive_rmw_snapshot::Snapshot::new([10, 20, 30], 1)?;
    /// let mut scanner = stock.scanner()?;
    /// stock.store(2, 0);
    /// assert_eq!(scanner.observe_many(&[2, 0]).sum::<i32>(), 40);
    /// assert_eq!(Vec::from_iter(scanner.observe_all()), [10, 20, 30]);
    /// # Ok::<(), adaptive_rmw_snapshot::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If an index is out of range. Nothing has changed then.
    #[inline]
    #[track_caller]
    pub fn observe_many(&mut self, indices: &[usize]) -> impl ExactSizeIterator<Item = T::State> {
        for &index in indices {
            limits::check_index(index, self.len());
        }
        self.observer().observe_each(indices)
    }

    /// What every cell held at the last click, in order. Each is [observed](Self::observe) when the
    /// iterator comes to it.
    #[inline]
    #[doc(alias = "read_all")]
    pub fn observe_all(&mut self) -> impl ExactSizeIterator<Item = T::State> {
        let (len, mut observer) = (self.len(), self.observer());
        // The processor fetches ahead by itself here.
        (0..len).map(move |index| observer.observe(index))
    }

    prims::length!(|this| this.shared.engine.len());

    #[inline]
    fn observer(&mut self) -> Observer<'_, T::Live, A::Engine<T::Live>> {
        Observer::new(&self.shared.engine, self.slot.0.index(), &mut self.slot.0)
    }
}

impl<T: Content, A: Algorithm> fmt::Debug for Snapshot<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("Snapshot");
        this.field("len", &self.len()).field("max_scanners", &self.max_scanners()).finish()
    }
}

impl<T: Content, A: Algorithm> fmt::Debug for Scanner<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("len", &self.len()).finish_non_exhaustive()
    }
}
