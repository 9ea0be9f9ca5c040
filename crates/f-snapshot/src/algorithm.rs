//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! Both have the same behaviour, and differ in cost. With n cells and s = `max_scanners`:
//!
//! | Marker | Steps of a store | Steps of a scan | Most cells |
//! |---|---|---|---|
//! | [`Tuned`] | at most n + 7 alone, and 4n + 11 | 1, or 2 after the answer has changed | 65,536 |
//! | [`BoundedFlags`] | at most 2⌈log₂ n⌉(2n + 1) + 9n + s + 6 | 3n − 2 alone, and at most 6n − 5 | 1,024 |
//!
//! A step is one access to shared memory.
//!
//! ```
//! use f_snapshot::{Snapshot, algorithm::BoundedFlags};
//!
//! let agree = |names: &[&'static str]| names[0] == names[1];
//! let names = Snapshot::with_algorithm(["oak", "elm"], 1, agree, BoundedFlags)?;
//! names.writer(0)?.store("elm");
//! assert!(names.scanner()?.scan());
//! # Ok::<(), f_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::Build;

/// A marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest correct configuration, and the default. What it does inside may change.
///
/// A scan is one 64-bit load while the answer stays the same, however many stores go by. (An
/// `Arc` is the same only if it is the same allocation.) It gives
/// up the paper's bounded registers, since scans read 64-bit version numbers, and it needs a
/// 128-bit compare-and-swap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's algorithm, from reads and writes of single-writer registers, in O(n log n) steps.
///
/// A scan touches no cell value and no growing counter: if there are finitely many answers, all
/// that it reads and writes has finitely many states. Every operation pins the reclaimer. Stores
/// allocate, and take memory up to O(n² log n): about 6 MB for 256 cells.
///
/// The paper's scan takes a snapshot of the writers' flags. This one compares them two at a time, in
/// a knockout. That is our departure: it needs no snapshot from bounded registers, and takes O(n)
/// steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "Amram")]
pub struct BoundedFlags;

impl Algorithm for Tuned {}
impl Algorithm for BoundedFlags {}
