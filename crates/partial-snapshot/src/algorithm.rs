//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! All have the same behaviour, and differ in cost. For a scan of x out of m cells, with
//! n = `max_handles`:
//!
//! | Marker | Steps of a quiet store | Steps of a quiet scan | Most cell reads of a scan |
//! |---|---|---|---|
//! | [`Tuned`] | 2 | 2x − 1, all reads | (n + 5)x |
//! | [`ReadWrite`] | n + 1 | 2x + 3 | (n + 1)x |
//! | [`PerComponent`] | n + 1 | at most 4x + 1 | (n + 1)x |
//! | [`LlSc`] | 2 | 2x + 6 | (n + 1)x |
//! | [`Full`] | 2m + 2 | 2m | (n + 1)m |
//!
//! A step is one access to shared memory. Above 64 handles, `Tuned` and `LlSc` take two steps in
//! place of one to join or leave the active set. A `Tuned` scan that is longer than the scanner's
//! last reads one cell more. A store that helps reads the cells of those scans at most n + 1 times.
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

use crate::active::{CountedSet, OneSet, Packed, SetPerCell};
use crate::engine::Build;
use crate::full::AlwaysHelp;
use crate::helping::Helping;
use crate::post::{Mailboxes, Matrix};

/// A marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest correct configuration, and the default. What it does inside may change.
///
/// A scan tries twice on its own before it asks for help. With inline values, a scan that does not
/// ask and a store that gives none neither allocate nor pin, once the scanner's buffer has grown.
/// A cell takes 24 bytes, or 48 beside an `Arc` value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's algorithm from read/write registers (Figures 2 and 3).
///
/// It has a register for each pair of handles, and so takes at most 4,096. Every scan allocates and
/// pins the reclaimer. The active set is made of reads and writes too, so every store reads a word
/// for each of `max_handles`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadWrite;

/// As [`ReadWrite`], with an active set for each cell (section 6.2), so that a store does not even
/// look at scans of other cells. Each cell takes one more bit per handle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PerComponent;

/// The paper's algorithm from LL/SC (Figures 5 and 6), with one register per handle. Its active set
/// uses fetch-and-add. Every scan allocates and pins the reclaimer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "LL/SC")]
pub struct LlSc;

/// The paper's full snapshot (Figure 7). Every scan and every store reads all cells, allocates and
/// pins the reclaimer.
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
    LlSc: Helping<Packed, Mailboxes<T>>, 0;
    Full: AlwaysHelp<T>, 0;
    #[cfg(snapshot_model)]
    Impatient: Helping<CountedSet, Mailboxes<T>>, 0;
}
