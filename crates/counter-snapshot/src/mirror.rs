//! The scanner's copy of one shard, and how a scan brings it up to date.
//!
//! The scan has started a new epoch, and must pick a batch number, the *cut*, such that the batches
//! up to it began before that moment, and the rest had not returned by it. A batch ends with a
//! fence, so at most one per shard can still commit with the old epoch: the *straggler*. The scan
//! reads the cells as if that will not happen, and reads them a second time if it did.
//!
//! # Invariants
//!
//! - Between scans, `shares` holds the shard's values at the batch `last`.
//! - `floor` is a past `base` of the shard, and at most `last`. So every cell that a committed batch
//!   after `last` has touched lies under marks above `floor`.
//! - Marks and stamps only rise. So a second pass visits every cell that the first did, and puts
//!   right whatever that misread.

use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};

use prims::sync::mark;

use crate::change::BLOCK;
use crate::shard::{Cells, Shard, Undo};
use crate::totals::Totals;

#[derive(Debug, Default)]
pub(crate) struct Mirror {
    /// The previous cut.
    last: u64,
    floor: u64,
    /// By block.
    shares: Vec<Option<Box<[u64; BLOCK]>>>,
}

/// What one scan brings to each shard.
pub(crate) struct Scan<'a> {
    /// The epoch that it began.
    pub(crate) epoch: u64,
    /// How many cells there were after that.
    pub(crate) len: usize,
    pub(crate) totals: &'a mut Totals,
}

impl Mirror {
    pub(crate) fn share(&self, block: usize) -> Option<&[u64; BLOCK]> {
        self.shares.get(block)?.as_deref()
    }

    /// Cuts the shard, and passes what changed since the previous cut on to the totals.
    pub(crate) fn catch_up(&mut self, shard: &Shard, scan: &mut Scan<'_>) {
        // Pairs with the store in a turn, so that the cut is not below this base.
        let mut base = shard.base.load(Acquire);
        if base <= self.last {
            self.floor = base;
        }
        let mut cut = shard.done.load(SeqCst);
        // After `done`, which publishes it: if the batch `cut` read the new epoch, this shows it.
        if shard.epoch.load(Relaxed) != scan.epoch {
            if cut == self.last {
                return;
            }
            self.collect(shard, cut, Undo::Batch, scan);
            // Pairs with the commit, as the first load of `done` does.
            let done = shard.done.load(Acquire);
            if done == cut {
                (self.last, self.floor) = (cut, base);
                return;
            }
            mark("read again");
            cut = done;
        }
        // Pairs with the store in a turn, which comes after that of its base.
        if shard.epoch.load(Acquire) == scan.epoch {
            mark("cut at the turn");
            base = shard.base.load(Acquire);
            cut = base;
        } else {
            mark("took a straggler");
        }
        if cut != self.last {
            self.collect(shard, cut, Undo::Epoch, scan);
        }
        (self.last, self.floor) = (cut, base);
    }

    /// Reads the marked blocks as they were at the batch `cut`.
    fn collect(&mut self, shard: &Shard, cut: u64, undo: Undo, scan: &mut Scan<'_>) {
        shard.visit_marked(scan.len.div_ceil(BLOCK), self.floor, |block, cells| {
            self.read_block(block, cells, cut, undo, scan);
        });
    }

    #[inline(never)]
    fn read_block(
        &mut self,
        block: usize,
        cells: &Cells,
        cut: u64,
        undo: Undo,
        scan: &mut Scan<'_>,
    ) {
        if block >= self.shares.len() {
            self.shares.resize_with(block + 1, || None);
        }
        let (share, last) = (&mut **self.shares[block].get_or_insert_default(), self.last);
        let sums = scan.totals.open(block);
        for cell in 0..BLOCK.min(scan.len - block * BLOCK) {
            if let Some((kind, value)) = cells[cell].read(last, cut, undo) {
                sums.replace(cell, kind, share[cell], value);
                share[cell] = value;
            }
        }
    }
}
