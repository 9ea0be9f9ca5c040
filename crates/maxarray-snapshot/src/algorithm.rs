//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! Both have the same behaviour, and differ in cost. With n cells:
//!
//! | Marker | Steps of a store | Steps of a scan | Most cells |
//! |---|---|---|---|
//! | [`Tuned`] | at most 11⌈log₄ n⌉ + 1, and 12 up to n = 4 | 1 | 2²⁴ |
//! | [`ReadWrite`] | O(log³ n), amortized | O(log n), amortized | 1,024 |
//!
//! A step is one access to shared memory.
//!
//! ```
//! use maxarray_snapshot::{Snapshot, algorithm::ReadWrite};
//!
//! let cells = Snapshot::with_algorithm([1, 2, 3], ReadWrite)?;
//! cells.writer(0)?.store(7);
//! assert_eq!(cells.scanner().scan().to_vec(), [7, 2, 3]);
//! # Ok::<(), maxarray_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::Build;

/// A marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest correct configuration, and the default. What it does inside may change.
///
/// It needs only a compare-and-swap of one word. A cell takes about 62 bytes beside its value. A
/// store allocates the value and one node of 56 bytes per level, and a scan allocates nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's snapshot (Algorithm 2), in bounded memory.
///
/// It is here for study: a store takes hundreds of steps at 4 cells and thousands at 32. Its memory
/// rises and falls as the run goes on, and peaks at O(n² log n): over 100 MB at 256 cells, and some
/// gigabytes at 1,024.
///
/// A scan only reads. **Every store uses compare-and-swap**, which the paper does not allow. The
/// paper has infinite arrays that exist from the start. Here they are rings, and trees that grow as
/// they are reached, and a compare-and-swap puts each new entry or node in its place. All other
/// steps are reads and writes.
///
/// Recent views are kept for slow operations, and with them replaced values. Such a value goes when
/// later stores have pushed those views out, which 2n + 2 stores to its cell do if no other store
/// overlaps them, or else with the object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "UnLimSnapshot")]
pub struct ReadWrite;

/// [`ReadWrite`] with the smallest segments that are still correct, so that short tests reach its
/// retries and its helping.
#[cfg(snapshot_model)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cramped;

impl Algorithm for Tuned {}
impl Algorithm for ReadWrite {}
#[cfg(snapshot_model)]
impl Algorithm for Cramped {}
