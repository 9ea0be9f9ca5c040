//! The full snapshot (Imbs and Raynal, Figure 7), as in the paper.
//!
//! Every store ends with a scan of all cells, which it leaves for whoever sees it twice. A scan of
//! some cells is a scan of all, with the rest thrown away.

use std::sync::Arc;

use prims::sync::mark;
use prims::{Error, Guard, NoAbortVec, Value, limits};

use crate::array::StampedArray;
use crate::collect::Collect;
use crate::engine::{Engine, Store};
use crate::post::{Shelf, note_if_long};

pub struct AlwaysHelp<T: Value> {
    /// The scan that ended each writer's latest store (`HELPSNAP`).
    help: Box<[Shelf<T>]>,
}

impl<T: Value> AlwaysHelp<T> {
    /// Lines 01 to 13.
    fn scan_all(&self, array: &StampedArray<T>, guard: &Guard) -> Arc<NoAbortVec<T>> {
        let cells: Vec<usize> = (0..array.len()).collect();
        match Collect::first(array, &cells, guard).settle() {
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
    fn help(&self, Store { array, writer, garbage, .. }: Store<'_, T>) {
        let guard = &Guard::new(garbage);
        self.help[writer].store_under(Some(self.scan_all(array, guard)), guard);
        note_if_long(array.len(), guard);
    }

    fn scan(&self, array: &StampedArray<T>, _: usize, cells: &[usize], guard: &Guard) -> Vec<T> {
        let all = self.scan_all(array, guard);
        cells.iter().map(|&cell| all[cell].copy_word()).collect()
    }
}
