//! The object with no handles.

use std::fmt;
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS};
use prims::register::{Register, WideCas};
use prims::{Error, Garbage, Guard, NoAbortVec, SendSync, Value};

use crate::algorithm::{CSnapAlgorithm, Tuned};
use crate::engine::JointEngine;

/// An array of cells that any number of threads change and scan, with no handles.
///
/// Every method takes `&self`, so it suits thread pools and async tasks. Clones refer to the same
/// array. A cell operation takes O(1) steps, and with an inline value it neither allocates nor
/// [pins](crate::reclaim#pinning). A scan of m cells takes O(m) steps, and is little more than a
/// copy when it runs alone. The front page has its [guarantees](crate#guarantees), and the
/// [`algorithm`](crate::algorithm) module has the exact steps and memory.
///
/// Until the next scan, it may keep alive the `Arc`s of the last scan's view, and up to one
/// replaced `Arc` for each cell.
///
/// ```
/// use single_scanner::CSnap;
///
/// let hits = CSnap::new([0_u64; 3])?;
/// std::thread::scope(|threads| {
///     for cell in 0..3 {
///         let hits = &hits;
///         threads.spawn(move || {
///             hits.fetch_add(cell, 1);
///             assert_eq!(hits.scan()[cell], 1);
///         });
///     }
/// });
/// assert_eq!(hits.scan(), [1, 1, 1]);
/// # Ok::<(), single_scanner::Error>(())
/// ```
#[doc(alias = "C-Snap")]
pub struct CSnap<T: Value, A: CSnapAlgorithm = Tuned>(Arc<SendSync<Shared<T, A>>>);

struct Shared<T: Value, A: CSnapAlgorithm> {
    /// The current values (`pre`).
    live: Box<[Register<T>]>,
    engine: A::Joint<T>,
    garbage: Garbage,
}

impl<T: Value> CSnap<T> {
    /// An array with these values.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] for more than 2²⁶ cells, [`Error::OutOfMemory`], and
    /// [`Error::NoWideCas`] on a processor without a 128-bit compare-and-swap.
    pub fn new(initial: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        const { T::FITS_WORD };
        Self::with_algorithm(initial, Tuned)
    }
}

impl<T: Value, A: CSnapAlgorithm> CSnap<T, A> {
    /// As [`new`](CSnap::new), with a marker from [`algorithm`](crate::algorithm).
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn with_algorithm(
        initial: impl IntoIterator<Item = T>,
        algorithm: A,
    ) -> Result<Self, Error> {
        const { T::FITS_WORD };
        let wide = WideCas::detect()?;
        let cells = NoAbortVec::from(limits::collect_cells(initial, MAX_CELLS)?);
        Ok(Self(Arc::new(SendSync::new(Shared {
            engine: algorithm.build_joint(&cells, wide)?,
            live: limits::array(cells.len(), |index| Register::new(cells[index].copy_word()))?,
            garbage: Garbage::new(),
        }))))
    }

    /// The values that all cells had at one moment during the call.
    ///
    /// It allocates the result, and is otherwise as [`scan_into`](Self::scan_into).
    #[must_use]
    pub fn scan(&self) -> Vec<T> {
        let mut view = Vec::with_capacity(self.len());
        self.scan_into(&mut view);
        view
    }

    /// As [`scan`](Self::scan), replacing the contents of `view` and reusing its capacity.
    ///
    /// It [pins](crate::reclaim#pinning), which allocates now and then. Apart from that, the
    /// default algorithm allocates only to grow `view`, or to share a copy of it with other scans
    /// that are running. An `Arc` that `view` already has in the right place is left alone, so its
    /// count is not touched.
    pub fn scan_into(&self, view: &mut Vec<T>) {
        self.0.engine.scan(&self.0.live, view, &self.0.garbage);
    }

    prims::cell_operations!(&self);
    prims::length!(|this| this.0.live.len());

    #[inline]
    #[track_caller]
    fn apply<R>(&self, index: usize, operation: impl FnOnce(&Register<T>, &Guard) -> R) -> R {
        let Shared { live, engine, garbage } = &**self.0;
        let cell = &live[index];
        engine.save(index, cell, garbage);
        operation(cell, &Guard::new(garbage))
    }
}

impl<T: Send + Sync + 'static, A: CSnapAlgorithm> CSnap<Arc<T>, A> {
    /// Lends the cell's value to `look`, and returns what that returns.
    ///
    /// It is a [`load`](Self::load) that leaves the `Arc`'s count alone, so threads that read the
    /// same cell do not slow each other down. (Like any operation, it takes a count if it is the
    /// first on its cell during a scan.) The value stays valid even if it is replaced meanwhile.
    ///
    /// **`look` runs [pinned](crate::reclaim#pinning)**, since the pin is what keeps the value
    /// alive. No value that is replaced meanwhile, in any object, is dropped until it returns, and
    /// a destructor that one of its own operations runs is pinned too. So keep it short, and use
    /// `load` for work that may block.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// struct Route {
    ///     hops: u8,
    /// }
    ///
    /// let routes = single_scanner::CSnap::new([Arc::new(Route { hops: 3 })])?;
    /// assert_eq!(routes.peek(0, |route| route.hops), 3);
    /// # Ok::<(), single_scanner::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `index` is out of range, or if `look` panics. The array stays usable.
    #[inline]
    #[track_caller]
    pub fn peek<R>(&self, index: usize, look: impl FnOnce(&T) -> R) -> R {
        self.apply(index, |cell, guard| look(cell.peek(guard).record()))
    }
}

impl<T: Send + Sync + 'static, A: CSnapAlgorithm> CSnap<Option<Arc<T>>, A> {
    /// Lends the cell's value, if it has one, to `look`. As with a plain `Arc`, it leaves the count
    /// alone, and **`look` runs pinned**, so it should not block.
    ///
    /// # Panics
    ///
    /// If `index` is out of range, or if `look` panics. The array stays usable.
    #[inline]
    #[track_caller]
    pub fn peek<R>(&self, index: usize, look: impl FnOnce(Option<&T>) -> R) -> R {
        self.apply(index, |cell, guard| look(cell.peek(guard).record()))
    }
}

/// The loan ends with the call:
///
/// ```
/// let cells = single_scanner::CSnap::new([std::sync::Arc::new(1)]).unwrap();
/// let _: i32 = cells.peek(0, |value| *value);
/// ```
/// ```compile_fail
/// let cells = single_scanner::CSnap::new([std::sync::Arc::new(1)]).unwrap();
/// let _: &i32 = cells.peek(0, |value| value);
/// ```
#[cfg(doctest)]
struct Misuse;

impl<T: Value, A: CSnapAlgorithm> Clone for CSnap<T, A> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Value, A: CSnapAlgorithm> fmt::Debug for CSnap<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CSnap").field("len", &self.len()).finish()
    }
}
