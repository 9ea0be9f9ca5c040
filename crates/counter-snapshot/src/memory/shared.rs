//! The state that an object's writers and its scanner share.

use std::sync::atomic::Ordering::SeqCst;

use prims::sync::{Ordered, mark};
use prims::{CachePadded, Error};

use super::budget::Budget;
use super::catalog::Catalog;
use super::home::Homes;
use super::shard::Shard;
use super::shards::Shards;
use crate::change::{Action, Change};
use crate::id::CellId;
use crate::slot::Shape;

#[derive(Debug)]
pub(crate) struct Shared {
    /// Never reused, so a cell that outlives its object fits no other.
    pub(crate) id: u64,
    /// How many scans have begun. Only the scanner writes it.
    pub(crate) epoch: CachePadded<Ordered<u64>>,
    /// How many tickets have been drawn.
    tickets: CachePadded<Ordered<u64>>,
    pub(crate) catalog: Catalog,
    /// By thread number.
    pub(crate) threads: Shards,
    /// Lent to `Writer`s.
    pub(crate) writers: Shards,
    pub(crate) homes: Homes,
    pub(crate) budget: Budget,
}

impl Shared {
    pub(crate) fn new(budget: usize) -> Self {
        static NEXT_ID: Ordered<u64> = Ordered::new(0);

        let (id, budget) = (NEXT_ID.fetch_add(1), Budget::new(budget));
        let (epoch, tickets, catalog, threads, writers, homes) = Default::default();
        Self { id, epoch, tickets, catalog, threads, writers, homes, budget }
    }

    /// Makes a cell in a slot.
    pub(crate) fn take_slot(&self, shape: Shape) -> Result<CellId, Error> {
        let cell = self.catalog.take_slot(self.id, shape)?;
        if shape.is_gauge {
            self.catalog.landmark(cell).begin_life(cell.life(), || self.draw_ticket());
        }
        Ok(cell)
    }

    /// Panics if a cell belongs to another object, and otherwise says whether any is a gauge.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn check(&self, changes: &[Change]) -> bool {
        let mut actions = 0;
        for change in changes {
            change.cell.check(self.id);
            actions |= change.action as u8;
        }
        actions >= Action::Set as u8
    }

    /// For a batch, which must own a copy of each of its blocks by now. `Head::commit` says what
    /// this load pairs with.
    #[inline(always)]
    pub(crate) fn read_epoch(&self) -> u64 {
        let epoch = self.epoch.load(SeqCst);
        mark("read the epoch");
        epoch
    }

    /// The number that orders a batch's sets among all others. It is never zero.
    #[inline(always)]
    pub(crate) fn draw_ticket(&self) -> u64 {
        let ticket = self.tickets.fetch_add(1) + 1;
        mark("drew a ticket");
        ticket
    }

    /// Visits every shard, always in the same order.
    #[inline]
    pub(crate) fn visit_shards(&self, mut visit: impl FnMut(&Shard)) {
        for shards in [&self.threads, &self.writers] {
            (0..shards.len()).filter_map(|index| shards.get(index)).for_each(&mut visit);
        }
    }
}
