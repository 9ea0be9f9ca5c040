//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! An *algorithm marker* is a value that you pass to
//! [`with_algorithm`](crate::Snapshot::with_algorithm) to select one. Scans return the same results
//! with each of them. They differ in cost, and in how closely they follow the paper.
//!
//! | Marker | What it is | Steps of a store | Steps of a scan |
//! |---|---|---|---|
//! | [`Tuned`] | It is our own algorithm, and the default. | O(m) | O(1) |
//! | [`SnapshotOfFlags`] | It is the paper's algorithm, on a simpler and slower inner snapshot than the one that it cites. | O(m²) | O(m²) |
//! | [`BoundedFlags`] | It is the paper's store with a scan of our own, which together meet the paper's bound. | O(m log m) | O(m) |
//!
//! On this page m is the number of cells, and s is `max_scanners`. A *step* is one access to shared
//! memory, and an operation is *uncontended* if no store overlaps it. The paper's algorithms allow
//! [far fewer cells](crate::Snapshot::with_algorithm).
//!
//! ```
//! use f_snapshot::{Snapshot, algorithm::SnapshotOfFlags};
//!
//! let agree = |names: &[&'static str]| names[0] == names[1];
//! let names = Snapshot::with_algorithm(["oak", "elm"], 1, agree, SnapshotOfFlags)?;
//! names.writer(0)?.store("elm");
//! assert!(names.scanner()?.scan());
//! # Ok::<(), f_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::Build;

/// An algorithm marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest algorithm, and the default. What it does inside may change.
///
/// A scan is one 64-bit load while the answer stays the same, however many stores go by. It takes a
/// second step if the answer has changed since this scanner's last scan, or is about to. An `Arc`
/// counts as the same answer only if it is the same allocation.
///
/// A store takes m + 7 steps uncontended, and at most 4m + 11. It makes one allocation, and calls the
/// function at most twice.
///
/// A cell that holds a `u64` takes 64 bytes. For each cell, each writer also keeps a clone of the
/// value and 8 bytes more.
///
/// The paper's scans touch only registers that have finitely many states. This algorithm gives that
/// up, since its scans read version numbers that keep growing. It needs a 128-bit compare-and-swap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's algorithm, from reads and writes of single-writer registers.
///
/// Each writer publishes a *flag*, which has its answer and says which other writers it has
/// overtaken. A scan takes a snapshot of the flags, and returns the answer of the newest. It touches
/// no cell value and no growing counter: if there are finitely many answers, all that it reads and
/// writes has finitely many states.
///
/// **It takes O(m²) steps, where the paper has O(m log m).** The paper cites a snapshot from bounded
/// registers with that bound, and ours is the simpler one of Afek et al. [`BoundedFlags`] is how this
/// crate meets the paper's bound.
///
/// A scan takes 4m steps uncontended, and at most 4m(m + 1). A store takes at most
/// 4m² + 2(2m + 1)⌈log₂ m⌉ + 10m + s + 7 steps, and calls the function once. Every operation
/// allocates and [pins](crate::reclaim#pinning). Memory can reach O(m³) bytes, which is tens of
/// megabytes at 256 cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "Amram")]
pub struct SnapshotOfFlags;

/// The paper's algorithm with a scan of our own, from reads and writes, in O(m log m) steps.
///
/// It shares everything with [`SnapshotOfFlags`] but how the flags are published and read, and its
/// scans too touch only registers with finitely many states. In place of a snapshot, a scan compares
/// the flags two at a time, in a *knockout*. **The paper's proof does not cover that.** It rests on our
/// own argument, and on model checks.
///
/// A scan takes 3m − 2 steps uncontended, and at most 6m − 5. It [pins](crate::reclaim#pinning),
/// and allocates nothing. A store takes at most 2(2m + 1)⌈log₂ m⌉ + 9m + s + 6 steps, calls the
/// function once, pins and allocates. Memory reaches O(m² log m) bytes once every cell has been
/// written, which is about 6 MB at 256 cells. Each scanner adds 9 bytes to each cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "Amram")]
pub struct BoundedFlags;

impl Algorithm for Tuned {}
impl Algorithm for SnapshotOfFlags {}
impl Algorithm for BoundedFlags {}
