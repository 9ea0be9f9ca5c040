//! RT-Opt: RT with scans that cost O(m) for any n (Fatourou and Kallimanis, Algorithm 3).
//!
//! Each scan reads only `pace` announcements, so it takes an *epoch* of ⌈n/pace⌉ scans to read them
//! all. A row that was neither announced nor chosen during a whole epoch is free from then on. An
//! epoch rules out at most n + `periods` rows, which leaves enough of n + 2·`periods` + 1 for the
//! next one.
//!
//! The O(m) counts shared accesses. As in print (lines 10 and 11), the last scan of an epoch also
//! passes over all rows in private memory, which is O(n) work, or O(`pace`) per scan when amortized.
//!
//! Invariant: a writer can save to a row of `free` only after it has been published again. This
//! needs a scan to publish (line 17) before it reads announcements (lines 18 and 19).
//!
//! Departures, besides those of `rt`: the paper pads `state` to a whole number of periods with
//! slots that hold the first row for ever. Those slots rule that row out here too, but are not
//! stored or read. The pace is at most n, as the paper's text allows.

use prims::sync::mark;
use prims::{Value, limits};

use crate::algorithm::RtOpt;
use crate::announce::Announcements;
use crate::engine::{Build, Built};
use crate::rt::{FIRST_ROW, Pool, Recycler};

/// The paper's static variables.
pub struct ByEpochs {
    writers: usize,
    pace: usize,
    periods: usize,
    /// The place in the epoch (`cur_period`).
    period: usize,
    /// The rows that may be chosen now. It has room for all rows.
    free: Vec<usize>,
    /// Which rows will be free in the next epoch, as far as this one has seen.
    candidates: Box<[bool]>,
}

impl Build for RtOpt {
    type Engine<T: Value> = Pool<T, ByEpochs>;

    fn build<T: Value>(self, cells: &[T], writers: usize) -> Built<T, Self::Engine<T>> {
        let pace = self.pace.unwrap_or(cells.len().max(1)).min(writers);
        limits::check_count("the pace", pace, writers)?;
        let periods = writers.div_ceil(pace);
        let rows = writers + 2 * periods + 1;
        let mut free = limits::with_capacity(rows)?;
        free.extend((0..rows).rev().filter(|&row| row != FIRST_ROW));
        let candidates = limits::array(rows, |_| true)?;
        let recycler = ByEpochs { writers, pace, periods, period: 0, free, candidates };
        Ok((Pool::new(cells, writers, rows)?, recycler))
    }
}

impl ByEpochs {
    /// Lines 10 and 11, done at the end of one epoch and not at the start of the next.
    fn next_epoch(&mut self) {
        for &row in &self.free {
            self.candidates[row] = true;
        }
        self.free.clear();
        self.free.extend((0..self.candidates.len()).rev().filter(|&row| self.candidates[row]));
        self.candidates.fill(true);
        mark("new epoch");
    }
}

impl Recycler for ByEpochs {
    /// Line 12: the lowest free row, which is the likeliest to be in the cache.
    fn choose(&mut self, _: &Announcements) -> usize {
        *self.free.last().expect("an epoch starts with a free row for each of its scans")
    }

    /// Lines 14 to 16, 18 and 19.
    fn published(&mut self, row: usize, announcements: &Announcements) {
        self.free.pop();
        self.candidates[row] = false;
        self.period = (self.period + 1) % self.periods;
        for slot in (self.period * self.pace..).take(self.pace) {
            let held = if slot < self.writers { announcements.announced(slot) } else { FIRST_ROW };
            self.candidates[held] = false;
        }
        if self.period == 0 {
            self.next_epoch();
        }
    }
}
