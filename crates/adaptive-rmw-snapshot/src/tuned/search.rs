//! Finding the first record stamped at or after a click, and saving it before the ring loses it.
//!
//! The thread that makes record j + 1 first *visits* scanner j mod n. So the first visit that finds
//! a record for the scanner's click comes fewer than n records after the answer, and the search
//! has n candidates. Visitors halve them, two steps to a visit, and the last step saves the answer.
//!
//! The scanner takes no part in that. It searches the ring by itself, and then looks for a saved
//! answer. If there is none yet, the ring held the answer all along, and so its search was right.
//! The same goes for a visitor: if its step lands, the answer had not been saved before.

use prims::register::Tagged;
use prims::sync::mark;
use prims::{Error, Guard, Inline, Value, Word};

use crate::clicks::Clicks;
use crate::engine::{Plan, halvings};
use crate::rows::{Rows, Slot, before, wrap};

/// Two, so that the first visit gets a step in even if it loses one.
const STEPS_PER_VISIT: usize = 2;

/// Up to this many candidates, one step finds the answer, and there is no progress to keep.
const ONE_STEP: usize = 2;

/// The fewest slots that outlast a search: n for each visit that it may need.
///
/// In each register that a search writes, one step can be lost to a visitor that is still working
/// for an earlier click. The scanner's shortcut needs two slots.
pub fn ring_len(scanners: usize) -> usize {
    let steps = if scanners <= ONE_STEP { 1 + 1 } else { halvings(scanners) + 2 };
    (scanners * steps.div_ceil(STEPS_PER_VISIT)).max(2)
}

/// A record that was a cell's newest.
#[derive(Clone, Copy)]
pub struct Newest {
    pub number: u64,
    pub stamp: u64,
}

impl From<Tagged<'_, u64>> for Newest {
    #[inline]
    fn from(seen: Tagged<'_, u64>) -> Self {
        Self { number: seen.value.get(), stamp: seen.tag }
    }
}

/// For each cell and scanner, two registers. Each is tagged with the time of the click that it
/// serves, and those tags never fall.
pub struct Searches<T: Value> {
    answers: Rows<T::SpareWord>,
    /// The candidates that are left. The rows are empty if one step is enough.
    progress: Rows<PackedWindow>,
}

impl<T: Value> Searches<T> {
    /// Searches for as many cells as there are `blanks`.
    pub fn new(blanks: &[T::SpareWord], Plan { scanners, wide, .. }: Plan) -> Result<Self, Error> {
        let kept = if scanners <= ONE_STEP { 0 } else { scanners };
        Ok(Self {
            answers: Rows::new(blanks.len(), scanners, wide, |index, _| blanks[index].copy_word())?,
            progress: Rows::new(blanks.len(), kept, wide, |_, _| PackedWindow::default())?,
        })
    }

    /// The answer to the last click of `scanner`, for that scanner. It is no later than `newest`.
    #[inline]
    pub fn find(
        &self,
        index: usize,
        ring: &[Slot<T>],
        newest: Newest,
        scanner: usize,
        time: u64,
        guard: &Guard,
    ) -> T::SpareWord {
        let last = wrap(newest.number, ring.len());
        let mut window = Window::<T>::new(ring, last, ring.len(), guard);
        // The slot before is overwritten first, so if that is still old, `record` was intact.
        if ring[before(last, 1, ring.len())].tag() < time {
            mark("took the shortcut");
            return window.record.value.get();
        }
        while window.len > 1 {
            window.halve(time, guard);
        }
        let saved = self.answers.row(index)[scanner].peek(guard);
        if saved.tag == time {
            mark("used a saved answer");
            saved.value.get()
        } else {
            mark("searched the ring");
            window.record.value.get()
        }
    }

    /// Hints that a visit to the cell is coming.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        self.answers.prefetch(index);
    }

    /// Helps the scanner whose turn it is after record `newest`.
    #[inline]
    pub fn visit(
        &self,
        index: usize,
        ring: &[Slot<T>],
        newest: Newest,
        clicks: &Clicks,
        guard: &Guard,
    ) {
        let scanner = wrap(newest.number, clicks.scanners());
        let time = clicks.help(scanner);
        mark("visiting");
        if time == 0 || time > newest.stamp {
            return;
        }
        let answer = &self.answers.row(index)[scanner];
        let progress = self.progress.row(index).get(scanner);
        for _ in 0..STEPS_PER_VISIT {
            let saved = answer.peek(guard);
            if saved.tag >= time {
                return;
            }
            let progress = progress.map(|register| (register, register.peek(guard)));
            // After both loads, so that in each register at most one step for an old click lands
            // after a new click, however many threads are asleep here.
            if clicks.time(scanner) != time {
                mark("the click was over");
                return;
            }
            let mut window = match progress {
                Some((_, seen)) if seen.tag == time => {
                    Window::<T>::unpack(ring, seen.value.get(), guard)
                }
                _ => Window::new(ring, wrap(newest.number, ring.len()), clicks.scanners(), guard),
            };
            if window.len > 1 {
                window.halve(time, guard);
            }
            if let Some((register, seen)) = progress.filter(|_| window.len > 1) {
                mark("about to narrow");
                let landed = register.replace(seen, window.pack(), time, guard);
                mark(if landed { "narrowed" } else { "lost a search step" });
            } else {
                mark("about to save");
                if answer.replace(saved, window.record.value.get(), time, guard) {
                    mark("saved an answer");
                    return;
                }
                mark("lost a search step");
            }
        }
    }
}

/// A window's `last` and `len`.
type PackedWindow = Inline<[u32; 2]>;

/// The candidates for an answer: `len` records in a row, of which the latest is in slot `last`.
struct Window<'a, T: Value> {
    ring: &'a [Slot<T>],
    last: usize,
    len: usize,
    /// What slot `last` held. It is no older than the answer, so it stays as long as that does.
    record: Tagged<'a, T::SpareWord>,
}

impl<'a, T: Value> Window<'a, T> {
    #[inline]
    fn new(ring: &'a [Slot<T>], last: usize, len: usize, guard: &'a Guard) -> Self {
        Self { ring, last, len, record: ring[last].peek(guard) }
    }

    fn unpack(ring: &'a [Slot<T>], Inline([last, len]): PackedWindow, guard: &'a Guard) -> Self {
        Self::new(ring, last as usize, len as usize, guard)
    }

    #[expect(clippy::cast_possible_truncation, reason = "a ring has fewer than 2^20 slots")]
    fn pack(&self) -> PackedWindow {
        Inline([self.last as u32, self.len as u32])
    }

    /// Drops half of the candidates, rounded down.
    #[inline]
    fn halve(&mut self, time: u64, guard: &'a Guard) {
        let half = self.len / 2;
        let middle = before(self.last, half, self.ring.len());
        let record = self.ring[middle].peek(guard);
        // A stamp above the last candidate's has overwritten a record older than the answer.
        if (time..=self.record.tag).contains(&record.tag) {
            (self.last, self.len, self.record) = (middle, self.len - half, record);
        } else {
            self.len = half;
        }
    }
}
