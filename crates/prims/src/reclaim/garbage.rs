//! The values that one object has retired.
#![expect(unsafe_code, reason = "owns a list of lanes")]

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::{fmt, ptr};

use super::lane::{Lane, LaneLink, Queue};
use super::nesting::drop_nested;
use super::{pin, registry};
use crate::sync::detect_features;
use crate::sync::upkeep::per_thread;

per_thread! {
    /// The place in a list at which this thread last found a free lane. Threads that collide move
    /// apart, and then stay apart.
    static PLACE: Cell<usize> = Cell::new(0);
}

/// Where an object's replaced values wait. Dropping it drops them all, due or not.
///
/// **An object has exactly one, which lives as long as its registers, and they are only ever used
/// with guards from it.** Memory safety rests on that, and the types cannot enforce it without
/// doubling the size of a register: a value that is retired to one garbage and peeked under another
/// can be dropped under its reader. So make it beside the registers, and never hand it out. The
/// model build asserts at each access that a register has seen no other garbage.
///
/// It allocates nothing until a value is retired. Then it has a lane for each of the most threads
/// that were retiring at once.
pub struct Garbage {
    /// Owns the list. A lane is in the registry before the operation that made it ends.
    first: LaneLink,
    /// Tells it from all others, even after a move.
    #[cfg(snapshot_model)]
    pub(super) number: u64,
}

impl Garbage {
    /// Garbage with no values.
    #[must_use]
    pub fn new() -> Self {
        // Each object makes one, so this is where to do what no operation should.
        pin::collector();
        detect_features();
        Self {
            first: LaneLink::default(),
            #[cfg(snapshot_model)]
            number: {
                static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
                NEXT.fetch_add(1, SeqCst)
            },
        }
    }

    #[inline]
    pub(super) fn lanes(&self) -> impl Iterator<Item = &Lane> {
        // SAFETY: lanes are freed only by `drop`.
        unsafe { Lane::list(&self.first) }
    }

    /// A lane that no other thread holds.
    #[inline]
    pub(super) fn open(&self) -> Queue<'_> {
        let usual = self.lanes().take(PLACE.with(Cell::get) + 1).last();
        usual.and_then(Lane::try_open).unwrap_or_else(|| self.open_first_free())
    }

    /// A thread gets past a lane only while another holds it, so of k threads none gets past the
    /// first k, as in `Slots::claim`.
    #[cold]
    fn open_first_free(&self) -> Queue<'_> {
        let (mut link, mut place) = (&self.first, 0);
        loop {
            let lane = lane_at(link);
            if let Some(queue) = lane.try_open() {
                PLACE.with(|usual| usual.set(place));
                return queue;
            }
            (link, place) = (&lane.next, place + 1);
        }
    }
}

/// The lane at a link of a garbage's list, which is made if there is none.
fn lane_at(link: &LaneLink) -> &Lane {
    if link.load(SeqCst).is_null() {
        let new = Box::into_raw(Box::default());
        match link.compare_exchange(ptr::null_mut(), new, SeqCst, SeqCst) {
            // SAFETY: the list owns the lane now, and `drop` removes it before freeing it.
            Ok(_) => unsafe { registry::add(&*new) },
            // SAFETY: nobody else has seen it.
            Err(_) => drop(unsafe { Box::from_raw(new) }),
        }
    }
    // SAFETY: the link is set by now, and its lane lives as long as the list.
    unsafe { &*link.load(SeqCst) }
}

impl Drop for Garbage {
    fn drop(&mut self) {
        if self.first.get_mut().is_null() {
            return;
        }
        registry::remove(self.lanes());
        let mut next = *self.first.get_mut();
        while !next.is_null() {
            // SAFETY: the list owned the lane, and nothing else can reach it now. No guard borrows
            // this garbage, so by its rule nothing borrows the values either.
            let mut lane = unsafe { Box::from_raw(next) };
            next = *lane.next.get_mut();
            drop_nested(lane);
        }
    }
}

impl Default for Garbage {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Garbage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Garbage").finish_non_exhaustive()
    }
}
