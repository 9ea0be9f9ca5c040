//! Which batches a scan takes, and how it brings the totals up to date with them.
//!
//! A scan starts a new epoch. For each shard it must then pick a batch number, the *cut*, such that
//! the batches up to it began before that moment, and the rest had not returned by it. A batch ends
//! with a fence, so at most one per shard can still commit with the old epoch: the *straggler*. The
//! scan reads the words as if that will not happen, and reads them a second time if it did.
//!
//! # Invariants
//!
//! - Between scans, `seen` holds a copy's words as the batches within the cuts left them.
//! - `floor` is a past `base` of the shard, and at most `last`. So every word that a committed batch
//!   after `last` has touched lies under signposts above `floor`.
//! - A copy is merged only as it was between two batches within the cuts. A scan merges it at most
//!   twice, and the second merge adds only a straggler.

use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};

use prims::sync::mark;

use super::reading::{self, Reading};
use super::totals::Totals;
use crate::id::BLOCK;
use crate::memory::copy::{BlockCopy, Undo};
use crate::memory::home::{Holder, SharedCopy};
use crate::memory::shard::Shard;
use crate::memory::shared::Shared;
use crate::witness::{self, Event, address};

/// What the scans so far have learnt. It passes from each scanner to the next.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) totals: Totals,
    /// Empty between scans, and kept for its room.
    held: Vec<HeldCopy>,
}

/// A shared copy that a batch held when the scan came to it.
#[derive(Debug)]
struct HeldCopy {
    block: usize,
    /// Its place in the block's chain.
    at: usize,
    holder: Holder,
}

impl Ledger {
    pub(crate) fn scan(&mut self, object: &Shared) {
        let Self { totals, held } = self;
        let epoch = totals.begin();
        // The scan takes effect here. Only now may it ask which cells, shards and copies there are.
        object.epoch.store(epoch, SeqCst);
        let len = object.catalog.len();
        totals.grow(len.div_ceil(BLOCK));

        let mut scan = Scan { object, epoch, len, totals, reading: Reading::default() };
        // The homes come first, so that the cuts take in every batch that has given a copy back.
        object.homes.visit(len.div_ceil(BLOCK), |block, at, shared| {
            held.extend(shared.holder().map(|holder| HeldCopy { block, at, holder }));
            scan.shared_copy(block, shared, false);
        });
        object.visit_shards(|shard| scan.shard(shard));
        held.drain(..).for_each(|copy| scan.held_copy(&copy));
        witness::tell(|| Event::ScanEnded);
    }
}

struct Scan<'a> {
    object: &'a Shared,
    /// The epoch that it began.
    epoch: u64,
    /// How many words there were after that.
    len: usize,
    totals: &'a mut Totals,
    reading: Reading,
}

impl Scan<'_> {
    /// Cuts a shard, and merges what changed in it since the previous cut.
    fn shard(&mut self, shard: &Shard) {
        let (head, last, blocks) = (&shard.head, shard.head.last.get(), self.len.div_ceil(BLOCK));
        // Pairs with the store in a turn, so that the cut is not below this base.
        let mut base = head.base.load(Acquire);
        if base <= last {
            shard.floor.set(base);
        }
        let mut cut = head.done.load(SeqCst);
        // After `done`, which publishes it: if the batch `cut` read the new epoch, this shows it.
        if head.epoch.load(Relaxed) != self.epoch {
            if cut == last {
                return;
            }
            mark("began a first pass");
            shard.visit_changed(blocks, shard.floor.get(), |block, copy| {
                self.read(block, copy, last, cut, Undo::Batch);
                // After the words, whose loads acquire. If it has moved, they may be misread.
                if head.done.load(Relaxed) == cut {
                    self.merge(block, copy);
                }
            });
            // Pairs with the commit, as the first load of `done` does.
            let done = head.done.load(Acquire);
            if done == cut {
                return record_cut(shard, cut, base);
            }
            mark("read again");
            cut = done;
        }
        // Pairs with the store in a turn, which comes after that of its base.
        if head.epoch.load(Acquire) == self.epoch {
            mark("cut at the turn");
            base = head.base.load(Acquire);
            cut = base;
        } else {
            mark("took a straggler");
        }
        if cut != last {
            shard.visit_changed(blocks, shard.floor.get(), |block, copy| {
                self.read(block, copy, last, cut, Undo::Epoch);
                self.merge(block, copy);
            });
        }
        record_cut(shard, cut, base);
    }

    /// Merges the batches of older epochs that have given a shared copy back, and also its holder if
    /// that has an older epoch and `holder_counts`.
    #[inline]
    fn shared_copy(&mut self, block: usize, shared: &SharedCopy, holder_counts: bool) {
        let SharedCopy { head, copy, .. } = shared;
        // Pairs with the store in `give_back`.
        let (last, mut done) = (head.last.get(), head.done.load(Acquire));
        // The totals may have the holder already, from an earlier scan. A reading would undo it.
        if done == last && !holder_counts {
            return;
        }
        self.read(block, copy, last, if holder_counts { u64::MAX } else { done }, Undo::Batch);
        // After the words, since a turn comes before the first write of its epoch.
        if head.epoch.load(Acquire) == self.epoch {
            mark("a shared copy had turned");
            done = head.base.load(Acquire);
            self.read(block, copy, last, done, Undo::Epoch);
        }
        self.merge(block, copy);
        head.last.set(done);
    }

    /// Once the shards are cut, decides on the batch that held a shared copy.
    fn held_copy(&mut self, &HeldCopy { block, at, holder }: &HeldCopy) {
        let thread = holder.thread();
        let cut = self.object.threads.get(thread).map_or(0, |shard| shard.head.last.get());
        if holder == Holder::after(thread, cut) {
            mark("left out a holder");
        } else if let Some(shared) = self.object.homes.chain(block).nth(at) {
            // The holder is within the cut, so that its writes are complete, or has the new epoch.
            mark("read a held copy again");
            self.shared_copy(block, shared, true);
        }
    }

    #[inline(never)]
    fn read(&mut self, block: usize, copy: &BlockCopy, last: u64, cut: u64, undo: Undo) {
        self.reading.take(copy, self.len - block * BLOCK, last, cut, undo);
    }

    #[inline(never)]
    fn merge(&mut self, block: usize, copy: &BlockCopy) {
        if self.reading.touched != 0 {
            self.totals.open(block, &self.object.catalog).merge(&copy.seen, &self.reading);
            self.reading.keep(&copy.seen);
            witness::tell(|| Event::Merged {
                copy: address(copy),
                words: reading::all(&copy.seen),
            });
        }
    }
}

fn record_cut(shard: &Shard, cut: u64, base: u64) {
    shard.head.last.set(cut);
    shard.floor.set(base);
    witness::tell(|| Event::Cut { shard: address(shard), batch: cut });
}
