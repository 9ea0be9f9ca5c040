//! The public object and its handles.

use std::sync::Arc;
use std::{fmt, mem};

use prims::Error;
use prims::limits::{self, MAX_CELLS};

use crate::buffers::{Buffer, Cells, ScanAccess, WriteAccess};
use crate::protocol::BUFFERS;
use crate::view::View;

/// An array of cells. Each cell has one [`Writer`] at a time, and one [`Scanner`] reads them all.
///
/// Clones refer to the same array, which lives until the last clone, writer and scanner are gone.
///
/// A cell has four buffers, each of which takes the size of `T` rounded up to a multiple of 64
/// bytes. The cell takes at most 97 bytes besides. The front page has the other
/// [guarantees](crate#guarantees).
pub struct Snapshot<T>(Arc<Cells<T>>);

impl<T: Send + Sync> Snapshot<T> {
    /// An array with these values. Each is cloned three times, to fill its cell's other buffers.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] for more than 2²⁶ cells, and [`Error::OutOfMemory`].
    pub fn new(initial: impl IntoIterator<Item = T>) -> Result<Self, Error>
    where
        T: Clone,
    {
        let initial = limits::collect_cells(initial.into_iter().map(Buffer::new), MAX_CELLS)?;
        let mut buffers = limits::with_capacity(initial.len() * BUFFERS)?;
        for value in initial {
            let first = buffers.len();
            buffers.push(value);
            for _ in 1..BUFFERS {
                let clone = buffers[first].get_mut().clone();
                buffers.push(Buffer::new(clone));
            }
        }
        Self::of(buffers.into_boxed_slice())
    }

    /// An array of `len` cells, which calls `value(index)` for each of a cell's four buffers. The
    /// first call gives the cell's initial value.
    ///
    /// Use it to give every buffer spare capacity, which a clone would lose, or for a type that
    /// is not `Clone`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn from_fn(len: usize, mut value: impl FnMut(usize) -> T) -> Result<Self, Error> {
        if len > MAX_CELLS {
            return Err(Error::TooLarge {
                what: "the number of cells",
                given: len,
                limit: MAX_CELLS,
            });
        }
        let buffers = limits::array(len * BUFFERS, move |at| Buffer::new(value(at / BUFFERS)))?;
        Self::of(buffers)
    }

    fn of(buffers: Box<[Buffer<T>]>) -> Result<Self, Error> {
        Ok(Self(Arc::new(Cells::new(buffers)?)))
    }
}

impl<T> Snapshot<T> {
    /// Takes the writer of cell `index`. Once that is dropped, the cell can get another.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchCell`], or [`Error::CellClaimed`] if the cell has a writer already.
    pub fn writer(&self, index: usize) -> Result<Writer<T>, Error> {
        WriteAccess::claim(&self.0, index).map(Writer)
    }

    /// Takes the scanner. Once that is dropped, the array can get another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if there is a scanner already.
    pub fn scanner(&self) -> Result<Scanner<T>, Error> {
        ScanAccess::claim(&self.0).map(Scanner)
    }

    prims::length!(|this| this.0.len());
}

impl<T> Clone for Snapshot<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Publishes values to one cell of a [`Snapshot`].
///
/// It can move between threads, and keeps the array alive.
pub struct Writer<T>(WriteAccess<T>);

impl<T> Writer<T> {
    /// Publishes `value`, and then drops the old value whose room it took.
    ///
    /// If that destructor panics, `value` has been published all the same.
    #[inline]
    #[doc(alias = "write")]
    pub fn store(&mut self, value: T) {
        let old = mem::replace(self.draft(), value);
        self.publish();
        drop(old);
    }

    /// Copies the latest value with [`clone_from`](Clone::clone_from), lets `change` edit the copy,
    /// and publishes it. It returns what `change` returns.
    ///
    /// If either panics, nothing is published.
    #[inline]
    pub fn update<R>(&mut self, change: impl FnOnce(&mut T) -> R) -> R
    where
        T: Clone,
    {
        let (draft, latest) = self.0.draft_and_latest();
        draft.clone_from(latest);
        let result = change(draft);
        self.publish();
        result
    }

    /// The cell's value: the last that any of its writers published, or else the initial one.
    #[inline]
    #[must_use]
    pub fn latest(&self) -> &T {
        self.0.latest()
    }

    /// The buffer that [`publish`](Self::publish) will publish. No scan sees it until then.
    ///
    /// **It does not hold the latest value.** It holds an older one, or what an unpublished edit
    /// left there. Overwrite all of it, or use [`update`](Self::update).
    ///
    /// ```
    /// # use std::fmt::Write;
    /// let status = buffered_snapshot::Snapshot::from_fn(1, |_| String::with_capacity(80))?;
    /// let mut writer = status.writer(0)?;
    /// writer.draft().clear();
    /// write!(writer.draft(), "{} underruns", 2)?;
    /// writer.publish();
    /// assert_eq!(writer.latest(), "2 underruns");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// To drop an old value on another thread, take it out of the draft with [`mem::replace`].
    #[inline]
    #[must_use]
    #[doc(alias = "input_buffer")]
    pub fn draft(&mut self) -> &mut T {
        self.0.draft_and_latest().0
    }

    /// Makes the [`draft`](Self::draft), whatever it holds, the cell's value. Another buffer
    /// becomes the draft.
    #[inline]
    pub fn publish(&mut self) {
        self.0.publish();
    }

    /// The index of this writer's cell.
    #[inline]
    #[must_use]
    pub fn index(&self) -> usize {
        self.0.index()
    }
}

/// Reads all cells of a [`Snapshot`] at once.
///
/// It can move between threads, and keeps the array alive.
pub struct Scanner<T>(ScanAccess<T>);

impl<T> Scanner<T> {
    /// Borrows the values that all cells had at one moment during the call. It copies no value.
    ///
    /// Keep the view for as long as you like: the writers carry on in their other buffers.
    ///
    /// # Panics
    ///
    /// At an array's 2⁶⁰th scan, which is 36 years away at a billion a second.
    #[inline]
    pub fn scan(&mut self) -> View<'_, T> {
        View::new(self.0.scan())
    }

    prims::length!(|this| this.0.len());
}

impl<T> fmt::Debug for Snapshot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Writer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("index", &self.index()).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Scanner<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("len", &self.len()).finish_non_exhaustive()
    }
}
