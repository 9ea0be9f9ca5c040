//! Retired values, and the queues in which they wait.
#![expect(unsafe_code, reason = "owns values as bits")]

use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicU64};
use std::{iter, mem};

use crossbeam_utils::CachePadded;

use super::dropping::drop_quietly;
use super::grace;
use crate::sync::{Held, TryCell};
use crate::value::Word;

/// A queue with no more room than this never shrinks.
const USUAL_CAPACITY: usize = 512;

/// A value that has left its register. Dropping this drops the value, quietly.
pub(super) struct Retired {
    period: u64,
    bits: u64,
    release: unsafe fn(u64),
}

impl Retired {
    /// # Safety
    ///
    /// `bits` own a `T`, which has left its register. The result is dropped only when it is due,
    /// or when nothing borrows that register.
    #[inline]
    pub(super) unsafe fn new<T: Word>(bits: u64) -> Self {
        unsafe fn release<T: Word>(bits: u64) {
            // SAFETY: by the contract of `new`.
            drop_quietly(unsafe { T::from_word(bits) });
        }

        Self { period: grace::current(), bits, release: release::<T> }
    }
}

impl Drop for Retired {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: `new` paired the function with the bits, and this is its one call.
        unsafe { (self.release)(self.bits) }
    }
}

/// A queue of one object's retired values. Lanes are linked into a list, so that a thread that
/// finds one held can use another.
#[derive(Default)]
pub(super) struct Lane {
    /// The object's next lane. It is set once, and lives as long as this one.
    pub(super) next: AtomicPtr<Self>,
    /// For the registry: the lane that was made before this one, in any object.
    pub(super) made_before: AtomicPtr<Self>,
    /// Apart from the links, which other threads follow all the time.
    contents: CachePadded<Contents>,
}

#[derive(Default)]
struct Contents {
    /// Oldest first.
    queue: TryCell<VecDeque<Retired>>,
    /// The period of the newest value, or 0 if there is none. Only a hint, which orders nothing.
    newest: AtomicU64,
}

impl Lane {
    /// The lanes from `first` on.
    ///
    /// # Safety
    ///
    /// `first` is null, or a lane that lives as long as the borrow.
    #[inline]
    pub(super) unsafe fn list(first: &AtomicPtr<Self>) -> impl Iterator<Item = &Self> {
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
        Some(Queue { values: self.contents.queue.try_hold()?, lane: self })
    }

    /// Whether it seems to have values that are all due, which means that nobody is using it.
    fn is_abandoned(&self) -> bool {
        (1..=grace::over()).contains(&self.contents.newest.load(Relaxed))
    }
}

/// A lane that this thread holds. Not even `reclaim` gets in meanwhile, so keep it briefly.
pub(super) struct Queue<'a> {
    values: Held<'a, VecDeque<Retired>>,
    pub(super) lane: &'a Lane,
}

impl Queue<'_> {
    /// Adds a value, and says whether it is the first of its period.
    #[inline]
    pub(super) fn push(&mut self, value: Retired) -> bool {
        let newest = &self.lane.contents.newest;
        let first = newest.load(Relaxed) != value.period;
        newest.store(value.period, Relaxed);
        self.values.push_back(value);
        first
    }

    /// Whether the oldest value was retired in `period` or before.
    #[inline]
    pub(super) fn has(&self, period: u64) -> bool {
        self.values.front().is_some_and(|oldest| oldest.period <= period)
    }

    /// Takes the oldest value, if it was retired in `period` or before.
    #[inline]
    pub(super) fn take(&mut self, period: u64) -> Option<Retired> {
        if !self.has(period) {
            return None;
        }
        let (len, capacity) = (self.values.len(), self.values.capacity());
        if len == 1 {
            self.lane.contents.newest.store(0, Relaxed);
        }
        if capacity > USUAL_CAPACITY && len < capacity / 4 {
            self.values.shrink_to(capacity / 2);
        }
        self.values.pop_front()
    }

    /// Moves all values of the first of `lanes` that is abandoned to the front of this queue, unless
    /// this has a backlog of its own.
    #[cold]
    pub(super) fn adopt<'a>(&mut self, lanes: impl Iterator<Item = &'a Lane>) {
        if self.values.len() > USUAL_CAPACITY {
            return;
        }
        let mut abandoned = lanes.filter(|lane| lane.is_abandoned());
        let Some(mut abandoned) = abandoned.find_map(Lane::try_open) else { return };
        abandoned.lane.contents.newest.store(0, Relaxed);
        let own = mem::replace(&mut *self.values, mem::take(&mut *abandoned.values));
        self.values.extend(own);
    }
}
