//! What an operation retires, and the older values that it drops in return.
//!
//! It drops one due value for each that it retired, which keeps memory flat and lets the allocator
//! hand the same block straight back. To work off a backlog, it drops up to [`EXTRA`] more that are
//! overdue. All this happens as its guard ends, when it holds neither a pin nor a lane.
//!
//! A destructor may make operations of its own, which must not start further destructors without
//! end. So some of them leave their share to others: see [`Refusal`].

use std::cell::Cell;
use std::ptr;

use super::garbage::Garbage;
use super::grace;
use super::lane::{Queue, Retired};
use super::nesting::PutOff;
use crate::sync::upkeep::per_thread;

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
    /// What operations that were too deep took from their lanes, each with its garbage.
    handed_up: PutOff<(*const Garbage, Retired)>,
    /// The last period that was over when the first of those was taken. The later ones keep to it,
    /// so that they run out even if each destructor retires another value.
    handed_up_to: Cell<Option<u64>>,
}

/// Why an operation inside a destructor may not run destructors itself.
enum Refusal {
    /// The thread is in a destructor of the same object. The object's next sweep makes up for it.
    SameObject,
    /// The thread is in those of [`MOST_NESTED`] others. This object may never be written from
    /// anywhere else, so the outermost sweep drops its share.
    TooDeep,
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
    /// back to.
    #[inline]
    fn enter(&self, garbage: &Garbage) -> Result<usize, Refusal> {
        let depth = self.depth.get();
        if depth > 0 {
            self.may_nest(garbage)?;
        }
        self.sweeping[depth % MOST_NESTED].set(garbage);
        self.depth.set(depth + 1);
        Ok(depth)
    }

    #[cold]
    fn may_nest(&self, garbage: &Garbage) -> Result<(), Refusal> {
        let (outer, free) = self.sweeping.split_at(self.depth.get());
        if outer.iter().any(|outer| ptr::eq(outer.get(), garbage)) {
            return Err(Refusal::SameObject);
        }
        if free.is_empty() { Err(Refusal::TooDeep) } else { Ok(()) }
    }

    #[inline]
    fn leave(&self, depth: usize) {
        if self.handed_up_to.get().is_some() && depth == 0 {
            self.drop_handed_up();
        }
        self.depth.set(depth);
    }

    /// Takes from `queue` what a sweep would drop, for the outermost sweep.
    #[cold]
    fn hand_up(&self, garbage: &Garbage, mut queue: Queue<'_>, retired: usize) {
        let due = self.handed_up_to.get().unwrap_or_else(grace::over);
        self.handed_up_to.set(Some(due));
        let quota = Quota { share: retired + queue.take_owed(), due };
        for value in (0..).map_while(|taken| queue.take(quota.limit(taken))) {
            self.handed_up.push((garbage, value));
        }
    }

    #[cold]
    fn drop_handed_up(&self) {
        self.handed_up.drain(|(garbage, value)| {
            self.sweeping[0].set(garbage);
            drop(value);
        });
        self.handed_up_to.set(None);
    }
}

per_thread! {
    static THREAD: Thread = Thread {
        until_tick: Cell::new(0),
        depth: Cell::new(0),
        sweeping: [const { Cell::new(ptr::null()) }; MOST_NESTED],
        handed_up: PutOff::new(),
        handed_up_to: Cell::new(None),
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
    match THREAD.with(|thread| thread.enter(garbage)) {
        Ok(depth) => {
            // It cannot unwind: retired values are dropped quietly.
            sweep(queue, retired);
            THREAD.with(|thread| thread.leave(depth));
        }
        Err(Refusal::SameObject) => queue.owe(retired),
        Err(Refusal::TooDeep) => THREAD.with(|thread| thread.hand_up(garbage, queue, retired)),
    }
}

/// What one operation may drop: its `share` of due values, and up to [`EXTRA`] more that are overdue.
#[derive(Clone, Copy)]
struct Quota {
    share: usize,
    /// The last period that is over.
    due: u64,
}

impl Quota {
    /// The last period from which the next value may come, once `taken` have been.
    #[inline]
    fn limit(self, taken: usize) -> u64 {
        match taken {
            _ if taken < self.share => self.due,
            _ if taken < self.share + EXTRA => self.due.saturating_sub(OVERDUE),
            _ => 0,
        }
    }
}

/// Drops the quota of an operation that has `retired` so many values.
#[inline]
fn sweep(mut queue: Queue<'_>, retired: usize) {
    let quota = Quota { share: retired + queue.take_owed(), due: grace::over() };
    let Some(first) = queue.take(quota.due) else { return };
    if queue.has(quota.limit(1)) {
        sweep_by_handfuls(queue, first, quota);
    } else {
        drop((queue, first));
    }
}

/// Goes on from the `first` value. Out of line, so that the usual sweep of one value stays short.
#[inline(never)]
fn sweep_by_handfuls(mut queue: Queue<'_>, mut first: Retired, quota: Quota) {
    let (lane, mut taken) = (queue.lane, 1);
    loop {
        let mut hand = [const { None }; HANDFUL];
        for place in &mut hand {
            let Some(value) = queue.take(quota.limit(taken)) else { break };
            *place = Some(value);
            taken += 1;
        }
        let more = queue.has(quota.limit(taken));
        drop((queue, first, hand));
        // If another thread has the lane by now, the rest is left to it.
        let Some(mut again) = more.then(|| lane.try_open()).flatten() else { return };
        let Some(next) = again.take(quota.limit(taken)) else { return };
        (queue, first, taken) = (again, next, taken + 1);
    }
}
