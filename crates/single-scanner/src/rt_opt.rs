//! RT-Opt: RT with scans that cost O(m) for any n (Fatourou and Kallimanis, Algorithm 3).
//!
//! Each scan reads only `pace` announcements, so it takes a *cycle* of ⌈n/pace⌉ scans to read them
//! all. (The paper calls a cycle an epoch, and each *turn* in it a period.)
//!
//! A row that was neither announced nor chosen during a whole cycle is free from then on. A cycle
//! rules out at most n + `turns` rows, which leaves enough of n + 2·`turns` + 1 for the next one.
//!
//! The O(m) counts shared accesses. As in the paper (lines 10 and 11), the last scan of a cycle
//! also passes over all rows in private memory, which is O(n) work, or O(`pace`) per scan when
//! amortized.
//!
//! Invariant: a writer can save to a row of `free` only after it has been published again. This
//! needs a scan to publish (line 17) before it reads announcements (lines 18 and 19).
//!
//! Departures, besides those of `rt`: the paper pads `state` to a whole number of turns with
//! entries that hold the first row for ever. Those entries rule that row out here too, but are not
//! stored or read. The pace is at most n, as the paper's text allows.

use prims::sync::mark;
use prims::{Value, limits};

use crate::algorithm::RtOpt;
use crate::announce::Announcements;
use crate::engine::{Build, Built};
use crate::rt::{FIRST_ROW, Pool, Recycler};

/// The paper's static variables.
pub struct ByCycles {
    writers: usize,
    pace: usize,
    turns: usize,
    /// The place in the cycle (`cur_period`).
    turn: usize,
    /// The rows that may be chosen now. It has room for all rows.
    free: Vec<usize>,
    /// Which rows will be free in the next cycle, as far as this one has seen.
    candidates: Box<[bool]>,
}

impl Build for RtOpt {
    type Engine<T: Value> = Pool<T, ByCycles>;

    fn build<T: Value>(self, cells: &[T], writers: usize) -> Built<T, Self::Engine<T>> {
        let pace = self.pace.unwrap_or(cells.len().max(1)).min(writers);
        limits::check_count("the pace", pace, writers)?;
        let turns = writers.div_ceil(pace);
        let rows = writers + 2 * turns + 1;
        let mut free = limits::with_capacity(rows)?;
        free.extend((0..rows).rev().filter(|&row| row != FIRST_ROW));
        let candidates = limits::array(rows, |_| true)?;
        let recycler = ByCycles { writers, pace, turns, turn: 0, free, candidates };
        Ok((Pool::new(cells, writers, rows)?, recycler))
    }
}

impl ByCycles {
    /// Lines 10 and 11, done at the end of one cycle and not at the start of the next.
    fn next_cycle(&mut self) {
        for &row in &self.free {
            self.candidates[row] = true;
        }
        self.free.clear();
        self.free.extend((0..self.candidates.len()).rev().filter(|&row| self.candidates[row]));
        self.candidates.fill(true);
        mark("new cycle");
    }
}

impl Recycler for ByCycles {
    /// Line 12: the lowest free row, which is the likeliest to be in the cache.
    fn choose(&mut self, _: &Announcements) -> usize {
        *self.free.last().expect("a cycle starts with a free row for each of its scans")
    }

    /// Lines 14 to 16, 18 and 19.
    fn published(&mut self, row: usize, announcements: &Announcements) {
        self.free.pop();
        self.candidates[row] = false;
        self.turn = (self.turn + 1) % self.turns;
        for slot in (self.turn * self.pace..).take(self.pace) {
            let held = if slot < self.writers { announcements.announced(slot) } else { FIRST_ROW };
            self.candidates[held] = false;
        }
        if self.turn == 0 {
            self.next_cycle();
        }
    }
}
