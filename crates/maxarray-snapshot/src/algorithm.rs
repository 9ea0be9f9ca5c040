//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! An *algorithm marker* is a value that you pass to
//! [`with_algorithm`](crate::Snapshot::with_algorithm) to select one. Scans return the same results
//! with each of them. They differ in cost, and in how closely they follow the paper.
//!
//! | Marker | What it is | Steps of a store | Steps of a scan | Most cells |
//! |---|---|---|---|---|
//! | [`Tuned`] | Our own algorithm, and the default. | O(log m) | 1 | 2²⁴ |
//! | [`Preallocated`] | The paper's algorithm, from reads and writes alone, for a limited number of stores. | O(log³ m) amortized | O(log m) amortized | 32 |
//! | [`ReadWrite`] | The paper's algorithm for any number of stores. It recycles memory with compare-and-swap. | O(log³ m) amortized | O(log m) amortized | 1,024 |
//!
//! Here m is the number of cells, and a *step* is one access to shared memory. *Amortized* means
//! averaged over all operations of a run.
//!
//! ```
//! use maxarray_snapshot::{Snapshot, algorithm::Preallocated};
//!
//! let cells = Snapshot::with_algorithm([1, 2, 3], Preallocated::for_stores(1000))?;
//! cells.writer(0)?.store(7);
//! assert_eq!(cells.scanner().scan().to_vec(), [7, 2, 3]);
//! # Ok::<(), maxarray_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::Build;

/// An algorithm marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest algorithm, and the default. What it does inside may change.
///
/// It keeps the paper's tree of views, and orders each node's views with a compare-and-swap of one
/// word. With m cells, a store takes at most 11⌈log₄ m⌉ + 1 steps, or 12 if m is 4 or less. A scan
/// takes one step.
///
/// A cell takes about 62 bytes beside its value. A store allocates the value, and a node of 56 bytes
/// for each level of the tree, or two if it meets another store there. A scan allocates nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's snapshot (Algorithm 2) from reads and writes alone, for a limited number of stores.
///
/// The paper assumes infinite arrays that exist from the start. The constructor makes as much of
/// them as the given number of stores to each cell can reach. After that, **every step of every
/// operation is a read or a write**, which is the paper's result. A store still allocates its views,
/// and every operation pins the reclaimer. Those use other instructions, and do not count as steps.
///
/// It is here for study. It runs the same code as [`ReadWrite`], within the same bounds on steps.
///
/// # Limits
///
/// Let k be the number of cells, rounded up to a power of two and at least 2. The arrays take
/// roughly 64k³ bytes for each store that a cell may have, so the limit is 2²⁴ / k³ stores, where
/// they take about a gigabyte. The constructor returns [`Error::TooLarge`](crate::Error::TooLarge)
/// past that or with more than 32 cells, and [`Error::TooSmall`](crate::Error::TooSmall) for zero
/// stores.
///
/// | Cells | 2 | 4 | 8 | 16 | 32 |
/// |---|--:|--:|--:|--:|--:|
/// | Most stores to each | 2,097,152 | 262,144 | 32,768 | 4,096 | 512 |
///
/// One store too many panics. It has changed nothing by then, so scans and the other cells' stores
/// go on working. Every value that was ever stored is kept until the object is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preallocated {
    max_stores: usize,
}

impl Preallocated {
    /// Makes room for `max_stores` stores to each cell. They are counted over all the writers that
    /// the cell ever has.
    #[must_use]
    pub const fn for_stores(max_stores: usize) -> Self {
        Self { max_stores }
    }

    /// The most stores to each cell.
    #[must_use]
    pub const fn max_stores(self) -> usize {
        self.max_stores
    }
}

/// Makes room for 100 stores to each cell.
impl Default for Preallocated {
    fn default() -> Self {
        Self::for_stores(100)
    }
}

/// The paper's snapshot (Algorithm 2), changed to run for ever in bounded memory.
///
/// A scan only reads, but **every store uses compare-and-swap**, which the paper does not allow. The
/// paper's infinite arrays are rings here, and its trees of bits grow as they are reached. A
/// compare-and-swap puts each new entry or node in its place, and all other steps are reads and
/// writes. [`Preallocated`] does without it.
///
/// It is here for study. With m cells and h = ⌈log₂ m⌉, the tests hold the mean steps of a store to
/// 24(h + 1)³, which is hundreds at 4 cells and thousands at 32, and those of a scan to 4h + 5. A
/// single store can take O(m²) steps, and a single scan 4m + 2⌈2 log₂ m⌉ + 7, or 13 with one cell.
///
/// A cell takes about 1.1 KB at first. Memory then rises and falls as the run goes on, and peaks at
/// O(m² log m). That is over 100 MB at 256 cells, and some gigabytes at 1,024.
///
/// Recent views are kept for slow operations, and with them replaced values. Such a value is dropped
/// once later stores have pushed those views out, or else with the object. If no other store overlaps
/// them, 2m + 2 stores to its cell are enough.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "UnLimSnapshot")]
pub struct ReadWrite;

/// [`ReadWrite`] with the smallest segments that are still correct, so that short tests reach its
/// retries and its helping.
#[cfg(snapshot_model)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cramped;

impl Algorithm for Tuned {}
impl Algorithm for Preallocated {}
impl Algorithm for ReadWrite {}
#[cfg(snapshot_model)]
impl Algorithm for Cramped {}
