//! What an operation retires, and the older values that it drops in return.
//!
//! It drops one due value for each that it retired, which keeps memory flat and lets the allocator
//! hand the same block straight back. To work off a backlog, it drops up to [`EXTRA`] more that are
//! overdue. All this happens as its guard ends, when it holds neither a pin nor a lane.

use std::cell::Cell;
use std::ptr;

use super::garbage::Garbage;
use super::grace;
use super::lane::{Queue, Retired};

/// How many values a thread retires before it closes a period.
const RETIRED_PER_TICK: usize = 64;

/// How many more values an operation may drop than it retired.
const EXTRA: usize = 8;

/// How many periods a value has been due for, when it counts as overdue.
const OVERDUE: u64 = 2;

/// How many more values are taken from the lane along with a first.
const HANDFUL: usize = 8;

/// How many objects' late destructors may run one inside another.
const MOST_NESTED: usize = 4;

struct Thread {
    /// It starts at zero, or short-lived threads would never tick.
    until_tick: Cell<usize>,
    /// How many of `sweeping` count.
    depth: Cell<usize>,
    /// The garbage whose destructors this thread is running, outermost first.
    sweeping: [Cell<*const Garbage>; MOST_NESTED],
}

impl Thread {
    /// Counts retired values, and says whether it is time to close a period.
    #[inline]
    fn count(&self, retired: usize, urgent: bool) -> bool {
        let left = self.until_tick.get().saturating_sub(retired);
        let tick = left == 0 || urgent;
        self.until_tick.set(if tick { RETIRED_PER_TICK } else { left });
        tick
    }

    /// Notes that the thread is about to run destructors of `garbage`, and returns the depth to go
    /// back to. It refuses if the thread is inside one of them already: a destructor that writes to
    /// its own object would start the next one, and so on through the whole backlog.
    #[inline]
    fn enter(&self, garbage: &Garbage) -> Option<usize> {
        let depth = self.depth.get();
        let (outer, free) = self.sweeping.split_at(depth);
        if outer.iter().any(|outer| ptr::eq(outer.get(), garbage)) {
            return None;
        }
        free.first()?.set(garbage);
        self.depth.set(depth + 1);
        Some(depth)
    }
}

thread_local! {
    /// It has no destructor, so that it works inside those of other thread-locals.
    static THREAD: Thread = const {
        Thread {
            until_tick: Cell::new(0),
            depth: Cell::new(0),
            sweeping: [const { Cell::new(ptr::null()) }; MOST_NESTED],
        }
    };
}

/// The values that one guard has retired.
///
/// Its fields are single words that change in place. Moving it about as a whole made a store of an
/// `Arc` half as slow again.
#[derive(Default)]
pub(super) struct Deposit<'g> {
    /// Held from the first value on.
    queue: Cell<Option<Queue<'g>>>,
    retired: Cell<usize>,
    /// Whether one of them was its lane's first of a period.
    new_period: Cell<bool>,
    /// Whether something large is among them.
    pub(super) urgent: Cell<bool>,
}

impl<'g> Deposit<'g> {
    #[inline]
    pub(super) fn add(&self, garbage: &'g Garbage, value: Retired) {
        let mut queue = self.queue.take().unwrap_or_else(|| garbage.open());
        if queue.push(value) {
            self.new_period.set(true);
        }
        self.queue.set(Some(queue));
        self.retired.set(self.retired.get() + 1);
    }

    /// Drops due values in return, if any were retired. Call it unpinned.
    #[inline]
    pub(super) fn settle(&self, garbage: &'g Garbage) {
        if let Some(queue) = self.queue.take() {
            // By value, or no guard could stay in registers.
            settle(garbage, queue, self.retired.get(), self.new_period.get(), self.urgent.get());
        }
    }
}

fn settle(garbage: &Garbage, mut queue: Queue<'_>, retired: usize, new_period: bool, urgent: bool) {
    if THREAD.with(|thread| thread.count(retired, urgent)) {
        grace::tick();
    }
    if new_period {
        queue.adopt(garbage.lanes());
    }
    if let Some(depth) = THREAD.with(|thread| thread.enter(garbage)) {
        // It cannot unwind: retired values are dropped quietly.
        sweep(queue, retired);
        THREAD.with(|thread| thread.depth.set(depth));
    }
}

/// Drops as many due values as were `retired`, and up to [`EXTRA`] more that are overdue.
#[inline]
fn sweep(mut queue: Queue<'_>, retired: usize) {
    let (lane, due) = (queue.lane, grace::over());
    // The last period from which the next value may come, once `taken` have been.
    let limit = |taken| match taken {
        _ if taken < retired => due,
        _ if taken < retired + EXTRA => due.saturating_sub(OVERDUE),
        _ => 0,
    };
    let mut taken = 0;
    while let Some(first) = queue.take(limit(taken)) {
        taken += 1;
        // The usual case, which needs no hand.
        if !queue.has(limit(taken)) {
            return drop((queue, first));
        }
        let mut hand = [const { None }; HANDFUL];
        for place in &mut hand {
            *place = queue.take(limit(taken));
            taken += usize::from(place.is_some());
        }
        let more = queue.has(limit(taken));
        drop((queue, first, hand));
        // If another thread has the lane by now, the rest is left to it.
        let Some(again) = more.then(|| lane.try_open()).flatten() else { return };
        queue = again;
    }
}
