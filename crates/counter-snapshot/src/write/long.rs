//! The long way, which takes any batch whose cells have been checked. It allocates what is missing.
//!
//! `gauges` says whether the batch has a change to a gauge.

use std::sync::atomic::Ordering::Relaxed;

use prims::sync::mark;

use super::edit::{self, Tickets};
use super::holdings::Holdings;
use crate::change::{Action, Change};
use crate::memory::budget::Budget;
use crate::memory::copy::{BlockCopy, Pen};
use crate::memory::head::Position;
use crate::memory::shard::Shard;
use crate::memory::shared::Shared;
use crate::slot::gauge::SCRATCH;

/// For a `Writer`, whose shard takes every block and spends no budget. The caller owns the shard.
#[inline(never)]
pub(crate) fn apply_as_writer(object: &Shared, shard: &Shard, changes: &[Change], gauges: bool) {
    let batch = Batch { object, shard, changes };
    if gauges {
        for block in changes.iter().map(|change| change.cell.block()) {
            shard.find(block).unwrap_or_else(|| shard.add(block));
        }
        batch.write_with_gauges(None);
    } else {
        batch.write_in_one_pass(None);
    }
}

/// For the thread that has the number `thread`.
#[inline]
pub(crate) fn apply_as_thread(object: &Shared, thread: usize, changes: &[Change], gauges: bool) {
    let shard = object.threads.get_or_create(thread);
    let batch = Batch { object, shard, changes };
    if !gauges && !object.budget.is_spent() && batch.write_in_one_pass(Some(&object.budget)) {
        return;
    }
    let holdings = Holdings::take(object, shard, thread, changes);
    if gauges {
        batch.write_with_gauges(holdings.as_ref());
    } else {
        batch.write::<false>(holdings.as_ref(), 0);
    }
}

struct Batch<'a> {
    object: &'a Shared,
    shard: &'a Shard,
    changes: &'a [Change],
}

impl<'a> Batch<'a> {
    fn each(&self, action: Action) -> impl Iterator<Item = &'a Change> {
        self.changes.iter().filter(move |change| change.action == action)
    }

    /// Writes a batch without gauges to the shard, and looks for each copy only once.
    ///
    /// If the budget refuses a missing block, it is too late to take a shared copy, since the epoch
    /// has been read. So the batch takes back its writes, commits nothing, and returns false. That
    /// happens as the budget runs out, and so only once to each thread.
    #[inline(never)]
    fn write_in_one_pass(&self, budget: Option<&Budget>) -> bool {
        let shard = self.shard;
        let position = shard.head.begin(self.object.read_epoch());
        for change in self.changes {
            // The usual case is kept apart, so that the loop is short and needs few registers.
            let place =
                (change.cell.life() == 0).then(|| shard.find(change.cell.block())).flatten();
            if let Some(place) = place {
                edit::combine(edit::sign(place.pen(position), shard, position), change);
            } else if !self.write_or_allocate(change, position, budget) {
                self.take_back(position);
                return false;
            }
        }
        shard.head.commit(position);
        true
    }

    #[inline(never)]
    fn write_or_allocate(
        &self,
        change: &Change,
        position: Position,
        budget: Option<&Budget>,
    ) -> bool {
        let (shard, block) = (self.shard, change.cell.block());
        let place = match shard.find(block) {
            Some(place) => place,
            None if budget.is_none_or(|budget| budget.pay(|| shard.price(block))) => {
                shard.add(block)
            }
            None => return false,
        };
        let pen = edit::sign(place.pen(position), shard, position);
        if edit::make_ready(pen, change) {
            edit::write(pen, change, Tickets::default());
        }
        true
    }

    #[cold]
    fn take_back(&self, position: Position) {
        mark("took a batch back");
        for change in self.changes {
            let Some(place) = self.shard.find(change.cell.block()) else { break };
            let pen = edit::sign(place.pen(position), self.shard, position);
            edit::words(change).for_each(|word| pen.restore(word));
        }
        self.shard.head.commit(position);
    }

    /// For a batch that owns a copy of each of its blocks.
    #[inline(never)]
    fn write_with_gauges(&self, holdings: Option<&Holdings<'a>>) {
        let catalog = &self.object.catalog;
        for add in self.each(Action::Adjust) {
            let follows = catalog.landmark(add.cell).ticket();
            if let Some(copy) = self.copy(holdings, add) {
                copy.scratch(edit::slot(add) + SCRATCH).store(follows, Relaxed);
            }
        }
        let ticket = self.each(Action::Set).next().map_or(0, |_| self.object.draw_ticket());
        self.write::<true>(holdings, ticket);
        for set in self.each(Action::Set) {
            catalog.landmark(set.cell).raise(ticket, set.cell.life());
        }
    }

    /// Reads the epoch, writes, commits, and gives the shared copies back.
    #[inline(always)]
    fn write<const GAUGES: bool>(&self, holdings: Option<&Holdings<'a>>, own: u64) {
        let epoch = self.object.read_epoch();
        let position = self.shard.head.begin(epoch);
        if GAUGES {
            for set in self.each(Action::Set) {
                if let Some(pen) = self.pen(holdings, set, epoch, position) {
                    edit::claim(pen, set, own);
                }
            }
        }
        for change in self.changes {
            if let Some(pen) = self.pen(holdings, change, epoch, position) {
                let follows = if GAUGES && change.action == Action::Adjust {
                    pen.copy.scratch(edit::slot(change) + SCRATCH).load(Relaxed)
                } else {
                    0
                };
                edit::write(pen, change, Tickets { own, follows });
            }
        }
        self.shard.head.commit(position);
        if let Some(holdings) = holdings {
            holdings.give_back(self.changes);
        }
    }

    fn copy(&self, holdings: Option<&Holdings<'a>>, change: &Change) -> Option<&'a BlockCopy> {
        let block = change.cell.block();
        match self.shard.find(block) {
            Some(place) => Some(place.copy),
            None => Some(&holdings?.get(block)?.copy),
        }
    }

    /// The pen for a change, unless the change is stale.
    #[inline(always)]
    fn pen(
        &self,
        holdings: Option<&Holdings<'a>>,
        change: &Change,
        epoch: u64,
        position: Position,
    ) -> Option<Pen<'a>> {
        let block = change.cell.block();
        let pen = match self.shard.find(block) {
            Some(place) => place.pen(position),
            None => holdings?.get(block)?.pen(epoch),
        };
        edit::make_ready(edit::sign(pen, self.shard, position), change).then_some(pen)
    }
}
