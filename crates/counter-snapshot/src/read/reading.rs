//! The words of one copy as they were between two batches.

use std::array;

use prims::sync::Unshared;

use crate::change::Kind;
use crate::id::BLOCK;
use crate::memory::copy::{BlockCopy, Undo, kind_of};

#[derive(Default)]
pub(super) struct Reading {
    /// A bit for each word that a batch after the previous cut has stamped. The arrays hold nothing
    /// for the other words, which are as the totals have them.
    pub(super) touched: u16,
    pub(super) values: [u64; BLOCK],
    /// The low bits of each stamp, which name the word's kind.
    stamps: [u8; BLOCK],
}

impl Reading {
    /// Reads the first `len` words as they were at the batch `cut`. `last` is the previous cut.
    #[inline(always)]
    pub(super) fn take(&mut self, copy: &BlockCopy, len: usize, last: u64, cut: u64, undo: Undo) {
        self.touched = 0;
        let mut read = |word: usize| {
            let (latest, stamp) = copy.words[word].latest();
            if stamp > last {
                let value = if stamp <= cut { latest } else { copy.words[word].before(undo) };
                self.put(word, value, stamp);
            }
        };
        // The first loop has a constant length, and so is unrolled.
        if len >= BLOCK { (0..BLOCK).for_each(&mut read) } else { (0..len).for_each(&mut read) }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, word: usize, value: u64, stamp: u64) {
        self.touched |= 1 << word;
        self.values[word] = value;
        self.stamps[word] = stamp.to_le_bytes()[0];
    }

    /// It means nothing in a block of slots.
    #[inline(always)]
    pub(super) fn kind(&self, word: usize) -> Kind {
        kind_of(self.stamps[word].into())
    }

    /// Whether all the words were touched, and all are integers.
    #[inline(always)]
    pub(super) fn is_all_integers(&self) -> bool {
        let any = self.stamps.iter().fold(0, |any, stamp| any | stamp);
        self.touched == u16::MAX && kind_of(any.into()) == Kind::Integer
    }

    /// The touched words, in order.
    #[inline(always)]
    pub(super) fn words(&self) -> impl Iterator<Item = usize> + use<> {
        let mut rest = self.touched;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then_some(rest.trailing_zeros() as usize % BLOCK)?;
            rest &= rest - 1;
            Some(lowest)
        })
    }

    /// Records that the totals now have this reading.
    #[inline(always)]
    pub(super) fn keep(&self, seen: &[Unshared; BLOCK]) {
        if self.touched == u16::MAX {
            seen.iter().zip(&self.values).for_each(|(seen, &value)| seen.set(value));
        } else {
            self.words().for_each(|word| seen[word].set(self.values[word]));
        }
    }
}

/// All that the totals have of a copy.
#[inline]
pub(super) fn all(seen: &[Unshared; BLOCK]) -> [u64; BLOCK] {
    array::from_fn(|word| seen[word].get())
}
