//! RT: a fixed pool of rows, reused (Fatourou and Kallimanis, Algorithm 2).
//!
//! A scan reads every writer's announcement, and takes a row that is neither announced nor current.
//! That rules out at most n + 1 rows, so n + 2 are enough. RT-Opt differs only in how it finds a
//! row, so the pool here serves both.
//!
//! Invariant: from the moment a row is cleared until it is published, no writer writes to it.
//!
//! Departures: entries have a "saved" flag in place of ⊥ (see `row`). A writer that is overtaken
//! skips the two reads whose results it would ignore, and the scanner remembers `seq`.

use std::marker::PhantomData;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Garbage, Guard, Value, limits};

use crate::algorithm::Rt;
use crate::announce::Announcements;
use crate::engine::{Build, Built, Engine};
use crate::row::{self, Entry, Rows};

/// The row that is current, and announced by everyone, before the first scan.
pub const FIRST_ROW: usize = 0;

/// The scanner's way of finding a row that no writer can be using.
pub trait Recycler: Send + Sync + 'static {
    /// Finds the row for the next scan.
    fn choose(&mut self, announcements: &Announcements) -> usize;

    /// Notes that `row` is now the current one.
    fn published(&mut self, row: usize, announcements: &Announcements);
}

/// The shared state of RT and RT-Opt.
pub struct Pool<T: Value, R> {
    announcements: Announcements,
    rows: Rows<Entry<T>>,
    recycler: PhantomData<R>,
}

impl<T: Value, R> Pool<T, R> {
    pub fn new(cells: &[T], writers: usize, rows: usize) -> Result<Self, Error> {
        Ok(Self {
            announcements: Announcements::new(writers, FIRST_ROW)?,
            rows: Rows::new(rows, cells.len(), |index| Entry::new(&cells[index]))?,
            recycler: PhantomData,
        })
    }
}

impl<T: Value, R: Recycler> Engine<T> for Pool<T, R> {
    type Writer = ();
    type Scanner = R;

    /// Lines 1 to 7.
    #[inline]
    fn save(&self, id: usize, (): &mut (), index: usize, cell: &Register<T>, garbage: &Garbage) {
        let row = self.announcements.current();
        if self.announcements.announce(id, row) {
            self.rows.at(row, index).save(cell, &Guard::new(garbage));
        }
    }

    /// Lines 9 to 19 of RT, and 9 to 24 of RT-Opt.
    fn scan(&self, recycler: &mut R, live: &[Register<T>], view: &mut [T], garbage: &Garbage) {
        let row = recycler.choose(&self.announcements);
        let entries = self.rows.row(row);
        let guard = Guard::new(garbage);
        for (entry, filler) in entries.iter().zip(&*view) {
            entry.clear(filler, &guard);
        }
        drop(guard);
        self.announcements.publish(row);
        recycler.published(row, &self.announcements);
        row::read(entries, live, view, &Guard::new(garbage));
    }
}

/// Reads all announcements at every scan.
pub struct ReadAll {
    writers: usize,
    current: usize,
    /// Scratch: which rows are ruled out (`act_set`).
    in_use: Box<[bool]>,
}

impl Build for Rt {
    type Engine<T: Value> = Pool<T, ReadAll>;

    fn build<T: Value>(self, cells: &[T], writers: usize) -> Built<T, Self::Engine<T>> {
        let rows = writers + 2;
        let in_use = limits::array(rows, |_| false)?;
        Ok((Pool::new(cells, writers, rows)?, ReadAll { writers, current: FIRST_ROW, in_use }))
    }
}

impl Recycler for ReadAll {
    /// Lines 9 to 12.
    fn choose(&mut self, announcements: &Announcements) -> usize {
        self.in_use.fill(false);
        self.in_use[self.current] = true;
        for writer in 0..self.writers {
            self.in_use[announcements.announced(writer)] = true;
        }
        let row = self.in_use.iter().position(|used| !used).expect("n + 2 rows leave one free");
        if row == FIRST_ROW {
            mark("reused a row");
        }
        row
    }

    fn published(&mut self, row: usize, _: &Announcements) {
        self.current = row;
    }
}
