//! The full snapshot (Imbs and Raynal, Figure 7), as printed.
//!
//! Every store ends with a scan of all cells, which it leaves for whoever sees it twice. A scan of
//! some cells is a scan of all, with the rest thrown away.

use std::sync::Arc;

use prims::sync::mark;
use prims::{Error, Guard, NoAbortVec, Value, limits};

use crate::collect::Collect;
use crate::engine::{Engine, Store};
use crate::post::{Shelf, note_if_long};
use crate::table::Table;

pub struct AlwaysHelp<T: Value> {
    /// The scan that ended each writer's latest store (`HELPSNAP`).
    help: Box<[Shelf<T>]>,
}

impl<T: Value> AlwaysHelp<T> {
    /// Lines 01 to 13.
    fn scan_all(&self, table: &Table<T>, guard: &Guard) -> Arc<NoAbortVec<T>> {
        let cells: Vec<usize> = (0..table.len()).collect();
        match Collect::first(table, &cells, guard).settle() {
            Ok(values) => Arc::new(values.into()),
            Err(helper) => {
                mark("took help");
                self.help[helper].load().expect("a writer that was seen twice has helped")
            }
        }
    }
}

impl<T: Value> Engine<T> for AlwaysHelp<T> {
    fn new(_: usize, handles: usize) -> Result<Self, Error> {
        Ok(Self { help: limits::array(handles, |_| Shelf::default())? })
    }

    /// Line 15.
    fn help(&self, Store { table, writer, garbage, .. }: Store<'_, T>) {
        let guard = &Guard::new(garbage);
        self.help[writer].store_under(Some(self.scan_all(table, guard)), guard);
        note_if_long(table.len(), guard);
    }

    fn scan(&self, table: &Table<T>, _: usize, cells: &[usize], guard: &Guard) -> Vec<T> {
        let all = self.scan_all(table, guard);
        cells.iter().map(|&cell| all[cell].copy_word()).collect()
    }
}
