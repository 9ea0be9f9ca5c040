//! The numbering of one sequence of batches: those of a shard, or those of a shared copy.
//!
//! # Invariants
//!
//! - Only the owner writes `done`, `epoch` and `base`. So the owner's own loads are `Relaxed`.
//! - `base` ≤ `done`, and every batch above `base` read `epoch`.

use std::sync::atomic::Ordering::{Relaxed, Release};

use prims::sync::{Ordered, Unshared, mark};

use crate::change::Kind;
use crate::hint::seldom;

/// From one batch number to the next. The gap lets a stamp also name its word's kind, so that a
/// scan needs no array of kinds, and adding a counter needs no lock.
pub(crate) const STRIDE: u64 = Kind::ALL.len() as u64;

#[derive(Debug, Default)]
pub(crate) struct Head {
    /// The number of the last batch that committed.
    pub(crate) done: Ordered<u64>,
    /// The epoch that the latest batch read.
    pub(crate) epoch: Ordered<u64>,
    /// What `done` was when the head *turned* to that epoch.
    pub(crate) base: Ordered<u64>,
    /// The previous cut. It belongs to the scanner.
    pub(crate) last: Unshared,
}

/// The head, as a batch under way found it.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) done: u64,
    pub(crate) base: u64,
}

impl Position {
    /// The batch's own number.
    #[inline(always)]
    pub(crate) fn batch(self) -> u64 {
        self.done + STRIDE
    }
}

impl Head {
    /// Starts a batch that has read `epoch`. Doing so again for the same batch changes nothing.
    #[inline(always)]
    pub(crate) fn begin(&self, epoch: u64) -> Position {
        let done = self.done.load(Relaxed);
        if epoch != self.epoch.load(Relaxed) {
            seldom();
            // Whoever sees this base finds `done` at least as high.
            self.base.store(done, Release);
            // Whoever sees this epoch sees its base.
            self.epoch.store(epoch, Release);
            mark("turned");
        }
        Position { done, base: self.base.load(Relaxed) }
    }

    /// This store and a batch's load of the epoch pair with a scan's store of the epoch and load of
    /// `done`: either the scan sees a batch, or every batch that begins after it sees the new epoch.
    #[inline(always)]
    pub(crate) fn commit(&self, position: Position) {
        self.done.store_sum(position.done, STRIDE);
    }
}
