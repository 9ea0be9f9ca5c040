//! The algorithms that a [`Snapshot`](crate::Snapshot) or a [`CSnap`](crate::CSnap) can run.
//!
//! All have the same behaviour, and differ in cost.
//!
//! # For a `Snapshot`
//!
//! With m cells and n = `max_writers`:
//!
//! | Marker | Steps of a cell operation | Steps of a scan | Spare rows of m cells |
//! |---|---|---|---|
//! | [`Tuned`] | 2, or at most 8 during a scan | at most 2m + 3⌈m/64⌉ + p + 2 | n + ⌈n/p⌉ + 1 |
//! | [`TOpt`] | at most 6 | at most 3m + 1 | one, allocated by each scan |
//! | [`Rt`] | at most 8 | at most 5m + n + 1 | n + 2 |
//! | [`RtOpt`] | at most 8 | at most 5m + p + 1 | n + 2⌈n/p⌉ + 1 |
//!
//! A step is one access to shared memory. The *pace* p is how many writers' announcements one scan
//! reads: max(16, m/16) for `Tuned`, m by default for `RtOpt`, and never more than n. With `Arc`
//! values a `Tuned` scan may take 2m + 2⌈m/64⌉ more steps, to let go of the values saved for it.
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
//! | Marker | Steps of a cell operation | Steps of a scan |
//! |---|---|---|
//! | [`Tuned`] | 2, or at most 16 during a scan | m + ⌈m/64⌉ + 8 when quiet, and at most 4m + 2⌈m/64⌉ + 12 |
//! | [`Clearing`] | at most 5 | at most 12m + 9 |
//!
//! With `Arc` values `Tuned` may take 4 more steps in a cell operation, and 3m more in a scan.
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

/// A marker for a [`Snapshot`](crate::Snapshot). The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// A marker for a [`CSnap`](crate::CSnap). The trait is sealed.
pub trait CSnapAlgorithm: BuildJoint + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest correct configuration, and the default. What it does inside may change.
///
/// In a `Snapshot`, a spare cell takes 8 bytes and a bit, and with inline values nothing is
/// allocated after construction. A replaced `Arc` that a scan needed is let go when that scan ends.
/// If its writer was still in mid-operation then, it stays until a later scan reuses the row, which
/// in a `CSnap` is the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's T-Opt, in its pointer form (Algorithm 5).
///
/// Each scan allocates a row of 16 bytes per cell, and every operation pins the reclaimer, even
/// with inline values. Up to m replaced `Arc`s stay until the next scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "T-Opt")]
pub struct TOpt;

/// The paper's RT (Algorithm 2).
///
/// A spare cell takes 16 bytes. With inline values nothing is allocated after construction. A
/// replaced `Arc` may stay in a spare row until a scan reuses that row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "RT")]
pub struct Rt;

/// The paper's RT-Opt (Algorithm 3): as [`Rt`], but a scan reads only some of the announcements.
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
/// A scan makes two passes. Each allocates a view, and clears every cell's entry with a 128-bit
/// compare-and-swap, so it is far slower than with [`Tuned`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "C-Snap")]
pub struct Clearing;

impl Algorithm for Tuned {}
impl Algorithm for TOpt {}
impl Algorithm for Rt {}
impl Algorithm for RtOpt {}

impl CSnapAlgorithm for Tuned {}
impl CSnapAlgorithm for Clearing {}
