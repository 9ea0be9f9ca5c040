//! T-Opt: every scan allocates a new row (Fatourou and Kallimanis, Algorithm 5).
//!
//! A row is never reused, so a writer that stalls while it holds an old one harms nobody. The
//! paper leaves old rows to a garbage collector; here the epoch reclaimer frees them.
//!
//! Departure: entries have a "saved" flag in place of ⊥ (see `row`).

use std::sync::Arc;

use prims::epoch::{self, Guard};
use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Value, limits};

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
    fn save(&self, _id: usize, (): &mut (), index: usize, cell: &Register<T>) {
        self.current.peek(&Guard::new()).record()[index].save(cell);
    }

    /// Lines 7 to 12.
    fn scan(&self, (): &mut (), live: &[Register<T>], view: &mut [T]) {
        let row: Row<T> = Arc::new(view.iter().map(Entry::new).collect());
        self.current.store(Arc::clone(&row));
        mark("published");
        row::read(&row, live, view);
        epoch::flush();
    }
}
