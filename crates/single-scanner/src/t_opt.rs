//! T-Opt: every scan allocates a new row (Fatourou and Kallimanis, Algorithm 5).
//!
//! A row is never reused, so a writer that stalls while it holds an old one harms nobody. The
//! paper leaves old rows to a garbage collector; here the reclaimer frees them.
//!
//! Departure: entries have a "saved" flag in place of ⊥ (see `row`).

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Garbage, Guard, Value, limits};

use crate::algorithm::TOpt;
use crate::engine::{Build, Built, Engine};
use crate::row::{self, Entry};

type Row<T> = Arc<Box<[Entry<T>]>>;

pub struct FreshRows<T: Value> {
    /// The row of the latest scan (`sptr`). It is wholly unsaved when it is published.
    current: CachePadded<Register<Row<T>>>,
}

impl Build for TOpt {
    type Engine<T: Value> = FreshRows<T>;

    fn build<T: Value>(self, cells: &[T], _writers: usize) -> Built<T, FreshRows<T>> {
        let row = limits::array(cells.len(), |index| Entry::new(&cells[index]))?;
        Ok((FreshRows { current: CachePadded::new(Register::new(Arc::new(row))) }, ()))
    }
}

impl<T: Value> Engine<T> for FreshRows<T> {
    type Writer = ();
    type Scanner = ();

    /// Lines 1 to 5.
    #[inline]
    fn save(&self, _id: usize, (): &mut (), index: usize, cell: &Register<T>, garbage: &Garbage) {
        let guard = &Guard::new(garbage);
        self.current.peek(guard).record()[index].save(cell, guard);
    }

    /// Lines 7 to 12.
    fn scan(&self, (): &mut (), live: &[Register<T>], view: &mut [T], garbage: &Garbage) {
        let row: Row<T> = Arc::new(view.iter().map(Entry::new).collect());
        let guard = &Guard::new(garbage);
        self.current.store_under(Arc::clone(&row), guard);
        guard.note_large();
        mark("published");
        row::read(&row, live, view, guard);
    }
}
