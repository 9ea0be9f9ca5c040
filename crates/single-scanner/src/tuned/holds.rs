//! Finds a free row in O(pace) steps, local work included.
//!
//! Each scan reads the next `pace` announcements, so any `turns` scans in a row read them all. A
//! row is *held* once for being among the last `turns` chosen, and once for each writer that it
//! was last read from. A row with no holds is free, and n + `turns` + 1 rows always leave one.
//!
//! Why a free row is safe: a writer may save to a row only if it has seen the row current while its
//! announcement named it. The scans after that row's own have read every announcement since it
//! stopped being current, and none named it.

use prims::sync::mark;
use prims::{Error, limits};

use crate::announce::Announcements;

/// Stands for the current row between scans, and for a writer's before it has announced one.
pub const NO_ROW: usize = usize::MAX;

pub struct Holds {
    pace: usize,
    /// The place of the next scan in `chosen`, and of its announcements in `seen`.
    turn: usize,
    /// The rows of the last `turns` scans.
    chosen: Box<[usize]>,
    /// What was last read from each writer's announcement.
    seen: Box<[usize]>,
    counts: Counts,
}

struct Counts {
    /// How often each row stands in `chosen` and `seen`.
    holds: Box<[u32]>,
    /// The rows with no holds, latest last. It has room for all rows.
    free: Vec<usize>,
    /// Where each row with no holds stands in `free`.
    places: Box<[usize]>,
}

impl Holds {
    pub fn new(writers: usize, pace: usize) -> Result<Self, Error> {
        let turns = writers.div_ceil(pace);
        let rows = writers + turns + 1;
        let counts = Counts {
            holds: limits::array(rows, |_| 0)?,
            free: limits::array(rows, |row| row)?.into_vec(),
            places: limits::array(rows, |row| row)?,
        };
        let chosen = limits::array(turns, |_| NO_ROW)?;
        Ok(Self { pace, turn: 0, chosen, seen: limits::array(writers, |_| NO_ROW)?, counts })
    }

    pub fn rows(&self) -> usize {
        self.counts.holds.len()
    }

    /// The row for the next scan: the one freed last, which is the likeliest to be in the cache.
    #[inline]
    pub fn choose(&self) -> usize {
        *self.counts.free.last().expect("there is one more row than there are holds")
    }

    /// Notes that the chosen row is now current, and reads this scan's share of the announcements.
    pub fn published(&mut self, announcements: &Announcements) {
        let row = self.choose();
        self.counts.shift(&mut self.chosen[self.turn], row);
        let first = self.turn * self.pace;
        for (writer, seen) in (first..).zip(self.seen[first..].iter_mut().take(self.pace)) {
            self.counts.shift(seen, announcements.announced(writer));
        }
        self.turn = if self.turn + 1 == self.chosen.len() { 0 } else { self.turn + 1 };
    }
}

impl Counts {
    /// Moves a hold from the row in `holder` to `row`.
    #[inline]
    fn shift(&mut self, holder: &mut usize, row: usize) {
        if *holder != row {
            self.hand_over(std::mem::replace(holder, row), row);
        }
    }

    fn hand_over(&mut self, old: usize, row: usize) {
        // An announcement never goes back to `NO_ROW`, but a late one can name a free row.
        if self.holds[row] == 0 {
            let place = self.places[row];
            self.free.swap_remove(place);
            if let Some(&moved) = self.free.get(place) {
                self.places[moved] = place;
            }
        }
        self.holds[row] += 1;
        if old != NO_ROW {
            self.holds[old] -= 1;
            if self.holds[old] == 0 {
                mark("freed a row");
                self.places[old] = self.free.len();
                self.free.push(old);
            }
        }
    }
}
