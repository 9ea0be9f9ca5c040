//! The copies that threads share, for the blocks that the budget left no room for in their shards.
//!
//! Each block has a *home*, which is a chain of shared copies, and usually of one. A batch *holds* a
//! copy from before it reads the epoch until after it commits in its thread's shard. So a shared copy
//! has at most one straggler, which holds it as the scan begins, and the cut of that thread's shard
//! decides whether it counts.
//!
//! A batch passes a copy only while another holds it. So a chain is no longer than the most batches
//! that have been in its block at once.

use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};

use prims::limits::MAX_CELLS;
use prims::sync::{OnceBox, Ordered, Table, mark};

use super::copy::{BlockCopy, Pen};
use super::head::{Head, STRIDE};
use crate::id::BLOCK;

const SEGMENTS: usize = (MAX_CELLS / BLOCK).ilog2() as usize + 1;

/// Names a batch, by its thread's number and the low bits of its own. It is never zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Holder(u64);

impl Holder {
    /// The thread's batch that follows the batch `done`.
    #[inline]
    pub(crate) fn after(thread: usize, done: u64) -> Self {
        Self((done | 1) << 32 | thread as u64)
    }

    #[expect(clippy::cast_possible_truncation, reason = "it takes the low half")]
    pub(crate) fn thread(self) -> usize {
        self.0 as u32 as usize
    }
}

/// By block. It is empty until the budget is spent.
#[derive(Debug, Default)]
pub(crate) struct Homes(OnceBox<Table<OnceBox<SharedCopy>, SEGMENTS>>);

#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct SharedCopy {
    /// A [`Holder`], or zero.
    holder: Ordered<u64>,
    /// It numbers the copy's own batches, whichever threads they come from.
    pub(crate) head: Head,
    next: OnceBox<SharedCopy>,
    pub(crate) copy: BlockCopy,
}

impl Homes {
    /// Takes the first free copy of a block, or adds one. If the very first is busy, it tells `leave`
    /// who holds that, and gives up if `leave` says so.
    #[inline]
    pub(crate) fn take(
        &self,
        block: usize,
        holder: Holder,
        leave: impl FnOnce(u64) -> bool,
    ) -> Option<&SharedCopy> {
        let mut shared = self.0.get_or_default().get_or_default(block).get_or_default();
        let mut taken = shared.holder.compare_exchange(0, holder.0);
        if taken.is_err_and(leave) {
            mark("left a contended home");
            return None;
        }
        while taken.is_err() {
            mark("passed a busy copy");
            shared = shared.next.get_or_default();
            taken = shared.holder.compare_exchange(0, holder.0);
        }
        Some(shared)
    }

    /// The copy of a block that the caller's own batch holds.
    #[inline]
    pub(crate) fn held(&self, block: usize, holder: Holder) -> Option<&SharedCopy> {
        self.chain(block).find(|shared| shared.is_held_by(holder))
    }

    #[inline]
    pub(crate) fn chain(&self, block: usize) -> impl Iterator<Item = &SharedCopy> {
        follow(self.0.get().and_then(|homes| homes.get(block)))
    }

    /// Visits every copy of the first `blocks` blocks, with its block and its place in the chain.
    pub(crate) fn visit(&self, blocks: usize, mut visit: impl FnMut(usize, usize, &SharedCopy)) {
        let Some(homes) = self.0.get() else { return };
        for (start, homes) in homes.segments(blocks) {
            for (block, home) in (start..blocks).zip(homes) {
                follow(Some(home)).enumerate().for_each(|(at, shared)| visit(block, at, shared));
            }
        }
    }
}

#[inline]
fn follow(mut link: Option<&OnceBox<SharedCopy>>) -> impl Iterator<Item = &SharedCopy> {
    std::iter::from_fn(move || link?.get().inspect(|shared| link = Some(&shared.next)))
}

impl SharedCopy {
    /// For a scan. This load pairs with the exchange in `take`: either it finds a holder, or that
    /// holder has given the copy back, or it reads the epoch that the scan has stored.
    #[inline]
    pub(crate) fn holder(&self) -> Option<Holder> {
        Some(Holder(self.holder.load(SeqCst))).filter(|holder| holder.0 != 0)
    }

    /// Only the batch itself writes its name, so what it loads is up to date.
    #[inline]
    fn is_held_by(&self, holder: Holder) -> bool {
        self.holder.load(Relaxed) == holder.0
    }

    #[inline]
    pub(crate) fn pen(&self, epoch: u64) -> Pen<'_> {
        Pen {
            copy: &self.copy,
            position: self.head.begin(epoch),
            signposts: None,
            may_repeat: true,
        }
    }

    /// For a batch that has committed. It does nothing if the batch has given the copy back already.
    #[inline]
    pub(crate) fn give_back(&self, holder: Holder) {
        if self.is_held_by(holder) {
            // Whoever sees either store sees the words and the commit.
            self.head.done.store(self.head.done.load(Relaxed) + STRIDE, Release);
            self.holder.store(0, Release);
        }
    }
}
