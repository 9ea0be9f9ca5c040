//! A scan's tries on its own, before it announces itself. They are `Tuned`'s, not the paper's.

use prims::Value;
use prims::epoch::Guard;
use prims::sync::mark;

use crate::table::{Stamp, Table};

/// Fills `view` from `cells`, and says whether they had those values together.
///
/// If the other cells are unchanged after the last has been read, then all held at that read. So
/// the last needs no second look, and repeated cells do no harm.
#[inline]
pub fn try_scan<T: Value>(
    table: &Table<T>,
    cells: impl ExactSizeIterator<Item = usize> + Clone,
    view: &mut Vec<T>,
    stamps: &mut Vec<Stamp>,
    guard: &Guard,
) -> bool {
    let reads = cells.clone().map(|cell| table.read(cell, guard));
    let len = cells.len();
    // Resizing first keeps the checks for room out of the loop.
    stamps.resize(len, Stamp::initial(0));
    view.clear();
    view.extend(stamps.iter_mut().zip(reads).map(|(kept, (stamp, value))| {
        *kept = stamp;
        value.into_owned()
    }));
    mark("read on its own");
    let others = &stamps[..len.saturating_sub(1)];
    others.iter().zip(cells).all(|(&stamp, cell)| table.read(cell, guard).0 == stamp)
}
