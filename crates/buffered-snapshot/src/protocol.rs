//! Which of a cell's four buffers the writer may fill, and which the scanner may read.
//!
//! A scan takes effect when it raises the *epoch*. A writer stamps each publication with the epoch
//! that it has just read, in the cell's one shared word. The word names two buffers: the *latest*,
//! and the *fallback*, which was published just before the writer noticed that scan. A scan that
//! finds its own epoch on a word has been overtaken, and takes the fallback. The algorithm is this
//! project's own.
//!
//! Invariants:
//!
//! 1. From its load of a word until the next scan, the scanner holds that cell's `latest`,
//!    `fallback` or `doubt`. The `draft` is none of the three.
//! 2. `fallback` and `doubt` move only after the writer has read an epoch later than that of any
//!    scan that holds them. That load also orders the scanner's reads before the buffer's reuse.
//! 3. A draft is filled before the store that names it, which orders it before the scanner's reads.
//!
//! Each side stores and then loads what the other stores, so every access is `SeqCst`. With
//! `Release` stores each could miss the other's, even on x86. The words are [`Ordered`] so that the
//! models of weak memory see these orderings.

use std::mem;
use std::sync::atomic::Ordering::SeqCst;

use prims::sync::{Ordered, mark};

/// How many buffers a cell has. Its initial value is in the first.
pub(crate) const BUFFERS: usize = 4;

/// The bits of a buffer's number.
const BITS: u32 = 2;
const MASK: u8 = 0b11;

/// A word is `epoch | fallback << BITS | latest`, so epochs are multiples of this.
const TICK: u64 = 1 << (2 * BITS);

/// What a cell's buffers are for. It is private to the writer, and passes from each to the next.
pub(crate) struct Roles {
    /// The epoch on the cell's word.
    stamp: u64,
    /// The last publication.
    latest: u8,
    /// The last publication with an earlier stamp.
    fallback: u8,
    /// When a scan last began in the middle of a publication, what that publication replaced.
    doubt: u8,
    /// The buffer that the writer may fill.
    draft: u8,
}

impl Roles {
    /// Those of a cell whose word is zero.
    pub(crate) const FIRST: Self = Self { stamp: 0, latest: 0, fallback: 0, doubt: 0, draft: 1 };

    #[inline]
    pub(crate) fn latest(&self) -> usize {
        self.latest.into()
    }

    #[inline]
    pub(crate) fn draft(&self) -> usize {
        self.draft.into()
    }

    /// Makes the draft the latest, and picks a new draft, in 3 steps.
    #[inline]
    pub(crate) fn publish(&mut self, epoch: &Ordered<u64>, word: &Ordered<u64>) {
        let now = epoch.load(SeqCst);
        if now != self.stamp {
            (self.stamp, self.fallback) = (now, self.latest);
        }
        let replaced = mem::replace(&mut self.latest, self.draft);
        // Ahead of the store, whose fence would hold it up.
        self.pick_draft();
        word.store(now | u64::from(self.fallback << BITS | self.latest), SeqCst);
        if epoch.load(SeqCst) != now {
            // That scan may have read the word before the store or after it.
            mark("in doubt");
            self.doubt = replaced;
            self.pick_draft();
        }
    }

    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "a bit's position")]
    fn pick_draft(&mut self) {
        let in_use: u32 = 1 << self.latest | 1 << self.fallback | 1 << self.doubt;
        self.draft = in_use.trailing_ones() as u8;
    }
}

/// The buffer that the last scan took from a cell, in the low bits, and above it the one before.
#[derive(Clone, Copy, Default)]
pub(crate) struct HeldBuffer(u8);

impl HeldBuffer {
    #[inline]
    pub(crate) fn buffer(self) -> usize {
        (self.0 & MASK).into()
    }

    /// Exact, since a buffer that one scan holds is not refilled until the next has taken effect.
    #[inline]
    pub(crate) fn changed(self) -> bool {
        self.0 & MASK != self.0 >> BITS & MASK
    }

    /// Takes the buffer that `word` shows to the scan of `epoch`.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "keeps the low bits")]
    fn take(&mut self, word: u64, epoch: u64) {
        // No stamp is later than the scan in hand.
        let buffer = if word < epoch { word } else { fallback(word) };
        self.0 = self.0 << BITS | buffer as u8 & MASK;
    }
}

/// Kept out of the scan's loop, since few cells are written during one scan.
#[cold]
#[inline(never)]
fn fallback(word: u64) -> u64 {
    mark("took the fallback");
    word >> BITS
}

/// What the scanner holds. It is private to the scanner, and passes from each to the next.
pub(crate) struct Holdings {
    /// The shared epoch, which nobody else writes.
    epoch: u64,
    cells: Box<[HeldBuffer]>,
}

impl Holdings {
    /// Those before the first scan.
    pub(crate) fn new(cells: Box<[HeldBuffer]>) -> Self {
        Self { epoch: 0, cells }
    }

    /// Lets go of the last scan's buffers and takes one from each cell, in m + 1 steps.
    #[inline]
    pub(crate) fn scan<'a>(
        &mut self,
        epoch: &Ordered<u64>,
        words: impl Iterator<Item = &'a Ordered<u64>>,
    ) -> &[HeldBuffer] {
        // An epoch that came round could pass for an old stamp.
        let now = self.epoch.checked_add(TICK).expect("there are fewer than 2^60 scans");
        self.epoch = now;
        epoch.store(now, SeqCst);
        for (held, word) in self.cells.iter_mut().zip(words) {
            held.take(word.load(SeqCst), now);
        }
        &self.cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No test could scan often enough to reach the high bits.
    #[test]
    fn every_bit_of_a_stamp_counts() {
        for later in (2 * BITS..u64::BITS).map(|bit| 1 << bit) {
            let (epoch, word) = (Ordered::new(0), Ordered::new(0));
            let (mut roles, mut held) = (Roles::FIRST, HeldBuffer::default());
            roles.publish(&epoch, &word);
            held.take(word.load(SeqCst), later);
            assert_eq!(held.buffer(), 1, "an idle cell shows its latest value");

            epoch.store(later, SeqCst);
            roles.publish(&epoch, &word);
            held.take(word.load(SeqCst), later);
            assert_eq!(held.buffer(), 1, "a later publication is left out");
        }
    }
}
