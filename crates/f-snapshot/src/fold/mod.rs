//! An associative function of all cells, kept up to date in O(log n) steps.

mod tree;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS};
use prims::register::Register;
use prims::{Error, NoAbort, Value};

use self::tree::Tree;

/// An array of small values whose minimum, maximum, sum or other fold is read in one step.
///
/// Any thread may store to any cell, and any number may scan. Both are wait-free, and after
/// construction neither allocates, pins or locks.
///
/// ```
/// use f_snapshot::{Fold, combine};
///
/// let offsets: Fold<u64> = Fold::new([0; 4], combine::Min)?;
/// std::thread::scope(|threads| {
///     for worker in 0..4 {
///         let offsets = &offsets;
///         threads.spawn(move || (1..=1000).for_each(|offset| offsets.store(worker, offset)));
///     }
///     assert!(offsets.scan() <= offsets.scan());
/// });
/// assert_eq!(offsets.scan(), 1000);
/// # Ok::<(), f_snapshot::Error>(())
/// ```
///
/// Clones refer to the same array, and the last to be dropped frees it. It has 1 to 2²⁶ cells.
///
/// # `Fold` or `Snapshot`?
///
/// Pick `Fold` wherever it fits, unless a scan must be as cheap as it can be.
///
/// | For n cells | `Fold` | [`Snapshot`](crate::Snapshot) |
/// |---|---|---|
/// | A cell holds | up to 8 plain bytes | anything |
/// | The function | combines two values, and is associative | is any, of a slice |
/// | A cell's writers | any threads at once | one handle |
/// | A store | O(log n) steps | O(n) steps, and allocates |
/// | A scan | a 128-bit load | mostly a 64-bit load, which misses the cache only for a new answer |
/// | Memory | about 13 bytes a cell | n values for each writer |
///
/// There is no way to read one cell. It runs ahead of the fold, so a later scan could miss what it
/// showed.
///
/// # Combining
///
/// The [`combine`](crate::combine) module has the usual functions. One of your own must be
/// associative, and depend on its arguments alone. It need not commute: its first argument comes from
/// the lower cells. An [`Inline`](crate::Inline) carries several fields:
///
/// ```
/// use f_snapshot::{Fold, Inline, NoUninit};
///
/// #[derive(Clone, Copy, NoUninit)]
/// #[bytemuck(crate = "f_snapshot::bytemuck")]
/// #[repr(C)]
/// struct Load { queued: u32, worker: u32 }
///
/// let loads = (0..100).map(|worker| Inline(Load { queued: 5, worker }));
/// let idlest = Fold::new(loads, |a, b| if b.queued < a.queued { b } else { a })?;
/// idlest.store(42, Inline(Load { queued: 1, worker: 42 }));
/// assert_eq!(idlest.scan().worker, 42);
/// # Ok::<(), f_snapshot::Error>(())
/// ```
///
/// It runs in the constructor and in stores, perhaps in several at once, and never in a scan. It may
/// be given values that the cells never held together, so it must accept any: add with
/// `wrapping_add`, and not with `+`.
///
/// A cell cannot hold an `Arc`, and the function must be able to cross threads:
///
/// ```
/// # use {f_snapshot::Fold, std::sync::Arc};
/// let cap = Arc::new(9);
/// let _ = Fold::new([1], move |a, b| a.max(b).min(*cap));
/// ```
/// ```compile_fail,E0277
/// # use {f_snapshot::Fold, std::sync::Arc};
/// let _ = Fold::new([Arc::new(1)], |a, _| a);
/// ```
/// ```compile_fail,E0277
/// # use {f_snapshot::Fold, std::rc::Rc};
/// let cap = Rc::new(9);
/// let _ = Fold::new([1], move |a, b| a.max(b).min(*cap));
/// ```
#[doc(alias("reduce", "f-array", "segment tree"))]
pub struct Fold<T: Value + Copy>(Arc<Shared<T>>);

/// [`Tree::store`], compiled for one function. That costs one indirect call, and not one per child.
type Store<T> = dyn Fn(&Tree<T>, usize, T) + Send + Sync;

struct Shared<T: Value + Copy> {
    tree: Tree<T>,
    store: NoAbort<Box<Store<T>>>,
}

impl<T: Value + Copy> Fold<T> {
    /// An array with these values, which are folded with [`combine`](Fold#combining).
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if there are no values, [`Error::TooLarge`] past the [limit](Fold),
    /// [`Error::OutOfMemory`], and [`Error::NoWideCas`] on a processor without a 128-bit
    /// compare-and-swap.
    ///
    /// # Panics
    ///
    /// If `combine` panics on the initial values.
    pub fn new(
        initial: impl IntoIterator<Item = T>,
        combine: impl Fn(T, T) -> T + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        const { T::FITS_WORD };
        let cells = limits::collect_cells(initial.into_iter().map(Register::new), MAX_CELLS)?;
        limits::check_count("the number of cells", cells.len(), MAX_CELLS)?;
        let tree = Tree::new(cells.into_boxed_slice(), &combine)?;
        let store = move |tree: &Tree<T>, index, value| tree.store(index, value, &combine);
        Ok(Self(Arc::new(Shared { tree, store: NoAbort::new(Box::new(store)) })))
    }

    /// Sets cell `index`. It takes at most 22 steps for each of ⌈log₈ n⌉ levels, or for one if n is
    /// 1, and stops early where a part of the fold stays as it was.
    ///
    /// # Panics
    ///
    /// If `index` is out of range, before anything is written.
    ///
    /// If `combine` panics. The value then stays in its cell, as if this thread had stalled, and
    /// may take effect with any later store.
    #[inline]
    #[track_caller]
    pub fn store(&self, index: usize, value: T) {
        limits::check_index(index, self.len());
        (self.0.store)(&self.0.tree, index, value);
    }

    /// The fold of the values that all cells had at one moment during the call. It takes one step.
    #[inline]
    #[must_use]
    pub fn scan(&self) -> T {
        self.0.tree.scan()
    }

    prims::length!(|this| this.0.tree.len());
}

impl<T: Value + Copy> Clone for Fold<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

// A store that panics is one that has stalled, which no other operation minds.
impl<T: Value + Copy> UnwindSafe for Fold<T> {}

impl<T: Value + Copy> RefUnwindSafe for Fold<T> {}

impl<T: Value + Copy> fmt::Debug for Fold<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fold").field("len", &self.len()).finish_non_exhaustive()
    }
}
