//! Bashari, Chan and Woelfel's Algorithm 1. Line numbers are the paper's.
//!
//! An operation is applied to the live object and then recorded. The threads at a cell agree on
//! each record in three phases: one copies the object, one stamps the copy with a tick of the
//! clock, and one files it in the ring and helps a scanner. An operation takes effect at the tick
//! of the first record that includes it. The answer to a click is the last record stamped before it.
//!
//! Invariants: stamps rise with the records' numbers; record j is filed in slot j mod Δ before
//! record j + 1 is begun; an answer is saved in its search before its slot is overwritten.
//!
//! Departures from the paper's pseudocode:
//! - Line 29 rounds up. The paper rounds down, and a search of two slots never ends.
//! - The paper leaves the constant in Δ open. [`Build::ring_len`] gives the size.
//! - The paper's cells start at 0. Here slot 0 starts with the initial value. A scanner always
//!   clicks before it observes, so its searches need none.
//! - Only scanners have identities, so only they take turns at being helped.
//! - A slot has no sequence number. Line 52 compares stamps, which are in the same order.
//! - LL/SC is a compare-and-swap of a tag and a pointer, a pair that never comes back while a
//!   thread that saw it is pinned.

use std::num::NonZeroU64;
use std::sync::Arc;

use prims::sync::mark;
use prims::{Error, Garbage, Guard, NoAbortVec, Value, Word, limits};

use crate::algorithm::RecordAfterWrite;
use crate::clicks::Clicks;
use crate::component::Component;
use crate::engine::{Build, Engine, Plan, halvings};
use crate::rows::{Rows, Slot, answer, before, wrap};

/// Well above the 23 at which one visit finishes the longest search.
const MAX_HELPING_RATE: usize = 64;

/// Six phases contain a whole record that was begun after the first (Lemma 22).
const PHASES: usize = 6;

pub struct CopyAfterWrite<C: Component> {
    clicks: Clicks,
    /// The paper's `O`.
    live: NoAbortVec<C>,
    /// For each cell, the record in the making if there is one, tagged with the number of the last
    /// record begun (`lastUpdate`).
    drafts: Rows<Option<Arc<Draft<C::State>>>>,
    /// The paper's `R`.
    rings: Rows<<C::State as Value>::SpareWord>,
    /// For each cell and scanner, a search, tagged with the time of its click (`lastScan`).
    searches: Rows<Option<Arc<Search<C::State>>>>,
    /// The paper's Δ′.
    helping_rate: usize,
    garbage: Garbage,
}

struct Draft<T> {
    value: T,
    stamp: Option<NonZeroU64>,
}

enum Search<T: Value> {
    /// The answer is in the slots from `left` round to `right`. A stamp above `newest` (`maxKey`)
    /// belongs to a record that has overwritten one older than the answer.
    Open {
        left: usize,
        right: usize,
        newest: u64,
    },
    Found(T::SpareWord),
}

impl Build for RecordAfterWrite {
    type Engine<C: Component> = CopyAfterWrite<C>;

    /// The least Δ that outlasts a search.
    ///
    /// A search takes one step to start and ⌈log₂ Δ⌉ to finish, and one more can be lost to a
    /// helper of the scanner's previous click. A scanner is visited once in n records, and the
    /// first visit that can start its search comes at most n + 1 records after the answer.
    fn ring_len(&self, scanners: usize) -> Result<usize, Error> {
        if self.helping_rate > MAX_HELPING_RATE {
            let (given, limit) = (self.helping_rate, MAX_HELPING_RATE);
            return Err(Error::TooLarge { what: "the helping rate", given, limit });
        }
        let needed = |len| scanners * (halvings(len) + 2).div_ceil(self.helping_rate + 1) + 2;
        let mut len = 1;
        while len < needed(len) {
            len = needed(len);
        }
        Ok(len)
    }

    fn build<C: Component>(self, live: Vec<C>, plan: Plan) -> Result<CopyAfterWrite<C>, Error> {
        let Plan { scanners, ring_len, wide } = plan;
        let cells = live.len();
        let initial = limits::array(cells, |index| live[index].read())?;
        let record = |index: usize, slot| match slot {
            0 => initial[index].copy_word().into(),
            _ => initial[index].blank_word(),
        };
        Ok(CopyAfterWrite {
            rings: Rows::new(cells, ring_len, wide, record)?,
            searches: Rows::new(cells, scanners, wide, |_, _| None)?,
            drafts: Rows::new(cells, 1, wide, |_, _| None)?,
            clicks: Clicks::new(scanners)?,
            live: live.into(),
            helping_rate: self.helping_rate,
            garbage: Garbage::new(),
        })
    }
}

impl<C: Component> Engine<C> for CopyAfterWrite<C> {
    fn len(&self) -> usize {
        self.live.len()
    }

    fn clicks(&self) -> &Clicks {
        &self.clicks
    }

    /// Lines 36 to 39.
    fn invoke<R>(&self, index: usize, operation: impl FnOnce(&C, &Guard) -> R) -> R {
        let result = operation(&self.live[index], &Guard::new(&self.garbage));
        self.record(index, &Guard::new(&self.garbage));
        result
    }

    /// Lines 11 to 14. The record made first is newer than the click, so the search can start, and
    /// the loop ends within ⌈log₂ Δ⌉ + 3 turns.
    fn observe(&self, scanner: usize, _: u64, index: usize) -> C::State {
        let guard = Guard::new(&self.garbage);
        self.record(index, &guard);
        loop {
            if let Some(value) = self.search(scanner, index, &guard) {
                return answer(value.copy_word());
            }
        }
    }
}

impl<C: Component> CopyAfterWrite<C> {
    /// Sees to it that the cell is copied, stamped and filed (`HelpUpdate`, lines 40 to 56).
    fn record(&self, index: usize, guard: &Guard) {
        let register = &self.drafts.row(index)[0];
        for _ in 0..PHASES {
            let seen = register.peek(guard);
            let number = seen.tag;
            let (draft, number) = match seen.value.record() {
                None => {
                    let value = self.live[index].read();
                    mark("copied");
                    (Some(Draft { value, stamp: None }), number + 1)
                }
                Some(Draft { value, stamp: None }) => {
                    let stamp = NonZeroU64::new(self.clicks.tick());
                    mark("stamped");
                    (Some(Draft { value: value.copy_word(), stamp }), number)
                }
                Some(Draft { value, stamp: Some(stamp) }) => {
                    self.file(index, number, stamp.get(), value, guard);
                    (None, number)
                }
            };
            if !register.replace(seen, draft.map(Arc::new), number, guard) {
                mark("lost a phase");
            }
        }
    }

    /// Lines 51 to 55.
    fn file(&self, index: usize, number: u64, stamp: u64, value: &C::State, guard: &Guard) {
        let ring = self.rings.row(index);
        let slot = &ring[wrap(number, ring.len())];
        let old = slot.peek(guard);
        if old.tag < stamp
            && slot.replace(old, value.copy_word().into(), stamp, guard)
            && old.tag != 0
        {
            mark("overwrote a record");
        }
        let scanner = wrap(number, self.clicks.scanners());
        for _ in 0..=self.helping_rate {
            self.clicks.help(scanner);
            self.search(scanner, index, guard);
        }
        mark("filed");
    }

    /// Takes one step of a scanner's search, or returns its answer if it was over already
    /// (`HelpObserve`, lines 15 to 35).
    fn search<'a>(
        &'a self,
        scanner: usize,
        index: usize,
        guard: &'a Guard,
    ) -> Option<&'a <C::State as Value>::SpareWord> {
        let register = &self.searches.row(index)[scanner];
        // In this order, so that at most one step for an old click lands after a new one.
        let seen = register.peek(guard);
        let time = self.clicks.time(scanner);
        let ring = self.rings.row(index);
        let next = if time > seen.tag {
            self.start(index, time, guard)?
        } else {
            // There is no search only while the scanner has never clicked.
            match *seen.value.record()? {
                Search::Found(ref value) => return Some(value),
                Search::Open { left, right, newest } => {
                    halve(ring, (left, right), time, newest, guard)
                }
            }
        };
        mark("about to narrow");
        if !register.replace(seen, Some(Arc::new(next)), time, guard) {
            mark("lost a search step");
        }
        None
    }

    /// A search of the whole ring, once that has a record newer than the click (lines 19 to 25).
    fn start(&self, index: usize, time: u64, guard: &Guard) -> Option<Search<C::State>> {
        let ring = self.rings.row(index);
        let draft = self.drafts.row(index)[0].peek(guard);
        // A record in the making may not have been filed.
        let filed = draft.tag - u64::from(draft.value.record().is_some());
        let right = wrap(filed, ring.len());
        let newest = ring[right].tag();
        (newest >= time).then(|| Search::Open { left: (right + 1) % ring.len(), right, newest })
    }
}

/// Lines 28 to 33.
fn halve<T: Value>(
    ring: &[Slot<T>],
    (left, right): (usize, usize),
    time: u64,
    newest: u64,
    guard: &Guard,
) -> Search<T> {
    let len = ring.len();
    let middle = (left + before(right, left, len).div_ceil(2)) % len;
    let after_click = (time..=newest).contains(&ring[middle].tag());
    let (left, right) = if after_click { (left, before(middle, 1, len)) } else { (middle, right) };
    if left == right {
        Search::Found(ring[left].peek(guard).value.get())
    } else {
        Search::Open { left, right, newest }
    }
}
