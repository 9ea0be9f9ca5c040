//! Which words are in use, and what lies in the blocks of slots.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::SeqCst;

use prims::limits::{self, MAX_CELLS};
use prims::sync::{Mutex, Ordered, Table};
use prims::{CachePadded, Error};

use crate::id::{BLOCK, CHUNK_WORDS, CellId};
use crate::slot::{Shape, VALUE, gauge};

const SEGMENTS: usize = (MAX_CELLS / BLOCK).ilog2() as usize + 1;

/// About what a word takes in the scanner's totals and in one copy.
const WORD_BYTES: usize = 62;

#[derive(Debug, Default)]
pub(crate) struct Catalog {
    /// An [`Extent`].
    extent: CachePadded<Ordered<[u32; 2]>>,
    /// By block. It is empty while the object has no slots.
    blocks: Table<Entry, SEGMENTS>,
    /// The next cell of each free slot. No step is taken under this lock.
    free: CachePadded<Mutex<BTreeMap<Shape, Vec<CellId>>>>,
}

#[derive(Debug, Default)]
struct Entry {
    /// It is stored before any of the block's cells is handed out.
    shape: Ordered<u64>,
    gauges: [Landmark; BLOCK / gauge::WIDTH as usize],
}

/// The words of a gauge that all its copies share. They tell an add which set it follows.
#[derive(Debug, Default)]
pub(crate) struct Landmark {
    /// The highest ticket of a set that has committed, or that was drawn as the life began.
    ticket: Ordered<u64>,
    /// The latest life that has been handed out.
    life: Ordered<u64>,
}

impl Landmark {
    #[inline(always)]
    pub(crate) fn ticket(&self) -> u64 {
        self.ticket.load(SeqCst)
    }

    /// Shuts out the sets of earlier lives. One that has passed the test in `raise` drew its ticket
    /// before this store, so a ticket that is drawn now is higher.
    pub(crate) fn begin_life(&self, life: u64, draw_ticket: impl FnOnce() -> u64) {
        self.life.store(life, SeqCst);
        if life > 1 {
            self.raise(draw_ticket(), life);
        }
    }

    /// Records a set that has committed, unless its gauge has been dropped and replaced.
    ///
    /// An exchange fails only if another set has recorded a ticket. It is tried again only if that
    /// ticket is lower, and each other batch under way has at most one. So this is wait-free.
    #[inline(always)]
    pub(crate) fn raise(&self, ticket: u64, life: u64) {
        if self.life.load(SeqCst) == life {
            let _ =
                self.ticket.try_update(|found| if found < ticket { Ok(ticket) } else { Err(()) });
        }
    }
}

impl Catalog {
    /// Above the index of every word in use.
    pub(crate) fn len(&self) -> usize {
        Extent::from(self.extent.load(SeqCst)).len
    }

    /// Adds a run of `count` words that have no slot, and returns the first.
    pub(crate) fn add_words(&self, count: usize) -> Result<usize, Error> {
        self.grow(|extent| extent.take_words(count))
    }

    fn grow(&self, take: impl Fn(&mut Extent) -> usize) -> Result<usize, Error> {
        let before = self.extent.try_update(|bits| {
            let mut extent = Extent::from(bits);
            let len = extent.len;
            take(&mut extent);
            check_room(len, extent.len).map(|()| extent.into())
        })?;
        Ok(take(&mut before.into()))
    }

    /// Makes a cell of `object` in a free slot, or else in a new block.
    pub(crate) fn take_slot(&self, object: u64, shape: Shape) -> Result<CellId, Error> {
        let reused = self.free.lock().get_mut(&shape).and_then(Vec::pop);
        reused.map_or_else(|| self.add_slots(object, shape), Ok)
    }

    /// Returns a cell in the first new slot, and lists the others as free.
    fn add_slots(&self, object: u64, shape: Shape) -> Result<CellId, Error> {
        let first = self.grow(|extent| extent.take_blocks(shape.parts as usize))?;
        for (block, part) in (first / BLOCK..).zip(0..shape.parts) {
            let bits = Shape { part, ..shape }.to_bits();
            self.blocks.get_or_default(block).shape.store(bits, SeqCst);
        }
        let cell = |slot| CellId::new(object, first + slot + VALUE, 1);
        let others = shape.slots().rev().filter(|&slot| slot > 0);
        self.free.lock().entry(shape).or_default().extend(others.map(cell));
        Ok(cell(0))
    }

    /// Frees the slot of a cell that `take_slot` made. No copy is touched.
    pub(crate) fn free_slot(&self, cell: CellId) {
        if let (Some(next), Some(shape)) = (cell.successor(), self.shape(cell.block())) {
            self.free.lock().entry(shape).or_default().push(next);
        }
    }

    /// `None` for a block without slots. The answer is final once one of its cells has been made.
    pub(crate) fn shape(&self, block: usize) -> Option<Shape> {
        Shape::from_bits(self.blocks.get(block)?.shape.load(SeqCst))
    }

    /// It never allocates, since the entry was made with the gauge.
    #[inline]
    pub(crate) fn landmark(&self, gauge: CellId) -> &Landmark {
        self.blocks.get_or_default(gauge.block()).landmark(gauge)
    }

    /// The same, with no call in it.
    #[inline(always)]
    pub(crate) fn find_landmark(&self, gauge: CellId) -> Option<&Landmark> {
        Some(self.blocks.get(gauge.block())?.landmark(gauge))
    }
}

impl Entry {
    #[inline(always)]
    fn landmark(&self, gauge: CellId) -> &Landmark {
        &self.gauges[gauge.index() % BLOCK / usize::from(gauge::WIDTH)]
    }
}

/// The words in use: all below `len`, except those from `gap` to the end of its block.
///
/// A block of slots starts at a multiple of 16. Later counters fill the gap that this leaves, or
/// else a program that makes counters and histograms in turn would give each counter a block.
struct Extent {
    len: usize,
    gap: usize,
}

impl Extent {
    fn take_words(&mut self, count: usize) -> usize {
        let cursor = if count <= rest_of_block(self.gap) { &mut self.gap } else { &mut self.len };
        std::mem::replace(cursor, cursor.saturating_add(count))
    }

    fn take_blocks(&mut self, count: usize) -> usize {
        if rest_of_block(self.len) > rest_of_block(self.gap) {
            self.gap = self.len;
        }
        let first = self.len.next_multiple_of(BLOCK);
        self.len = first + count * BLOCK;
        first
    }
}

fn rest_of_block(index: usize) -> usize {
    index.wrapping_neg() % BLOCK
}

impl From<[u32; 2]> for Extent {
    fn from([len, gap]: [u32; 2]) -> Self {
        Self { len: len as usize, gap: gap as usize }
    }
}

impl From<Extent> for [u32; 2] {
    #[expect(clippy::cast_possible_truncation, reason = "an object has at most 2^26 words")]
    fn from(Extent { len, gap }: Extent) -> Self {
        [len as u32, gap as u32]
    }
}

/// Checks that an object of `len` words can grow to `given`.
fn check_room(len: usize, given: usize) -> Result<(), Error> {
    if given > MAX_CELLS {
        return Err(Error::TooLarge { what: "the number of cells", given, limit: MAX_CELLS });
    }
    // Cells get their memory in calls that cannot fail, so each new chunk asks in advance. It asks
    // for all cells, since it cannot tell which have been used yet.
    if given / CHUNK_WORDS > len / CHUNK_WORDS {
        std::hint::black_box(limits::with_capacity::<u8>((given + CHUNK_WORDS) * WORD_BYTES)?);
    }
    Ok(())
}
