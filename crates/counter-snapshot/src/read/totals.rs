//! The totals of all blocks, and what the latest scan changed in them.

use super::sums::Sums;
use crate::id::{BLOCK, CellId};
use crate::memory::catalog::Catalog;
use crate::slot::{LIFE, Shape, VALUE};

#[derive(Debug, Default)]
pub(crate) struct Totals {
    /// The epoch that the latest scan began.
    epoch: u64,
    blocks: Vec<Sums>,
    /// The blocks that it opened.
    opened: Vec<usize>,
}

impl Totals {
    pub(crate) fn epoch(&self) -> u64 {
        self.epoch
    }

    /// Starts a scan, and returns its epoch.
    pub(super) fn begin(&mut self) -> u64 {
        self.opened.clear();
        self.epoch += 1;
        self.epoch
    }

    /// Makes room for `blocks` blocks. Spare room is kept to an eighth, since a block is large.
    pub(super) fn grow(&mut self, blocks: usize) {
        if blocks > self.blocks.capacity() {
            let had = self.blocks.len();
            self.blocks.reserve_exact((blocks - had).max(had / 8));
        }
        self.blocks.resize_with(blocks, Sums::default);
    }

    /// A block's totals, for this scan to change.
    #[inline]
    pub(super) fn open(&mut self, block: usize, catalog: &Catalog) -> &mut Sums {
        let sums = &mut self.blocks[block];
        if sums.epoch != self.epoch {
            sums.open(self.epoch, || catalog.shape(block));
            self.opened.push(block);
        }
        sums
    }

    /// A copy of a block's totals, as the next scan would open them.
    pub(super) fn draft(&self, block: usize, catalog: &Catalog) -> Sums {
        let mut sums = self.blocks.get(block).cloned().unwrap_or_default();
        sums.open(self.epoch + 1, || catalog.shape(block));
        sums
    }

    /// A word's total. One that no scan has met is zero.
    #[inline]
    pub(crate) fn now(&self, index: usize) -> u64 {
        self.blocks.get(index / BLOCK).map_or(0, |sums| sums.now[index % BLOCK])
    }

    /// Its total at the previous scan.
    #[inline]
    pub(crate) fn before(&self, index: usize) -> u64 {
        match self.blocks.get(index / BLOCK) {
            Some(sums) if sums.epoch == self.epoch => sums.before[index % BLOCK],
            _ => self.now(index),
        }
    }

    /// Every word's total, by block.
    pub(crate) fn all(&self) -> impl Iterator<Item = [u64; BLOCK]> {
        self.blocks.iter().map(|sums| sums.now)
    }

    /// The cells of `object` that read otherwise than at the previous scan.
    pub(crate) fn changed(&self, object: u64) -> impl Iterator<Item = CellId> {
        self.opened.iter().flat_map(move |&block| {
            let sums = &self.blocks[block];
            let width = sums.shape.map_or(1, |shape| shape.width.into());
            (0..BLOCK).step_by(width).filter_map(move |word| {
                let (index, life) = match sums.shape {
                    None => (self.changed_word(block, word)?, 0),
                    Some(shape) => (self.changed_slot(block, word, shape)?, sums.now[word + LIFE]),
                };
                Some(CellId::new(object, index, life))
            })
        })
    }

    /// The index of the cell that a word belongs to, if this word is the one to report its change.
    #[inline]
    fn changed_word(&self, block: usize, word: usize) -> Option<usize> {
        let (sums, index) = (&self.blocks[block], block * BLOCK + word);
        match sums.rank_zeros >> word & 1 {
            _ if sums.now[word] == sums.before[word] => None,
            0 => Some(index),
            _ => (self.now(index - 1) == 0).then_some(index - 1),
        }
    }

    /// The same for a slot. Of the blocks of long buckets, the first that changed reports them.
    fn changed_slot(&self, block: usize, first: usize, shape: Shape) -> Option<usize> {
        let (slot, life) =
            (first..first + usize::from(shape.width), self.now(block * BLOCK + first));
        let moved = |block: usize| {
            let Sums { now, before, epoch, .. } = &self.blocks[block];
            *epoch == self.epoch && now[first] == life && now[slot.clone()] != before[slot.clone()]
        };
        let start = block - shape.part as usize;
        (moved(block) && !(start..block).rev().any(moved)).then_some(start * BLOCK + first + VALUE)
    }
}
