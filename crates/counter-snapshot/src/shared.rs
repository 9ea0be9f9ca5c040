//! The state that an object's writers and its scanner share.

use std::convert::Infallible;
use std::sync::atomic::Ordering::SeqCst;

use prims::limits::{self, MAX_CELLS};
use prims::sync::Ordered;
use prims::{CachePadded, Error};

use crate::change::{CellId, Change, PAGE_CELLS};
use crate::roster::Roster;

/// About what a cell takes in the scanner's totals (18), one shard and the scanner's copy of that.
const CELL_BYTES: usize = 62;

#[derive(Debug)]
pub(crate) struct Shared {
    /// Never reused, so a cell that outlives its object fits no other.
    pub(crate) id: u64,
    /// How many scans have begun. Only the scanner writes it.
    pub(crate) epoch: CachePadded<Ordered<u64>>,
    /// How many cells there are.
    len: CachePadded<Ordered<u64>>,
    /// By thread number.
    pub(crate) threads: Roster,
    /// Lent to `Writer`s.
    pub(crate) writers: Roster,
}

#[expect(clippy::cast_possible_truncation, reason = "an object has at most 2^26 cells")]
impl Shared {
    pub(crate) fn new() -> Self {
        static NEXT_ID: Ordered<u64> = Ordered::new(0);

        let Ok(id) = NEXT_ID.try_update(|id| Ok::<_, Infallible>(id + 1));
        let (epoch, len, threads, writers) = Default::default();
        Self { id, epoch, len, threads, writers }
    }

    pub(crate) fn len(&self) -> usize {
        self.len.load(SeqCst) as usize
    }

    /// Adds `count` cells, and returns the first.
    pub(crate) fn grow(&self, count: usize) -> Result<CellId, Error> {
        let first = self.len.try_update(|len| grown(len as usize, count).map(|len| len as u64))?;
        Ok(CellId::new(self.id, first as usize))
    }

    /// Panics if a cell belongs to another object.
    #[inline]
    #[track_caller]
    pub(crate) fn check(&self, changes: &[Change]) {
        for change in changes {
            change.cell.check(self.id);
        }
    }
}

/// The new length, if there is room for `count` more cells.
fn grown(len: usize, count: usize) -> Result<usize, Error> {
    let given = len.saturating_add(count);
    if given > MAX_CELLS {
        return Err(Error::TooLarge { what: "the number of cells", given, limit: MAX_CELLS });
    }
    // Cells get their memory in calls that cannot fail, so each new page asks in advance. It asks
    // for all cells, since it cannot tell which have been used yet.
    if given / PAGE_CELLS > len / PAGE_CELLS {
        std::hint::black_box(limits::with_capacity::<u8>((given + PAGE_CELLS) * CELL_BYTES)?);
    }
    Ok(given)
}
