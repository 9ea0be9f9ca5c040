//! The shared copies that one batch holds. The batch finds them again by its name in their homes, so
//! it needs no list, however long it is.

use std::sync::atomic::Ordering::Relaxed;

use crate::change::Change;
use crate::memory::home::{Holder, Homes, SharedCopy};
use crate::memory::shard::Shard;
use crate::memory::shared::Shared;

pub(super) struct Holdings<'a> {
    homes: &'a Homes,
    holder: Holder,
    /// The copy that was taken last, which is found without a search.
    last: &'a SharedCopy,
    last_block: usize,
}

impl<'a> Holdings<'a> {
    /// Gets a thread's batch exactly one copy of each of its blocks: in its shard if that has one or
    /// can pay for one, and otherwise in the block's home. It returns `None` if no home was needed.
    #[inline]
    pub(super) fn take(
        object: &'a Shared,
        shard: &Shard,
        thread: usize,
        changes: &[Change],
    ) -> Option<Self> {
        let (homes, holder) = (&object.homes, Holder::after(thread, shard.head.done.load(Relaxed)));
        let mut holdings: Option<Self> = None;
        for block in changes.iter().map(|change| change.cell.block()) {
            if shard.find(block).is_some()
                || holdings.as_ref().is_some_and(|so_far| so_far.has(block))
            {
                continue;
            }
            let price = || shard.price(block);
            let taken = if object.budget.pay(price) {
                None
            } else {
                homes.take(block, holder, |busy| shard.spare.pay(block, busy, price))
            };
            match taken {
                Some(last) => holdings = Some(Self { homes, holder, last, last_block: block }),
                None => _ = shard.add(block),
            }
        }
        holdings
    }

    #[inline]
    fn has(&self, block: usize) -> bool {
        self.get(block).is_some()
    }

    #[inline]
    pub(super) fn get(&self, block: usize) -> Option<&'a SharedCopy> {
        if block == self.last_block { Some(self.last) } else { self.homes.held(block, self.holder) }
    }

    /// For a batch that has committed.
    #[inline]
    pub(super) fn give_back(&self, changes: &[Change]) {
        for shared in changes.iter().filter_map(|change| self.get(change.cell.block())) {
            shared.give_back(self.holder);
        }
    }
}
