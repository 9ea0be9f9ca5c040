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

/// How many values are taken from the lane at a time.
const HANDFUL: usize = 4;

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
pub(super) struct Deposit<'g> {
    garbage: &'g Garbage,
    queue: Queue<'g>,
    retired: usize,
    /// Whether they are the lane's first of a period.
    new_period: bool,
}

impl<'g> Deposit<'g> {
    #[inline]
    pub(super) fn new(garbage: &'g Garbage) -> Self {
        Self { garbage, queue: garbage.open(), retired: 0, new_period: false }
    }

    #[inline]
    pub(super) fn add(&mut self, value: Retired) {
        self.new_period |= self.queue.push(value);
        self.retired += 1;
    }

    /// Drops due values in return, after closing the period if that is `urgent`. Call it unpinned.
    #[inline]
    pub(super) fn settle(mut self, urgent: bool) {
        THREAD.with(|thread| {
            let until_tick = thread.until_tick.get().saturating_sub(self.retired);
            let tick = until_tick == 0 || urgent;
            thread.until_tick.set(if tick { RETIRED_PER_TICK } else { until_tick });
            if tick {
                grace::tick();
            }
            if self.new_period {
                self.queue.adopt(self.garbage.lanes());
            }
            // A destructor that writes to its own object would otherwise start the next one, and
            // so on through the whole backlog.
            let depth = thread.depth.get();
            let (outer, free) = thread.sweeping.split_at(depth);
            let nested = outer.iter().any(|outer| ptr::eq(outer.get(), self.garbage));
            if let Some(slot) = free.first().filter(|_| !nested) {
                slot.set(self.garbage);
                thread.depth.set(depth + 1);
                // It cannot unwind: retired values are dropped quietly.
                sweep(self.queue, self.retired);
                thread.depth.set(depth);
            }
        });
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
    loop {
        let mut hand = [const { None }; HANDFUL];
        for place in &mut hand {
            let Some(value) = queue.take(limit(taken)) else { break };
            *place = Some(value);
            taken += 1;
        }
        let more = queue.has(limit(taken));
        drop(queue);
        drop(hand);
        // If another thread has the lane by now, the rest is left to it.
        let Some(again) = more.then(|| lane.try_open()).flatten() else { return };
        queue = again;
    }
}
