//! The algorithms that a [`Snapshot`](crate::Snapshot) or a [`CSnap`](crate::CSnap) can run.
//!
//! Each type here is an *algorithm marker*, which you pass to `with_algorithm`. All the algorithms
//! behave alike, and differ only in cost. The default is [`Tuned`], and the others are the paper's.
//!
//! A *step* is one access to shared memory, and m is the number of cells. A *cell operation* is a
//! `load`, `store`, `fetch_add` or the like. A *row* is a spare array in which writers save the
//! cells' old values for a scan. Some operations [*pin*](crate::reclaim#pinning), which is not
//! wait-free.
//!
//! # For a `Snapshot`
//!
//! Here n is `max_writers`. Each writer announces the row that it is using, and the *pace* p is how
//! many of those announcements one scan reads. The pace is max(16, m/16) for `Tuned`, and m by
//! default for `RtOpt`, but it is never more than n.
//!
//! | Marker | Most steps of a cell operation | Most steps of a scan | Rows | Bytes per cell in each row |
//! |---|---|---|---|---|
//! | [`Tuned`] | 2, or 8 during a scan | 2m + 3⌈m/64⌉ + p + 2 | n + ⌈n/p⌉ + 1 | 8⅛ |
//! | [`TOpt`] | 6 | 3m + 1 | 1, which each scan replaces | 16 |
//! | [`Rt`] | 8 | 5m + n + 1 | n + 2 | 16 |
//! | [`RtOpt`] | 8 | 5m + p + 1 | n + 2⌈n/p⌉ + 1 | 16 |
//!
//! Besides the rows, each cell takes 16 bytes. With `Arc` values a `Tuned` scan may take
//! 2m + 2⌈m/64⌉ more steps, to release the values that were saved for it.
//!
//! ```
//! use single_scanner::{Snapshot, algorithm::RtOpt};
//!
//! let cells = Snapshot::with_algorithm([1, 2, 3], 8, RtOpt::with_pace(2))?;
//! cells.writer()?.store(0, 7);
//! assert_eq!(cells.scanner()?.scan(), [7, 2, 3]);
//! # Ok::<(), single_scanner::Error>(())
//! ```
//!
//! # For a `CSnap`
//!
//! | Marker | Most steps of a cell operation | Most steps of a scan | Bytes per cell |
//! |---|---|---|---|
//! | [`Tuned`] | 2, or 16 during a scan | 4m + 2⌈m/64⌉ + 12 | 24⅛, or 32⅛ once scans have overlapped |
//! | [`Clearing`] | 5 | 12m + 9 | 32 |
//!
//! An uncontended `Tuned` scan takes m + ⌈m/64⌉ + 8 steps. With `Arc` values `Tuned` may take 4 more
//! steps in a cell operation, and 3m more in a scan.
//!
//! Every scan of a `CSnap` pins its thread. If one stalls while others go on scanning, the views that
//! those leave behind are not freed until it moves.
//!
//! ```
//! use single_scanner::{CSnap, algorithm::Clearing};
//!
//! let cells = CSnap::with_algorithm([1, 2, 3], Clearing)?;
//! cells.store(0, 7);
//! assert_eq!(cells.scan(), [7, 2, 3]);
//! # Ok::<(), single_scanner::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::{Build, BuildJoint};

/// An algorithm marker for a [`Snapshot`](crate::Snapshot). The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// An algorithm marker for a [`CSnap`](crate::CSnap). The trait is sealed.
pub trait CSnapAlgorithm: BuildJoint + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest algorithm here, and the default. What it does inside may change.
///
/// With inline values, a `Snapshot` neither allocates nor pins after construction, and its memory is
/// fixed even beside a stalled thread. A `CSnap`'s `scan_into` allocates a view only if it overlaps
/// another scan. It then shares up to two views, and makes two allocations for each.
///
/// A replaced `Arc` that was saved for a scan is released when that scan ends. If its writer is still
/// in the middle of its operation then, the `Arc` stays until a later scan reuses the row. In a
/// `CSnap`, that is the next scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's T-Opt, in the form that keeps its row behind a pointer (Algorithm 5).
///
/// Each scan allocates a row, and every operation pins, even with inline values. So memory grows
/// while a thread is stalled inside an operation. Up to m replaced `Arc`s stay until the next scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "T-Opt")]
pub struct TOpt;

/// The paper's RT (Algorithm 2), which uses a fixed set of rows again and again.
///
/// With inline values it neither allocates nor pins after construction. A replaced `Arc` may stay in
/// a row until a scan reuses that row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "RT")]
pub struct Rt;

/// The paper's RT-Opt (Algorithm 3). It is like [`Rt`], but a scan reads only some of the announcements.
///
/// As in the paper, one scan in every ⌈n/p⌉ also goes over a private list of all the rows. That takes
/// no steps, but it does take time in proportion to n.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "RT-Opt")]
pub struct RtOpt {
    pub(crate) pace: Option<usize>,
}

impl RtOpt {
    /// Makes each scan read `pace` announcements, in place of one per cell. A lower pace makes
    /// scans shorter and needs more rows.
    ///
    /// A pace above `max_writers` acts as `max_writers`. For a pace of zero the constructor
    /// returns [`Error::TooSmall`](crate::Error::TooSmall).
    #[must_use]
    pub const fn with_pace(pace: usize) -> Self {
        Self { pace: Some(pace) }
    }
}

/// The paper's C-Snap (Algorithm 4), for a `CSnap`.
///
/// A scan makes two passes. Each allocates a view, and clears every cell's saved value with a
/// 128-bit compare-and-swap, so it is far slower than with [`Tuned`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "C-Snap")]
pub struct Clearing;

impl Algorithm for Tuned {}
impl Algorithm for TOpt {}
impl Algorithm for Rt {}
impl Algorithm for RtOpt {}

impl CSnapAlgorithm for Tuned {}
impl CSnapAlgorithm for Clearing {}
