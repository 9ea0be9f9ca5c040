//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! Each type here is an *algorithm marker*, which you pass to `with_algorithm`. All the algorithms
//! behave alike, and differ only in cost. The default is [`Tuned`], and the others are the paper's.
//!
//! A *step* is one access to shared memory. The array has m cells, and n is `max_handles`. A scan reads
//! x cells.
//!
//! A scan that wants help *announces* its cells. With `Tuned` only a disturbed scan does that.
//! Let h be the number of announced scans that run beside a store. The store helps those that read
//! its cell, and y is the number of cells that they read between them. An operation is
//! *uncontended* if no other overlaps it.
//!
//! | Marker | Steps of an uncontended store | Most steps of a store | Steps of an uncontended scan | Most steps of a scan | Bytes per inline cell |
//! |---|---|---|---|---|---|
//! | [`Tuned`] | 2 | (n + 1)y + 2h + 4 | 2x − 1 | (n + 7)x + 6 | 24 |
//! | [`ReadWrite`] | n + 1 | (n + 1)(y + 1) + 3h | 2x + 3 | (n + 1)x + 4 | 16 |
//! | [`PerComponent`] | n + 1 | (n + 1)(y + 1) + 3h | at most 4x + 1 | (n + 3)x + 2 | 16 + n/8 |
//! | [`LlSc`] | 2 | (n + 1)y + 2h + 2 | 2x + 6 | (n + 1)x + 6 | 16 |
//! | [`Full`] | 2m + 2 | (n + 1)m + 3 | 2m | (n + 1)m + 1 | 16 |
//!
//! - A `load` takes one step with every marker.
//! - With more than 64 handles, `Tuned` and `LlSc` take up to 2 more steps in a scan that announces
//!   itself. A store beside such a scan takes ⌈n/64⌉ more.
//! - For `Tuned`, x counts a repeated cell each time that it is listed. A scan that is longer than its
//!   scanner's last one takes one more step.
//! - An `Arc` value is kept with its stamp in an allocation of 32 bytes. That makes a cell 24 bytes larger.
//!
//! ```
//! use partial_snapshot::{Snapshot, algorithm::ReadWrite};
//!
//! let cells = Snapshot::with_algorithm([1, 2, 3], 8, ReadWrite)?;
//! cells.writer()?.store(0, 7);
//! assert_eq!(cells.scanner()?.scan(&[2, 0]), [3, 7]);
//! # Ok::<(), partial_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use prims::Value;

use crate::active::{CountedSet, OneSet, PackedSet, SetPerCell};
use crate::engine::Build;
use crate::full::AlwaysHelp;
use crate::helping::Helping;
use crate::post::{Mailboxes, Matrix};

/// An algorithm marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest algorithm here, and the default. What it does inside may change.
///
/// A scan tries twice on its own before it asks for help. With inline values, a scan that does not
/// ask never [pins](crate::reclaim#pinning), and allocates only to grow its scanner's buffer. A
/// store of an inline value does neither, unless a scan of its cell has asked for help.
///
/// The array keeps the last help that each scanner was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's algorithm from read/write registers (Figures 2 and 3).
///
/// It keeps the last help that each handle gave to each other, which takes 8n² bytes besides the help
/// itself. So it allows [fewer handles](crate::Snapshot::with_algorithm). Every scan allocates and
/// pins. A store pins if any scan is running, and allocates if it helps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadWrite;

/// The variant of [`ReadWrite`] that lists the running scans of each cell separately (section 6.2).
///
/// A store does not even look at scans of other cells, and so does not pin for them. The cells are
/// grouped in blocks of 64, and a scan takes 2 steps for each block that it reads from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PerComponent;

/// The paper's algorithm from load-linked/store-conditional registers (Figures 5 and 6).
///
/// It needs only one register for each handle. It allocates and pins where [`ReadWrite`] does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "LL/SC")]
pub struct LlSc;

/// The paper's full snapshot (Figure 7).
///
/// Every scan and every store reads all cells, allocates and pins. It keeps a copy of the array for
/// each writer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Full;

/// [`Tuned`] with no tries of its own, so that short models reach its helping.
#[cfg(snapshot_model)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Impatient;

macro_rules! algorithms {
    ($($(#[$meta:meta])* $marker:ty: $engine:ty, $tries:literal;)*) => {$(
        $(#[$meta])*
        impl Algorithm for $marker {}

        $(#[$meta])*
        impl Build for $marker {
            const QUICK_TRIES: usize = $tries;

            type Engine<T: Value> = $engine;
        }
    )*};
}

algorithms! {
    Tuned: Helping<CountedSet, Mailboxes<T>>, 2;
    ReadWrite: Helping<OneSet, Matrix<T>>, 0;
    PerComponent: Helping<SetPerCell, Matrix<T>>, 0;
    LlSc: Helping<PackedSet, Mailboxes<T>>, 0;
    Full: AlwaysHelp<T>, 0;
    #[cfg(snapshot_model)]
    Impatient: Helping<CountedSet, Mailboxes<T>>, 0;
}
