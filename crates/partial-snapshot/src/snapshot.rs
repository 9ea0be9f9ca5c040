//! The object and its handles.

use std::fmt;
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS};
use prims::slots::{Lease, Slots};
use prims::{Error, Garbage, Guard, NoAbortVec, SendSync, Value};

use crate::algorithm::{Algorithm, Tuned};
use crate::array::{Stamp, StampedArray};
use crate::engine::{Engine, Store};
use crate::{quick, sorted};

/// An array of cells. [`Writer`]s change them, and [`Scanner`]s read any few of them at once.
///
/// Clones refer to the same array, which lives until the last clone and the last handle are gone.
///
/// The front page has its [guarantees](crate#guarantees), and the [`algorithm`](crate::algorithm)
/// module has the exact costs.
///
/// A replaced `Arc` is dropped as [`reclaim`](crate::reclaim) describes. But if a store has left it
/// as help for a scan, it stays until that help is replaced. With the default algorithm, that happens
/// when the scanner, or a later one that has taken its slot, next asks for help. Dropping the array
/// drops all help.
pub struct Snapshot<T: Value, A: Algorithm = Tuned>(Arc<SendSync<Shared<T, A>>>);

struct Shared<T: Value, A: Algorithm> {
    array: StampedArray<T>,
    engine: A::Engine<T>,
    /// Each keeps the stamp of its latest store, so that no holder repeats another's.
    slots: Slots<Stamp>,
    garbage: Garbage,
}

impl<T: Value> Snapshot<T> {
    /// An array with these values, for up to `max_handles` writers and scanners together.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if `max_handles` is zero, [`Error::TooLarge`] for more than 2²⁶ cells or
    /// 65,536 handles, [`Error::OutOfMemory`], and [`Error::NoWideCas`] on a processor without a
    /// 128-bit compare-and-swap.
    pub fn new(initial: impl IntoIterator<Item = T>, max_handles: usize) -> Result<Self, Error> {
        const { T::FITS_WORD };
        Self::with_algorithm(initial, max_handles, Tuned)
    }
}

impl<T: Value, A: Algorithm> Snapshot<T, A> {
    /// As [`new`](Snapshot::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`, except that `ReadWrite` and `PerComponent` allow only 4,096 handles.
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        max_handles: usize,
        _algorithm: A,
    ) -> Result<Self, Error> {
        const { T::FITS_WORD };
        limits::check_count("max_handles", max_handles, A::Engine::<T>::MAX_HANDLES)?;
        let array = StampedArray::new(&limits::collect_cells(initial, MAX_CELLS)?)?;
        let engine = Engine::new(array.len(), max_handles)?;
        let slots = Slots::new("handle", max_handles, |slot| Ok(Stamp::initial(slot)))?;
        Ok(Self(Arc::new(SendSync::new(Shared { array, engine, slots, garbage: Garbage::new() }))))
    }

    /// Takes a writer, in O(`max_handles`) steps. Dropping it makes room for another handle.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_handles` other handles exist, or are being taken or dropped.
    pub fn writer(&self) -> Result<Writer<T, A>, Error> {
        Ok(Writer { slot: self.0.slots.claim()?, shared: Arc::clone(&self.0) })
    }

    /// Takes a scanner, in O(`max_handles`) steps. Dropping it makes room for another handle.
    ///
    /// # Errors
    ///
    /// As for [`writer`](Self::writer).
    pub fn scanner(&self) -> Result<Scanner<T, A>, Error> {
        let (slot, shared) = (self.0.slots.claim()?, Arc::clone(&self.0));
        Ok(Scanner {
            slot,
            shared,
            view: NoAbortVec::default(),
            stamps: Vec::new(),
            displaced: NoAbortVec::default(),
        })
    }

    /// The value of one cell. It takes one step, and needs no handle.
    ///
    /// It never allocates or pins for an inline value. For an `Arc` it
    /// [pins](crate::reclaim#pinning) briefly.
    ///
    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline]
    #[must_use]
    #[track_caller]
    #[doc(alias = "get")]
    pub fn load(&self, index: usize) -> T {
        // A store takes effect when it writes its cell, so this agrees with every scan.
        self.0.array.read(index, &Guard::new(&self.0.garbage)).1.get()
    }

    /// The most writers and scanners that can exist at once.
    #[must_use]
    pub fn max_handles(&self) -> usize {
        self.0.slots.limit()
    }

    prims::length!(|this| this.0.array.len());
}

impl<T: Value, A: Algorithm> Clone for Snapshot<T, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Changes single cells of a [`Snapshot`].
///
/// It can move between threads, and keeps the array alive.
pub struct Writer<T: Value, A: Algorithm = Tuned> {
    slot: Lease<Stamp>,
    shared: Arc<SendSync<Shared<T, A>>>,
}

impl<T: Value, A: Algorithm> Writer<T, A> {
    /// Writes `value` to the cell, and then helps any scan of that cell that has asked for help.
    ///
    /// Helping allocates and [pins](crate::reclaim#pinning). A store of an `Arc` always allocates.
    ///
    /// # Panics
    ///
    /// If `index` is out of range. Nothing has changed then.
    #[inline]
    #[track_caller]
    #[doc(alias = "update")]
    pub fn store(&mut self, index: usize, value: T) {
        let Shared { array, engine, garbage, .. } = &**self.shared;
        limits::check_index(index, array.len());
        array.write(index, value, self.slot.advance(), garbage);
        engine.help(Store { array, writer: self.slot.index(), cell: index, garbage });
    }

    prims::length!(|this| this.shared.array.len());
}

/// Reads chosen cells of a [`Snapshot`] at once, into a buffer that grows to its longest scan.
///
/// It can move between threads, and keeps the array alive. It keeps the `Arc`s of its last view
/// until its next scan or its drop.
pub struct Scanner<T: Value, A: Algorithm = Tuned> {
    slot: Lease<Stamp>,
    shared: Arc<SendSync<Shared<T, A>>>,
    view: NoAbortVec<T>,
    /// Scratch for the quick tries.
    stamps: Vec<Stamp>,
    displaced: NoAbortVec<T>,
}

impl<T: Value, A: Algorithm> Scanner<T, A> {
    /// The values that these cells had at one moment during the call, in the order asked. The list
    /// may be empty, and may repeat cells.
    ///
    /// It allocates if the list is the longest so far. It allocates and
    /// [pins](crate::reclaim#pinning) if it has to ask for help, which the default algorithm does
    /// only when stores have disturbed it twice. With `Arc` values it always pins.
    ///
    /// # Panics
    ///
    /// If an index is out of range. Nothing has changed then.
    #[inline]
    #[track_caller]
    #[doc(alias = "p_snapshot")]
    pub fn scan(&mut self, indices: &[usize]) -> &[T] {
        self.read(indices.iter().copied())
    }

    /// The values that all cells had at one moment during the call. It costs as much as a
    /// [`scan`](Self::scan) that lists them all.
    #[doc(alias = "snapshot")]
    pub fn scan_all(&mut self) -> &[T] {
        self.read(0..self.len())
    }

    prims::length!(|this| this.shared.array.len());

    #[inline]
    #[track_caller]
    fn read(&mut self, cells: impl ExactSizeIterator<Item = usize> + Clone) -> &[T] {
        let Self { slot, shared, view, stamps, displaced } = self;
        for _ in 0..A::QUICK_TRIES {
            let Shared { array, garbage, .. } = &***shared;
            let agreed = quick::try_scan(array, cells.clone(), view, stamps, displaced, garbage);
            while T::COUNTED_WORD && displaced.pop().is_some() {}
            if agreed {
                return view;
            }
        }
        shared.read_announced(slot.index(), cells, view);
        view
    }
}

impl<T: Value, A: Algorithm> Drop for Scanner<T, A> {
    fn drop(&mut self) {
        if T::COUNTED_WORD {
            self.view.clear_nested();
        }
    }
}

impl<T: Value, A: Algorithm> Shared<T, A> {
    #[inline(never)]
    #[track_caller]
    fn read_announced(
        &self,
        scanner: usize,
        cells: impl Iterator<Item = usize> + Clone,
        view: &mut NoAbortVec<T>,
    ) {
        let Self { array, engine, garbage, .. } = self;
        for cell in cells.clone() {
            limits::check_index(cell, array.len());
        }
        let set = sorted::set(cells.clone());
        let values = NoAbortVec::from(engine.scan(array, scanner, &set, &Guard::new(garbage)));
        // Only now, since the old view's destructors may panic, and must not run pinned.
        view.clear();
        view.extend(cells.map(|cell| values[sorted::place(&set, cell)].copy_word()));
    }
}

impl<T: Value, A: Algorithm> fmt::Debug for Snapshot<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("Snapshot");
        this.field("len", &self.len()).field("max_handles", &self.max_handles()).finish()
    }
}

impl<T: Value, A: Algorithm> fmt::Debug for Writer<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl<T: Value, A: Algorithm> fmt::Debug for Scanner<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// The cells cross threads, so they hold only what can:
///
/// ```
/// # use std::sync::Arc;
/// partial_snapshot::Snapshot::new([Arc::new(Arc::new(1))], 1);
/// ```
/// ```compile_fail,E0277
/// # use std::{rc::Rc, sync::Arc};
/// partial_snapshot::Snapshot::new([Arc::new(Rc::new(1))], 1);
/// ```
#[cfg(doctest)]
struct Misuse;
