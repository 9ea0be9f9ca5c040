//! An associative function of all cells, kept up to date in O(log m) steps for m cells.

mod tree;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS};
use prims::register::Register;
use prims::{Error, Integer, NoAbort, Value};

use self::tree::Tree;

/// An array of small values whose minimum, maximum, sum or other fold is read in one step.
///
/// Any thread may store to any cell, and any number may scan. None of them needs a handle.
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
/// Clones refer to the same array, and the last to be dropped frees it.
///
/// # How it works
///
/// The cells are the leaves of a tree, in which each node holds the fold of up to eight children. A
/// store writes its cell and recomputes the nodes above it, and a scan loads the root. A store that
/// loses two races at one node moves on, since the winner of the second has included its value.
///
/// # Guarantees
///
/// - **Consistency.** All calls appear to happen one at a time, each at some moment while it runs.
/// - **Progress.** [`scan`](Self::scan), [`store`](Self::store) and [`load`](Self::load) are wait-free:
///   each ends within a fixed number of steps, or accesses to shared memory, whatever other threads
///   do. [`store_max`](Self::store_max) and [`store_min`](Self::store_min) retry on some
///   processors. On Armv8.0 a 128-bit access is itself a retry loop, so there every call is only
///   lock-free.
/// - **Where it is safe to call.** After the constructor nothing allocates, locks or uses thread-local
///   storage, unless your function does. So it is safe on a real-time thread, in a signal handler,
///   inside an allocator and in the child of a `fork`. Let another thread drop the last clone.
/// - **Memory.** A cell takes about 13 bytes, and a stalled thread holds nothing back.
/// - **Limits.** The number of cells is fixed. See [`new`](Self::new) for how many there can be.
///   The processor must have a 128-bit compare-and-swap.
///
/// # `Fold` or `Snapshot`?
///
/// Pick `Fold` wherever it fits, unless a scan must be as cheap as it can be.
///
/// | For m cells | `Fold` | [`Snapshot`](crate::Snapshot) |
/// |---|---|---|
/// | Values | A cell holds up to 8 plain bytes. | A cell holds anything. |
/// | Function | It combines two values, and is associative. | It is any function of a slice. |
/// | Writers | Any threads may write a cell at once. | Each cell has one writer's handle. |
/// | Store | It takes O(log m) steps. | It takes O(m) steps, and allocates. |
/// | Scan | It is a 128-bit load. | It is usually a 64-bit load, which misses the cache only for a new answer. |
/// | Memory | It grows with m. | Each writer keeps a copy of all m values. |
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
/// The function runs in the constructor, in stores and in loads, perhaps in several at once. It
/// never runs in a scan. It may be given values that the cells never held together, so it must
/// accept any: add with `wrapping_add`, and not with `+`.
///
/// # A fold that may be empty
///
/// An empty list has no minimum, so the constructor refuses one. Add a spare cell that holds a
/// value which your function ignores, such as `u64::MAX` for a minimum or 0 for a sum. The same
/// value can stand for a cell that is not in use.
///
/// ```
/// use f_snapshot::{Fold, combine};
///
/// const UNUSED: u64 = u64::MAX;
/// let new = |offsets: &[u64]| Fold::new(offsets.iter().copied().chain([UNUSED]), combine::Min);
/// let lowest = |offsets: &Fold<u64>| Some(offsets.scan()).filter(|&offset| offset != UNUSED);
///
/// assert_eq!(lowest(&new(&[])?), None);
///
/// let offsets = new(&[30, 20])?;
/// offsets.store(1, UNUSED);
/// assert_eq!(lowest(&offsets), Some(30));
/// offsets.store(0, UNUSED);
/// assert_eq!(lowest(&offsets), None);
/// # Ok::<(), f_snapshot::Error>(())
/// ```
#[doc(alias("reduce", "f-array", "segment tree"))]
pub struct Fold<T: Value + Copy>(Arc<Shared<T>>);

/// [`Tree::carry_up`], compiled for one function. That costs one indirect call, and not one per child.
type CarryUp<T> = dyn Fn(&Tree<T>, usize) + Send + Sync;

struct Shared<T: Value + Copy> {
    tree: Tree<T>,
    carry_up: NoAbort<Box<CarryUp<T>>>,
}

impl<T: Value + Copy> Fold<T> {
    /// An array with these values, which are folded with [`combine`](Fold#combining).
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if there are no values, [`Error::TooLarge`] for more than 2²⁶,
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
        let carry_up = move |tree: &Tree<T>, index| tree.carry_up(index, &combine);
        Ok(Self(Arc::new(Shared { tree, carry_up: NoAbort::new(Box::new(carry_up)) })))
    }

    /// Writes `value` to the cell, and brings the fold up to date.
    ///
    /// For m cells the tree has ⌈log₈ m⌉ levels, or one for a single cell. On each level a store
    /// takes at most 22 steps, and calls the function at most 14 times. If no other store overlaps
    /// it, it takes about 11 steps on each. It can stop early at a node whose value stays the same,
    /// which takes 12 steps in all if that is the first node.
    ///
    /// # Panics
    ///
    /// If `index` is out of range, before anything is written.
    ///
    /// If `combine` panics. The value then stays in its cell, as if this thread had stalled, and
    /// may take effect with any later store or load.
    #[inline]
    #[track_caller]
    pub fn store(&self, index: usize, value: T) {
        self.apply(index, |cell| cell.store(value));
    }

    /// Writes `value` to the cell if it is greater than what the cell holds.
    ///
    /// Use it when several threads report the progress of one cell, and an older report may arrive
    /// last. Once it returns, scans reflect a value at least this great, even if it was another
    /// thread that wrote it.
    ///
    /// ```
    /// use f_snapshot::{Fold, combine};
    ///
    /// let watermark = Fold::new([0_u64, 50], combine::Min)?;
    /// watermark.store_max(0, 20);
    /// watermark.store_max(0, 10); // a late report
    /// assert_eq!(watermark.scan(), 20);
    /// # Ok::<(), f_snapshot::Error>(())
    /// ```
    ///
    /// It costs what [`store`](Self::store) does, whether or not it changes the cell. But x86-64 has no
    /// atomic maximum, and nor has Armv8.0. There it retries a compare-and-swap of the cell, and so is
    /// only lock-free: other writers of the same cell can delay it.
    ///
    /// # Panics
    ///
    /// As [`store`](Self::store) does.
    #[inline]
    #[track_caller]
    #[doc(alias = "fetch_max")]
    pub fn store_max(&self, index: usize, value: T)
    where
        T: Integer,
    {
        self.apply(index, |cell| cell.fetch_max(value));
    }

    /// Writes `value` to the cell if it is less than what the cell holds.
    ///
    /// It is the mirror of [`store_max`](Self::store_max), and retries on the same processors.
    ///
    /// # Panics
    ///
    /// As [`store`](Self::store) does.
    #[inline]
    #[track_caller]
    #[doc(alias = "fetch_min")]
    pub fn store_min(&self, index: usize, value: T)
    where
        T: Integer,
    {
        self.apply(index, |cell| cell.fetch_min(value));
    }

    /// Reads one cell. Every later scan reflects that value of the cell, or a newer one.
    ///
    /// It is wait-free, but costs as much as a [`store`](Self::store), and writes shared memory: the
    /// thread that wrote the value may not have brought the fold up to date yet, so this call does.
    /// Loads of several cells are not of one moment.
    ///
    /// ```
    /// use f_snapshot::{Fold, combine};
    ///
    /// let offsets = Fold::new([70_u64, 12, 95], combine::Min)?;
    /// let laggard = (0..offsets.len()).min_by_key(|&partition| offsets.load(partition));
    /// assert_eq!((laggard, offsets.scan()), (Some(1), 12));
    /// # Ok::<(), f_snapshot::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `index` is out of range, or if `combine` panics. The cell is unchanged then.
    #[inline]
    #[must_use]
    #[track_caller]
    #[doc(alias = "get")]
    pub fn load(&self, index: usize) -> T {
        self.apply(index, Register::load)
    }

    /// The fold of the values that all cells had at one moment during the call. It takes one step.
    #[inline]
    #[must_use]
    pub fn scan(&self) -> T {
        self.0.tree.scan()
    }

    prims::length!(|this| this.0.tree.len());

    /// Runs `operation` on a cell, and carries the cell up. It must do that even if the operation
    /// wrote nothing, since the thread that wrote what it found may have stalled.
    #[inline]
    #[track_caller]
    fn apply<R>(&self, index: usize, operation: impl FnOnce(&Register<T>) -> R) -> R {
        limits::check_index(index, self.len());
        let result = operation(self.0.tree.cell(index));
        (self.0.carry_up)(&self.0.tree, index);
        result
    }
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

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
