//! The single-scanner object and its handles.

use std::fmt;
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS, MAX_HANDLES};
use prims::register::Register;
use prims::slots::{Lease, Slots};
use prims::{Error, Garbage, Guard, NoAbortVec, SendSync, Value};

use crate::algorithm::{Algorithm, Tuned};
use crate::engine::Engine;

/// An array of cells that many [`Writer`]s change, and that one [`Scanner`] at a time reads.
///
/// Clones refer to the same array, which lives until the last clone and the last handle are gone.
///
/// It sets aside a spare copy of the array for each writer. The front page has its
/// [guarantees](crate#guarantees), and the [`algorithm`](crate::algorithm) module has the exact
/// costs.
pub struct Snapshot<T: Value, A: Algorithm = Tuned>(Arc<SendSync<Shared<T, A>>>);

struct Shared<T: Value, A: Algorithm> {
    /// The current values (`pre`).
    live: Box<[Register<T>]>,
    engine: A::Engine<T>,
    writers: Slots<WriterState<T, A>>,
    scanner: Slots<ScannerState<T, A>>,
    garbage: Garbage,
}

struct WriterState<T: Value, A: Algorithm>(<A::Engine<T> as Engine<T>>::Writer);

struct ScannerState<T: Value, A: Algorithm> {
    engine: <A::Engine<T> as Engine<T>>::Scanner,
    /// Has room for every cell. It is full while there is a scanner, and holds no `Arc` otherwise.
    view: NoAbortVec<T>,
}

impl<T: Value> Snapshot<T> {
    /// An array with these values, for up to `max_writers` writers at once.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if `max_writers` is zero, [`Error::TooLarge`] for more than 2²⁶ cells or
    /// 65,536 writers, and [`Error::OutOfMemory`].
    pub fn new(initial: impl IntoIterator<Item = T>, max_writers: usize) -> Result<Self, Error> {
        const { T::FITS_WORD };
        Self::with_algorithm(initial, max_writers, Tuned)
    }
}

impl<T: Value, A: Algorithm> Snapshot<T, A> {
    /// As [`new`](Snapshot::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`, and [`Error::TooSmall`] for a [pace](crate::algorithm::RtOpt::with_pace) of
    /// zero.
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        max_writers: usize,
        algorithm: A,
    ) -> Result<Self, Error> {
        const { T::FITS_WORD };
        limits::check_count("max_writers", max_writers, MAX_HANDLES)?;
        let mut view = NoAbortVec::from(limits::collect_cells(initial, MAX_CELLS)?);
        let (engine, scanner) = algorithm.build(&view, max_writers)?;
        let live = limits::array(view.len(), |index| Register::new(view[index].copy_word()))?;
        if T::COUNTED_WORD {
            view.clear();
        }
        Ok(Self(Arc::new(SendSync::new(Shared {
            live,
            engine,
            writers: Slots::new("writer", max_writers, |_| Ok(WriterState(Default::default())))?,
            scanner: Slots::single("scanner", ScannerState { engine: scanner, view }),
            garbage: Garbage::new(),
        }))))
    }

    /// Takes a writer, in O(`max_writers`) steps. Dropping it makes room for another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_writers` other writers exist, or are being taken or dropped.
    pub fn writer(&self) -> Result<Writer<T, A>, Error> {
        Ok(Writer { slot: SendSync::new(self.0.writers.claim()?), shared: Arc::clone(&self.0) })
    }

    /// Takes the scanner. Once that is dropped, the array can get another.
    ///
    /// With `Arc` values it also reads every cell, and [pins](crate::reclaim#pinning).
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if there is a scanner already.
    pub fn scanner(&self) -> Result<Scanner<T, A>, Error> {
        let mut slot = self.0.scanner.claim()?;
        if slot.view.is_empty() {
            // Only placeholders: a scan overwrites them all before anyone looks.
            slot.view.extend(self.0.live.iter().map(Register::load));
        }
        Ok(Scanner { slot: SendSync::new(slot), shared: Arc::clone(&self.0) })
    }

    /// The most writers that can exist at once.
    #[must_use]
    pub fn max_writers(&self) -> usize {
        self.0.writers.limit()
    }

    prims::length!(|this| this.0.live.len());
}

impl<T: Value, A: Algorithm> Clone for Snapshot<T, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Changes and reads single cells of a [`Snapshot`], in O(1) steps.
///
/// It can move between threads, and keeps the array alive.
pub struct Writer<T: Value, A: Algorithm = Tuned> {
    slot: SendSync<Lease<WriterState<T, A>>>,
    shared: Arc<SendSync<Shared<T, A>>>,
}

impl<T: Value, A: Algorithm> Writer<T, A> {
    prims::cell_operations!(&mut self);
    prims::length!(|this| this.shared.live.len());

    #[inline]
    #[track_caller]
    fn apply<R>(&mut self, index: usize, operation: impl FnOnce(&Register<T>, &Guard) -> R) -> R {
        let Shared { live, engine, garbage, .. } = &**self.shared;
        let cell = &live[index];
        engine.save(self.slot.index(), &mut self.slot.0, index, cell, garbage);
        operation(cell, &Guard::new(garbage))
    }
}

impl<T: Send + Sync + 'static, A: Algorithm> Writer<Arc<T>, A> {
    /// Lends the cell's value to `look`, and returns what that returns.
    ///
    /// It is a [`load`](Self::load) that leaves the `Arc`'s count alone. **`look` runs pinned**, so it
    /// should not block: see [`CSnap::peek`](crate::CSnap::peek).
    ///
    /// ```
    /// let names = single_scanner::Snapshot::new([std::sync::Arc::new(String::from("elm"))], 1)?;
    /// assert_eq!(names.writer()?.peek(0, |name| name.len()), 3);
    /// # Ok::<(), single_scanner::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `index` is out of range, or if `look` panics. The writer stays usable.
    #[inline]
    #[track_caller]
    pub fn peek<R>(&mut self, index: usize, look: impl FnOnce(&T) -> R) -> R {
        self.apply(index, |cell, guard| look(cell.peek(guard).record()))
    }
}

impl<T: Send + Sync + 'static, A: Algorithm> Writer<Option<Arc<T>>, A> {
    /// Lends the cell's value, if it has one, to `look`. As with a plain `Arc`, it leaves the count
    /// alone, and **`look` runs pinned**, so it should not block.
    ///
    /// # Panics
    ///
    /// If `index` is out of range, or if `look` panics. The writer stays usable.
    #[inline]
    #[track_caller]
    pub fn peek<R>(&mut self, index: usize, look: impl FnOnce(Option<&T>) -> R) -> R {
        self.apply(index, |cell, guard| look(cell.peek(guard).record()))
    }
}

/// Reads all cells of a [`Snapshot`] at once, into a buffer that it owns.
///
/// It can move between threads, and keeps the array alive. It keeps the `Arc`s of its last view
/// until its next scan or its drop.
pub struct Scanner<T: Value, A: Algorithm = Tuned> {
    slot: SendSync<Lease<ScannerState<T, A>>>,
    shared: Arc<SendSync<Shared<T, A>>>,
}

impl<T: Value, A: Algorithm> Scanner<T, A> {
    /// The values that all cells had at one moment during the call.
    ///
    /// With inline values it neither allocates nor pins, unless the algorithm is
    /// [`TOpt`](crate::algorithm::TOpt).
    pub fn scan(&mut self) -> &[T] {
        let ScannerState { engine, view } = &mut **self.slot;
        self.shared.engine.scan(engine, &self.shared.live, view, &self.shared.garbage);
        view
    }

    prims::length!(|this| this.shared.live.len());
}

impl<T: Value, A: Algorithm> Drop for Scanner<T, A> {
    fn drop(&mut self) {
        if T::COUNTED_WORD {
            self.slot.view.clear_nested();
        }
    }
}

impl<T: Value, A: Algorithm> fmt::Debug for Snapshot<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("Snapshot");
        this.field("len", &self.len()).field("max_writers", &self.max_writers()).finish()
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
/// single_scanner::Snapshot::new([Arc::new(Arc::new(1))], 1);
/// ```
/// ```compile_fail,E0277
/// # use std::{rc::Rc, sync::Arc};
/// single_scanner::Snapshot::new([Arc::new(Rc::new(1))], 1);
/// ```
#[cfg(doctest)]
struct Misuse;
