//! A scan's tries on its own, before it announces itself. They are `Tuned`'s, not the paper's.

use std::mem;

use prims::sync::mark;
use prims::{Garbage, Guard, NoAbortVec, Peek, Value};

use crate::array::{Stamp, StampedArray};

/// Fills `view` from `cells`, and says whether they had those values together.
///
/// If the other cells are unchanged after the last has been read, then all held at that read. So
/// the last needs no second look, and repeated cells do no harm.
///
/// The `Arc`s that leave `view` go to `displaced`, for the caller to drop unpinned. The guard could
/// keep them, but a scan of other cells than the last displaces all, and this costs half as much.
///
/// # Panics
///
/// If a cell is out of range.
#[inline]
#[track_caller]
pub fn try_scan<T: Value>(
    array: &StampedArray<T>,
    cells: impl ExactSizeIterator<Item = usize> + Clone,
    view: &mut NoAbortVec<T>,
    stamps: &mut Vec<Stamp>,
    displaced: &mut NoAbortVec<T>,
    garbage: &Garbage,
) -> bool {
    let len = cells.len();
    if view.len() != len || stamps.len() != len {
        resize(array, cells.clone(), view, stamps, garbage);
    }
    let guard = &Guard::new(garbage);
    let (view, stamps) = (&mut view[..len], &mut stamps[..len]);
    for ((cell, seen), kept) in cells.clone().zip(view).zip(&mut *stamps) {
        let (stamp, value) = array.read(cell, guard);
        *kept = stamp;
        if !T::COUNTED_WORD {
            *seen = value.get();
        } else if value != Peek::of(seen) {
            displaced.push(mem::replace(seen, value.get()));
        }
    }
    mark("read on its own");
    for (cell, &stamp) in cells.zip(&stamps[..len.saturating_sub(1)]) {
        if array.read(cell, guard).0 != stamp {
            return false;
        }
    }
    true
}

/// Gives the buffers a place for each cell, so that the loops above need no checks for room.
#[cold]
#[track_caller]
fn resize<T: Value>(
    array: &StampedArray<T>,
    mut cells: impl ExactSizeIterator<Item = usize>,
    view: &mut NoAbortVec<T>,
    stamps: &mut Vec<Stamp>,
    garbage: &Garbage,
) {
    let len = cells.len();
    stamps.resize(len, Stamp::initial(0));
    match cells.next() {
        Some(cell) if view.len() < len => {
            let guard = &Guard::new(garbage);
            let (_, filler) = array.read(cell, guard);
            view.extend((view.len()..len).map(|_| filler.get()));
        }
        _ => view.truncate(len),
    }
}
