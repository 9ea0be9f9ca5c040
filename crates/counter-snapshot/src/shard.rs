//! One writer's running totals, and how a batch changes them.
//!
//! A writer numbers its batches, and each scan starts a new *epoch*. A cell keeps two old values:
//! from before the last batch that touched it, and from before that batch's epoch. With those, a
//! scan can take back whatever came after the batch number at which it cuts the shard. *Marks* on
//! blocks and pages lead it to the cells that changed. `mirror` has the scan's side.
//!
//! Saving once per epoch is from the single-scanner snapshots of Kirousis, Spirakis and Tsigas, of
//! Riany, Shavit and Touitou, and of Fatourou and Kallimanis, which change one cell at a time.
//!
//! # Invariants
//!
//! - Only the shard's owner writes it. So the owner's own loads are `Relaxed`.
//! - `base` ≤ `done`, and every batch above `base` read `epoch`.
//! - A cell whose stamp is above `base` lies under marks that are above `base`.
//! - A batch cannot unwind. The next would take its number, and commit the half that it left.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

use prims::CachePadded;
use prims::limits::MAX_CELLS;
use prims::sync::{OnceBox, Ordered, Table, mark};

use crate::change::{BLOCK, CellId, Change, Kind, PAGE, PAGE_CELLS};
use crate::flag::Flag;

const SEGMENTS: usize = (MAX_CELLS / PAGE_CELLS).ilog2() as usize + 1;

/// From one batch number to the next. The gap lets a stamp also name its cell's kind, so that a
/// scan needs no table of kinds, and adding cells needs no lock.
const STRIDE: u64 = Kind::ALL.len() as u64;

#[derive(Debug, Default)]
pub(crate) struct Shard {
    /// The number of the last batch that committed.
    pub(crate) done: Ordered<u64>,
    /// The epoch that the latest batch read.
    pub(crate) epoch: Ordered<u64>,
    /// What `done` was when the shard *turned* to that epoch.
    pub(crate) base: Ordered<u64>,
    /// Held by the `Writer` that has this shard. A thread's shard does not use it.
    pub(crate) owned: Flag,
    /// In place, which shortens the way to each cell of a small object.
    first_page: Page,
    later_pages: Table<CachePadded<Page>, SEGMENTS>,
}

#[derive(Debug, Default)]
struct Page {
    /// The highest of its blocks' marks.
    mark: Ordered<u64>,
    blocks: [Block; PAGE],
}

#[derive(Debug, Default)]
struct Block {
    /// The last batch that saved one of its cells.
    mark: Ordered<u64>,
    cells: OnceBox<CachePadded<Cells>>,
}

pub(crate) type Cells = [Versions; BLOCK];

/// One cell of one shard.
#[derive(Debug, Default)]
pub(crate) struct Versions {
    /// All that this shard has added, including any batch under way.
    latest: Ordered<u64>,
    /// The number of the last batch that touched it, less the cell's kind.
    stamp: Ordered<u64>,
    before_batch: Ordered<u64>,
    before_epoch: Ordered<u64>,
}

/// How much a scan takes back, from a cell that was touched after its cut.
#[derive(Clone, Copy)]
pub(crate) enum Undo {
    Batch,
    Epoch,
}

impl Shard {
    /// Applies a batch whose cells have been checked. The caller owns the shard.
    #[inline(always)]
    pub(crate) fn apply(&self, epoch: &Ordered<u64>, changes: &[Change]) {
        // This load and the last store pair with a scan's store of the epoch and load of `done`:
        // either the scan sees a batch, or every batch that begins after it sees the new epoch.
        let epoch = epoch.load(SeqCst);
        mark("read the epoch");
        let done = self.done.load(Relaxed);
        if epoch != self.epoch.load(Relaxed) {
            self.turn(epoch, done);
        }
        let (base, batch) = (self.base.load(Relaxed), done + STRIDE);
        for change in changes {
            let (page, block, cell) = self.find(change.cell);
            let (value, stamp) = (cell.latest.load(Relaxed), cell.stamp.load(Relaxed));
            if stamp <= base {
                // The stamp publishes the saved value, and the commit publishes the marks.
                cell.before_epoch.store(value, Relaxed);
                block.mark.store(batch, Relaxed);
                page.mark.store(batch, Relaxed);
            }
            if stamp <= done {
                // Whoever reads this for a later batch than they meant also sees that `done` moved.
                cell.before_batch.store(value, Release);
                // Whoever sees this stamp finds the old values that go with it.
                cell.stamp.store(batch - change.kind as u64, Release);
            }
            // Whoever sees this value sees its stamp.
            cell.latest.store(change.kind.combine(value, change.operand), Release);
        }
        self.done.store(batch, SeqCst);
    }

    #[cold]
    fn turn(&self, epoch: u64, done: u64) {
        // Whoever sees this base finds `done` at least as high.
        self.base.store(done, Release);
        // Whoever sees this epoch sees its base.
        self.epoch.store(epoch, Release);
        mark("turned");
    }

    /// Allocates whatever a batch over the first `len` cells would.
    pub(crate) fn reserve(&self, len: usize) {
        for index in (0..len).step_by(BLOCK) {
            self.find(CellId::new(0, index));
        }
    }

    /// Visits each of the first `len` blocks that lies under marks above `floor`.
    #[inline]
    pub(crate) fn visit_marked(
        &self,
        len: usize,
        floor: u64,
        mut visit: impl FnMut(usize, &Cells),
    ) {
        // The load that gave the cut has made the marks of its batches visible.
        let marked = move |mark: &Ordered<u64>| mark.load(Relaxed) > floor;
        let mut visit_page = |number: usize, page: &Page| {
            let blocks = page.blocks[..PAGE.min(len - number * PAGE)].iter().enumerate();
            for (at, block) in blocks.filter(|(_, block)| marked(&block.mark)) {
                if let Some(cells) = block.cells.get() {
                    visit(number * PAGE + at, cells);
                }
            }
        };
        if marked(&self.first_page.mark) {
            visit_page(0, &self.first_page);
        }
        let later = len.saturating_sub(1) / PAGE;
        for (start, pages) in self.later_pages.segments(later) {
            let pages = pages[..pages.len().min(later - start)].iter().enumerate();
            for (at, page) in pages.filter(|(_, page)| marked(&page.mark)) {
                visit_page(1 + start + at, page);
            }
        }
    }

    #[inline(always)]
    fn find(&self, cell: CellId) -> (&Page, &Block, &Versions) {
        let page = match cell.page as usize {
            0 => &self.first_page,
            page => self.later_pages.get_or_default(page - 1),
        };
        let offset = cell.offset as usize;
        let block = &page.blocks[offset / BLOCK % PAGE];
        (page, block, &block.cells.get_or_default()[offset % BLOCK])
    }
}

impl Versions {
    /// The cell's kind and its value at the batch `cut`, if a batch after `last` has touched it.
    #[inline]
    pub(crate) fn read(&self, last: u64, cut: u64, undo: Undo) -> Option<(Kind, u64)> {
        // Each `Acquire` pairs with the store of the same field in `Shard::apply`.
        let latest = self.latest.load(Acquire);
        let stamp = self.stamp.load(Acquire);
        if stamp <= last {
            return None;
        }
        let value = match undo {
            _ if stamp <= cut => latest,
            Undo::Batch => {
                mark("undid a batch");
                self.before_batch.load(Acquire)
            }
            Undo::Epoch => {
                mark("undid an epoch");
                self.before_epoch.load(Relaxed)
            }
        };
        Some((Kind::ALL[(stamp.wrapping_neg() % STRIDE) as usize], value))
    }
}
