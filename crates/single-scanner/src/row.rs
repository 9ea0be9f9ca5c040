//! Rows of saved values as the paper has them (`post`), from plain reads and writes.
//!
//! The paper shows an unsaved entry with ⊥, which is also its initial value, so that saving a fresh
//! cell saves nothing. Here every bit pattern is a value, and a flag beside it says "saved". The
//! value is written before the flag and read after it.

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Guard, Value, limits};

/// The entry of one cell in one row.
pub struct Entry<T: Value> {
    saved: Register<bool>,
    /// Counts only while `saved` is set.
    value: Register<T::SpareWord>,
}

impl<T: Value> Entry<T> {
    /// An unsaved entry.
    pub fn new(filler: &T) -> Self {
        Self { saved: Register::new(false), value: Register::new(filler.blank_word()) }
    }

    /// Saves the live `cell` unless it is saved already: at most 4 steps.
    ///
    /// Several writers may race here, and any of their values will do. Each read the cell before it
    /// saw the flag clear, and so before any writer that knows of this row changed the cell.
    #[inline]
    pub fn save(&self, cell: &Register<T>, guard: &Guard) {
        let before = cell.peek(guard);
        if !self.saved.load() {
            mark("saving");
            self.value.store_under(before.get().into(), guard);
            self.saved.store(true);
            mark("saved");
        }
    }

    /// Makes the entry unsaved: at most 2 steps.
    pub fn clear(&self, filler: &T, guard: &Guard) {
        self.saved.store(false);
        if T::COUNTED_WORD {
            self.value.store_under(filler.blank_word(), guard);
        }
    }
}

/// Reads each live cell and then its entry, and keeps the saved value if there is one: at most 3
/// steps per cell.
pub fn read<T: Value>(row: &[Entry<T>], live: &[Register<T>], view: &mut [T], guard: &Guard) {
    for ((entry, cell), seen) in row.iter().zip(live).zip(view) {
        let current = cell.peek(guard);
        match entry.saved.load().then(|| entry.value.peek(guard).get().into()).flatten() {
            Some(saved) => {
                mark("used a saved value");
                guard.overwrite(seen, saved);
            }
            None => current.copy_to(seen, guard),
        }
    }
}

/// Equal rows in one allocation.
pub struct Rows<E> {
    items: Box<[E]>,
    width: usize,
}

impl<E> Rows<E> {
    /// `rows` rows of `width` items, made by `item` from their column.
    pub fn new(rows: usize, width: usize, item: impl Fn(usize) -> E) -> Result<Self, Error> {
        let items = limits::array(rows.saturating_mul(width), |at| item(at % width))?;
        Ok(Self { items, width })
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[E] {
        &self.items[row * self.width..][..self.width]
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> &E {
        &self.items[row * self.width + column]
    }
}
