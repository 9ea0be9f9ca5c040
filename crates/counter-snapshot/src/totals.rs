//! The totals over all shards, which only the scanner touches.

use std::mem;

use crate::change::{BLOCK, Kind};

#[derive(Debug, Default)]
pub(crate) struct Totals {
    /// The epoch that the latest scan began.
    epoch: u64,
    blocks: Vec<Sums>,
    /// The blocks that it opened.
    opened: Vec<usize>,
}

/// The totals of one block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sums {
    now: [u64; BLOCK],
    /// What `now` was before the scan that began `epoch`.
    before: [u64; BLOCK],
    /// Of the last scan that opened it.
    epoch: u64,
    kinds: [Kind; BLOCK],
    /// A bit for each cell that `settle` must combine afresh.
    stale: u16,
}

impl Sums {
    /// Takes note that one shard's share of a cell went from `old` to `new`.
    #[inline]
    pub(crate) fn replace(&mut self, cell: usize, kind: Kind, old: u64, new: u64) {
        if kind == Kind::Integer {
            self.now[cell] = self.now[cell].wrapping_add(new.wrapping_sub(old));
        } else {
            // Taking `old` back out would round a float, and cannot be done to a maximum.
            self.kinds[cell] = kind;
            self.stale |= 1 << cell;
        }
    }
}

impl Totals {
    /// Starts a scan, and returns its epoch.
    pub(crate) fn begin(&mut self) -> u64 {
        self.opened.clear();
        self.epoch += 1;
        self.epoch
    }

    /// Makes room for `len` cells. Spare room is kept to an eighth, since a block is large.
    pub(crate) fn grow(&mut self, len: usize) {
        let blocks = len.div_ceil(BLOCK);
        if blocks > self.blocks.capacity() {
            let had = self.blocks.len();
            self.blocks.reserve_exact((blocks - had).max(had / 8));
        }
        self.blocks.resize_with(blocks, Sums::default);
    }

    /// A block's totals, for this scan to change.
    #[inline]
    pub(crate) fn open(&mut self, block: usize) -> &mut Sums {
        let sums = &mut self.blocks[block];
        if sums.epoch != self.epoch {
            sums.epoch = self.epoch;
            sums.before = sums.now;
            self.opened.push(block);
        }
        sums
    }

    /// Ends a scan. `shares` gives each shard's share of a block, always in the same order.
    pub(crate) fn settle<'a, I>(&mut self, shares: impl Fn(usize) -> I)
    where
        I: Iterator<Item = &'a [u64; BLOCK]>,
    {
        for &block in &self.opened {
            let Sums { now, kinds, stale, .. } = &mut self.blocks[block];
            let stale = mem::take(stale);
            if stale != 0 {
                bits(stale).for_each(|cell| now[cell] = 0);
                for share in shares(block) {
                    for cell in bits(stale) {
                        now[cell] = kinds[cell].combine(now[cell], share[cell]);
                    }
                }
            }
        }
    }

    /// A cell's total. One that no scan has met is zero.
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

    /// The cells that read otherwise than at the previous scan.
    pub(crate) fn changed(&self) -> impl Iterator<Item = usize> {
        self.opened.iter().flat_map(move |&block| {
            let sums = &self.blocks[block];
            let moved = (0..BLOCK).filter(|&cell| sums.now[cell] != sums.before[cell]);
            moved.filter_map(move |cell| {
                let index = block * BLOCK + cell;
                match sums.kinds[cell] {
                    Kind::RankZero => (self.now(index - 1) == 0).then_some(index - 1),
                    _ => Some(index),
                }
            })
        })
    }
}

/// The positions of the bits that are set.
fn bits(mut mask: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then_some(mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}
