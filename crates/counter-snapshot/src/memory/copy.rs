//! One *copy* of a block: 16 words that one batch at a time can change, and a scan can read meanwhile.
//!
//! A word keeps two old values: from before the last batch that touched it, and from before that
//! batch's epoch. With those, a scan can take back whatever came after the batch at which it cuts.
//!
//! Saving once per epoch is from the single-scanner snapshots of Kirousis, Spirakis and Tsigas, of
//! Riany, Shavit and Touitou, and of Fatourou and Kallimanis, which change one cell at a time.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use prims::sync::{Ordered, Unshared, mark};

use super::head::{Position, STRIDE};
use crate::change::Kind;
use crate::hint::seldom;
use crate::id::BLOCK;
use crate::witness::{self, Event, address};

#[derive(Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct BlockCopy {
    pub(crate) words: [Versions; BLOCK],
    /// What the totals have of each word. It belongs to the scanner.
    pub(crate) seen: [Unshared; BLOCK],
}

/// One word of one copy.
#[derive(Debug, Default)]
pub(crate) struct Versions {
    /// The value, with any batch under way.
    latest: Ordered<u64>,
    /// The number of the last batch that touched it, less the word's kind.
    stamp: Ordered<u64>,
    before_batch: Ordered<u64>,
    before_epoch: Ordered<u64>,
}

/// How much a scan takes back, from a word that was touched after its cut.
#[derive(Clone, Copy)]
pub(crate) enum Undo {
    Batch,
    Epoch,
}

/// Each `Acquire` pairs with the store of the same field in [`Pen::update`].
impl Versions {
    #[inline(always)]
    pub(crate) fn stamp(&self) -> u64 {
        self.stamp.load(Acquire)
    }

    /// The value and the stamp. No batch after the stamp has touched that value.
    #[inline(always)]
    pub(crate) fn latest(&self) -> (u64, u64) {
        let latest = self.latest.load(Acquire);
        (latest, self.stamp())
    }

    #[inline(always)]
    pub(crate) fn before(&self, undo: Undo) -> u64 {
        match undo {
            Undo::Batch => {
                mark("undid a batch");
                self.before_batch.load(Acquire)
            }
            Undo::Epoch => {
                mark("undid an epoch");
                self.before_epoch.load(Relaxed)
            }
        }
    }
}

/// The kind that a stamp names.
#[inline(always)]
pub(crate) fn kind_of(stamp: u64) -> Kind {
    Kind::ALL[(stamp.wrapping_neg() % STRIDE) as usize]
}

/// For the copy's owner. A word's index is taken modulo the block's length, so nothing can panic.
impl BlockCopy {
    #[inline(always)]
    pub(crate) fn get(&self, word: usize) -> u64 {
        self.words[word % BLOCK].latest.load(Relaxed)
    }

    /// Room that no scan reads, provided that `word` is never written.
    #[inline(always)]
    pub(crate) fn scratch(&self, word: usize) -> &Ordered<u64> {
        &self.words[word % BLOCK].before_epoch
    }
}

/// What a batch writes a copy with.
#[derive(Clone, Copy)]
pub(crate) struct Pen<'a> {
    pub(crate) copy: &'a BlockCopy,
    /// In the head that numbers this copy's batches.
    pub(crate) position: Position,
    /// In a shard, the signposts of the block and of its chunk, which lead a scan here.
    pub(crate) signposts: Option<[&'a Ordered<u64>; 2]>,
    /// Whether the batch may come to a word that it has written already.
    pub(crate) may_repeat: bool,
}

impl Pen<'_> {
    /// Replaces a word with what `next` makes of it.
    #[inline(always)]
    pub(crate) fn update(self, word: usize, kind: Kind, next: impl FnOnce(u64) -> u64) {
        let (versions, batch) = (&self.copy.words[word % BLOCK], self.position.batch());
        let (value, stamp) = (versions.latest.load(Relaxed), versions.stamp.load(Relaxed));
        if stamp <= self.position.base {
            seldom();
            // The word's stamp publishes the saved value, and the commit publishes the signposts.
            versions.before_epoch.store(value, Relaxed);
            if let Some([block, chunk]) = self.signposts {
                block.store(batch, Relaxed);
                chunk.store(batch, Relaxed);
            }
        }
        if !self.may_repeat || stamp <= self.position.done {
            // Whoever reads this for a later batch than they meant also sees that `done` moved.
            versions.before_batch.store(value, Release);
            // Whoever sees this stamp finds the old values that go with it.
            versions.stamp.store(batch - kind as u64, Release);
        }
        self.publish(word, next(value));
    }

    /// The same for a word of a slot, whose kind a scan takes from the slot's shape.
    #[inline(always)]
    pub(crate) fn update_in_slot(self, word: usize, next: impl FnOnce(u64) -> u64) {
        self.update(word, Kind::Integer, next);
    }

    /// Writes a word of a slot.
    #[inline(always)]
    pub(crate) fn set(self, word: usize, value: u64) {
        self.update_in_slot(word, |_| value);
    }

    /// Puts a word back as the batch found it.
    pub(crate) fn restore(self, word: usize) {
        let versions = &self.copy.words[word % BLOCK];
        if versions.stamp.load(Relaxed) > self.position.done {
            self.publish(word, versions.before_batch.load(Relaxed));
        }
    }

    #[inline(always)]
    fn publish(self, word: usize, value: u64) {
        // Whoever sees this value sees its stamp.
        self.copy.words[word % BLOCK].latest.store(value, Release);
        witness::tell(|| Event::Wrote { copy: address(self.copy), word: word % BLOCK, value });
    }
}
