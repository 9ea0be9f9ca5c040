//! Retired values, and the queues in which they wait.
#![expect(unsafe_code, reason = "owns values as bits")]

use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicU64};
use std::{iter, mem};

use crossbeam_utils::CachePadded;

use super::erased::Erased;
use super::grace;
use crate::sync::upkeep::Watched;
use crate::sync::{Held, TryCell};
use crate::value::Word;

/// A queue with no more room than this never shrinks.
const USUAL_CAPACITY: usize = 512;

/// A value that has left its register. Dropping this drops the value, quietly.
pub(super) struct Retired {
    period: u64,
    _value: Erased,
}

impl Retired {
    /// # Safety
    ///
    /// `bits` own a `T`, which has left its register. The result is dropped only when it is due,
    /// or when nothing borrows that register.
    #[inline]
    pub(super) unsafe fn new<T: Word>(bits: u64) -> Self {
        // SAFETY: by the contract.
        Self { period: grace::current(), _value: Erased::quiet(unsafe { T::from_word(bits) }) }
    }
}

/// A link in a list of lanes.
pub(super) type LaneLink = Watched<AtomicPtr<Lane>>;

/// A queue of one object's retired values. Lanes are linked into a list, so that a thread that
/// finds one held can use another.
#[derive(Default)]
pub(super) struct Lane {
    /// The object's next lane. It is set once, and lives as long as this one.
    pub(super) next: LaneLink,
    /// For the registry: the lane that was made before this one, in any object.
    pub(super) made_before: LaneLink,
    /// Apart from the links, which other threads follow all the time.
    contents: CachePadded<Contents>,
}

#[derive(Default)]
struct Contents {
    waiting: TryCell<Waiting>,
    /// The period of the newest value, or 0 if there is none. Only a hint, which orders nothing.
    newest: Watched<AtomicU64>,
}

#[derive(Default)]
struct Waiting {
    /// Oldest first.
    values: VecDeque<Retired>,
    /// How many were added by operations that could drop none in return.
    owed: usize,
}

impl Lane {
    /// The lanes from `first` on.
    ///
    /// # Safety
    ///
    /// `first` is null, or a lane that lives as long as the borrow.
    #[inline]
    pub(super) unsafe fn list(first: &LaneLink) -> impl Iterator<Item = &Self> {
        let mut link = first;
        iter::from_fn(move || {
            // SAFETY: by the contract, and the invariant of `next`.
            let lane = unsafe { link.load(SeqCst).as_ref() }?;
            link = &lane.next;
            Some(lane)
        })
    }

    /// The queue, unless another thread holds it.
    #[inline]
    pub(super) fn try_open(&self) -> Option<Queue<'_>> {
        Some(Queue { waiting: self.contents.waiting.try_hold()?, lane: self })
    }

    /// Whether it seems to have values that are all due, which means that nobody is using it.
    fn is_abandoned(&self) -> bool {
        (1..=grace::over()).contains(&self.contents.newest.load(Relaxed))
    }
}

/// A lane that this thread holds. Not even `reclaim` gets in meanwhile, so keep it briefly.
pub(super) struct Queue<'a> {
    waiting: Held<'a, Waiting>,
    pub(super) lane: &'a Lane,
}

impl Queue<'_> {
    /// Adds a value, and says whether it is the first of its period.
    #[inline]
    pub(super) fn push(&mut self, value: Retired) -> bool {
        let newest = &self.lane.contents.newest;
        let first = newest.load(Relaxed) != value.period;
        newest.store(value.period, Relaxed);
        self.waiting.values.push_back(value);
        first
    }

    /// Leaves it to the lane's next sweep to drop `count` values more.
    pub(super) fn owe(&mut self, count: usize) {
        self.waiting.owed += count;
    }

    /// Takes over what is owed.
    #[inline]
    pub(super) fn take_owed(&mut self) -> usize {
        mem::take(&mut self.waiting.owed)
    }

    /// Whether the oldest value was retired in `period` or before.
    #[inline]
    pub(super) fn has(&self, period: u64) -> bool {
        self.waiting.values.front().is_some_and(|oldest| oldest.period <= period)
    }

    /// Takes the oldest value, if it was retired in `period` or before.
    #[inline]
    pub(super) fn take(&mut self, period: u64) -> Option<Retired> {
        if !self.has(period) {
            return None;
        }
        let (len, capacity) = (self.waiting.values.len(), self.waiting.values.capacity());
        if len == 1 {
            self.lane.contents.newest.store(0, Relaxed);
        }
        if capacity > USUAL_CAPACITY && len < capacity / 4 {
            self.waiting.values.shrink_to(capacity / 2);
        }
        self.waiting.values.pop_front()
    }

    /// Moves all values of the first of `lanes` that is abandoned to the front of this queue, unless
    /// this has a backlog of its own.
    #[cold]
    pub(super) fn adopt<'a>(&mut self, lanes: impl Iterator<Item = &'a Lane>) {
        if self.waiting.values.len() > USUAL_CAPACITY {
            return;
        }
        let mut abandoned = lanes.filter(|lane| lane.is_abandoned());
        let Some(mut abandoned) = abandoned.find_map(Lane::try_open) else { return };
        abandoned.lane.contents.newest.store(0, Relaxed);
        let own = mem::replace(&mut self.waiting.values, mem::take(&mut abandoned.waiting.values));
        self.waiting.values.extend(own);
    }
}
