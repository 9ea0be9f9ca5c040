//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! An *algorithm marker* is a value that you pass to
//! [`with_algorithm`](crate::Snapshot::with_algorithm) to select one. Scans return the same results
//! with each of them. They differ in cost, and in how closely they follow the paper.
//!
//! | Marker | What it is | Steps of a store | Steps of a scan |
//! |---|---|---|---|
//! | [`Tuned`] | It is our own algorithm, and the default. | O(log m) | O(1) |
//! | [`Preallocated`] | It is the paper's algorithm, from reads and writes alone, for a limited number of stores. | O(log³ m) amortized | O(log m) amortized |
//! | [`ReadWrite`] | It is the paper's algorithm for any number of stores. It recycles memory with compare-and-swap. | O(log³ m) amortized | O(log m) amortized |
//!
//! Here m is the number of cells, and a *step* is one access to shared memory. *Amortized* means
//! averaged over all operations of a run. The paper's algorithms allow [far fewer
//! cells](crate::Snapshot::with_algorithm).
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
/// A cell takes about 62 bytes beside its value. A store allocates the value, and a node of 56
/// bytes for each level of the tree. It allocates a second node on any level where it meets another
/// store. A scan allocates nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's snapshot (Algorithm 2) from reads and writes alone, for a limited number of stores.
///
/// The paper assumes infinite arrays that exist from the start. You say how many stores each cell
/// may have, and the constructor makes the part of each array that those can reach. After that,
/// **every step of every operation is a read or a write**, which is the paper's result. A store
/// still allocates its views, and every operation [pins](crate::reclaim#pinning). Those use other
/// instructions, and do not count as steps.
///
/// It is here for study. It runs the same code as [`ReadWrite`], within the same bounds on steps.
///
/// # Limits
///
/// Let k be the number of cells, rounded up to a power of two and at least 2. The arrays take
/// roughly 64k³ bytes for each store that a cell may have, so the limit is 2²⁴ / k³ stores, where
/// they take about a gigabyte. The constructor returns [`Error::TooLarge`](crate::Error::TooLarge)
/// past that, and [`Error::TooSmall`](crate::Error::TooSmall) for zero stores.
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
/// It is here for study. The tests hold it to these bounds for m cells. The mean of a store is
/// hundreds of steps at 4 cells, and thousands at 32.
///
/// | Operation | Mean steps over a run | Most steps of one call |
/// |---|---|---|
/// | Store | 24(⌈log₂ m⌉ + 1)³ | O(m²) |
/// | Scan | 4⌈log₂ m⌉ + 5 | 4m + 2⌈2 log₂ m⌉ + 7, or 13 for one cell |
///
/// A cell takes about 1.1 KB at first. Memory then rises and falls as the run goes on, and peaks at
/// O(m² log m). That is over 100 MB at 256 cells, and some gigabytes at 1,024.
///
/// Recent views are kept in case a slow operation needs them, and they keep replaced values alive.
/// Such a value is dropped once later stores have pushed those views out, or else with the object.
/// That takes at most 2m + 2 stores to the value's cell, if no other store overlaps them.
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
