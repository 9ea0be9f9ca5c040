//! A cell's contents, and a writer's private copy of all cells.

use std::mem;
use std::sync::Arc;

use prims::register::Register;
use prims::{Error, Garbage, Guard, NoAbort, NoAbortVec, Peek, limits};

/// One stored value. It never changes.
pub struct Entry<T> {
    /// Differs between any two entries of one cell.
    version: u64,
    value: NoAbort<T>,
}

impl<T> Entry<T> {
    pub fn new(version: u64, value: T) -> Arc<Self> {
        Arc::new(Self { version, value: NoAbort::new(value) })
    }

    pub fn value(&self) -> &T {
        &self.value
    }
}

/// Clones of the cells as a writer last saw them, side by side as the function wants them.
pub struct Copies<T: 'static> {
    /// Has room for every cell, and fills up during the first store.
    values: NoAbortVec<T>,
    /// The version of each of `values`, or `TORN`.
    versions: Vec<u64>,
    /// Scratch: the entries that are still to be cloned, each with its cell.
    changed: Vec<(usize, Arc<Entry<T>>)>,
}

/// No entry's version: the value was being overwritten when user code panicked.
const TORN: u64 = u64::MAX;

impl<T: Clone> Copies<T> {
    pub fn new(len: usize) -> Result<Self, Error> {
        Ok(Self {
            values: limits::with_capacity(len)?.into(),
            versions: limits::with_capacity(len)?,
            changed: Vec::new(),
        })
    }

    /// Takes in one entry per cell, and clones only those that have changed.
    #[inline]
    pub fn update<'a>(&mut self, entries: impl Iterator<Item = &'a Entry<T>>)
    where
        T: 'a,
    {
        for (index, entry) in entries.enumerate() {
            self.copy(index, entry);
        }
    }

    /// Takes in the entry that the writer is about to store, so that `read` need not hold on to it.
    #[inline]
    pub fn expect(&mut self, index: usize, entry: &Entry<T>) {
        if mem::needs_drop::<T>() && index < self.versions.len() {
            self.copy(index, entry);
        }
    }

    /// As `update`, from registers. It clones and drops after its pin has ended, unless the type has
    /// no destructor: such a clone is as a rule a copy, and cheaper than holding on to the entry.
    #[inline]
    pub fn read(&mut self, cells: &[Register<Arc<Entry<T>>>], garbage: &Garbage)
    where
        T: Send + Sync + 'static,
    {
        let guard = Guard::new(garbage);
        let entries = Register::peek_each(cells, &guard);
        if !mem::needs_drop::<T>() {
            return self.update(entries.map(Peek::<Arc<_>>::record));
        }
        let mut changed = mem::take(&mut self.changed);
        for (index, entry) in entries.enumerate() {
            if self.versions.get(index) != Some(&entry.record().version) {
                changed.push((index, entry.get()));
            }
        }
        drop(guard);
        if !changed.is_empty() {
            changed.drain(..).for_each(|(index, entry)| self.copy(index, &entry));
        }
        self.changed = changed;
    }

    #[inline]
    fn copy(&mut self, index: usize, entry: &Entry<T>) {
        match self.versions.get_mut(index) {
            Some(version) if *version == entry.version => {}
            Some(version) => {
                *version = TORN;
                self.values[index].clone_from(&entry.value);
                *version = entry.version;
            }
            None => {
                self.values.push(T::clone(&entry.value));
                self.versions.push(entry.version);
            }
        }
    }

    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> Drop for Copies<T> {
    fn drop(&mut self) {
        self.values.clear_nested();
    }
}
