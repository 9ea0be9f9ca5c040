//! A cell's contents, and a writer's private copy of all cells.

use std::sync::Arc;

use prims::{Error, NoAbort, NoAbortVec, limits};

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
pub struct View<T> {
    /// Has room for every cell, and fills up during the first store.
    values: NoAbortVec<T>,
    /// The version of each of `values`, or `TORN`.
    versions: Vec<u64>,
}

/// No entry's version: the value was being overwritten when user code panicked.
const TORN: u64 = u64::MAX;

impl<T: Clone> View<T> {
    pub fn new(len: usize) -> Result<Self, Error> {
        Ok(Self {
            values: limits::with_capacity(len)?.into(),
            versions: limits::with_capacity(len)?,
        })
    }

    /// Takes in one entry per cell, and clones only those that have changed.
    #[inline]
    pub fn update<'a>(&mut self, entries: impl Iterator<Item = &'a Entry<T>>)
    where
        T: 'a,
    {
        for (index, entry) in entries.enumerate() {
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
    }

    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }
}
