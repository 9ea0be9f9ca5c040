//! The algorithms that a [`Snapshot`](crate::Snapshot) can run.
//!
//! Each type here is an *algorithm marker*, which you pass to `with_algorithm`. The two algorithms
//! behave alike, and differ only in cost. The default is [`Tuned`], and the other is the paper's.
//!
//! Each keeps a ring of Δ past values for every cell. Here n is `max_scanners`, and r is the
//! [helping rate](RecordAfterWrite::with_helping_rate). A *step* is one access to shared memory,
//! and a call on a [`Component`](crate::Component) counts as one. A *cell operation* is a `load`,
//! `store`, `fetch_add` or the like.
//!
//! | Cost | [`Tuned`] | [`RecordAfterWrite`] |
//! |---|---|---|
//! | Steps of a click | at most 5 | at most 5 |
//! | Steps of a cell operation | 3, or at most 50 after a click | at most 48r + 73 |
//! | Steps of an observe | at most ⌈log₂ Δ⌉ + 55 | at most 5⌈log₂ Δ⌉ + 48r + 84 |
//! | Δ | 2 for n ≤ 2, and otherwise n⌈(⌈log₂ n⌉ + 2)/2⌉ | the least Δ ≥ n⌈(⌈log₂ Δ⌉ + 2)/(r + 1)⌉ + 2 |
//! | Bytes per cell | 32 + 16Δ + 32n for n ≤ 2, and otherwise 32 + 16Δ + 48n | at most 56 + 16Δ + 64n |
//!
//! For some numbers of scanners, and with r = 1, that gives:
//!
//! | n | 1 | 2 | 4 | 8 | 64 |
//! |---|--:|--:|--:|--:|--:|
//! | `Tuned`, Δ | 2 | 2 | 8 | 24 | 256 |
//! | `Tuned`, bytes per cell | 96 | 128 | 352 | 800 | 7,200 |
//! | `RecordAfterWrite`, Δ | 4 | 8 | 14 | 34 | 386 |
//! | `RecordAfterWrite`, most bytes per cell | 184 | 312 | 536 | 1,112 | 10,328 |
//!
//! The bytes are those asked of the allocator, for cells of one word. With `Arc` values a `Tuned`
//! cell takes 16n fewer, but the values that the `Arc`s point to are extra. A cell keeps up to
//! Δ + n replaced values alive, and one more while it is being copied.
//!
//! ```
//! use adaptive_rmw_snapshot::{Snapshot, algorithm::RecordAfterWrite};
//!
//! let cells = Snapshot::with_algorithm([1, 2, 3], 8, RecordAfterWrite::with_helping_rate(3))?;
//! let mut scanner = cells.scanner()?;
//! cells.store(0, 7);
//! assert_eq!(scanner.observe(0), 1);
//! # Ok::<(), adaptive_rmw_snapshot::Error>(())
//! ```

use std::fmt::Debug;

use crate::engine::Build;

/// An algorithm marker of this module. The trait is sealed.
pub trait Algorithm: Build + Copy + Debug + Default + Send + Sync + 'static {}

/// The fastest algorithm here, and the default. What it does inside may change.
///
/// It copies a cell before the first operation that follows a click, and other operations only
/// check that nobody has clicked since. With inline values it never allocates after construction,
/// and never [pins](crate::reclaim#pinning).
///
/// An observe of an inline value is usually four loads, if this scanner made the last two clicks,
/// and nobody has used the cell since the second. Such a scanner writes shared memory only the
/// first time that it observes a cell after another scanner's click.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuned;

/// The paper's Algorithm 1: every operation records the cell's value afterwards.
///
/// Every cell operation and observe allocates and [pins](crate::reclaim#pinning), even with inline
/// values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordAfterWrite {
    pub(crate) helping_rate: usize,
}

impl RecordAfterWrite {
    /// Sets how much each operation helps the scanners.
    ///
    /// Whoever records a cell's value also advances one scanner's binary search of that cell's
    /// ring, by `rate + 1` rounds. A higher rate makes operations longer and the rings shorter. It
    /// is the paper's Δ′, and is 1 by default.
    ///
    /// For a rate above 64 the constructor returns [`Error::TooLarge`](crate::Error::TooLarge).
    #[must_use]
    pub const fn with_helping_rate(rate: usize) -> Self {
        Self { helping_rate: rate }
    }
}

impl Default for RecordAfterWrite {
    fn default() -> Self {
        Self::with_helping_rate(1)
    }
}

impl Algorithm for Tuned {}
impl Algorithm for RecordAfterWrite {}

/// `A` with one slot too few in each ring, so that the models can show the sizes to be needed.
#[cfg(snapshot_model)]
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortRing<A>(pub A);

#[cfg(snapshot_model)]
const _: () = {
    use prims::Error;

    use crate::component::Component;
    use crate::engine::Plan;

    impl<A: Algorithm> Algorithm for ShortRing<A> {}

    impl<A: Algorithm> Build for ShortRing<A> {
        type Engine<C: Component> = A::Engine<C>;

        fn ring_len(&self, scanners: usize) -> Result<usize, Error> {
            Ok(self.0.ring_len(scanners)? - 1)
        }

        fn build<C: Component>(self, live: Vec<C>, plan: Plan) -> Result<A::Engine<C>, Error> {
            self.0.build(live, plan)
        }
    }
};
