//! The result of a scan.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};

use prims::limits;

use crate::buffers::Borrowed;

/// The values that all cells had at one moment, borrowed until the next scan.
///
/// Indexing past the end panics as it does for a slice.
pub struct View<'a, T>(Borrowed<'a, T>);

impl<'a, T> View<'a, T> {
    #[inline]
    pub(crate) fn new(buffers: Borrowed<'a, T>) -> Self {
        Self(buffers)
    }

    /// The value of cell `index`, or `None` past the end.
    #[inline]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<&'a T> {
        self.0.get(index)
    }

    /// Whether a value was published to cell `index` between the array's previous scan and this one.
    ///
    /// The previous scan may have been made by an earlier scanner. For the first scan, this says
    /// whether anything has been published at all. Values are not compared, so publishing an equal
    /// value counts as a change.
    ///
    /// # Panics
    ///
    /// If `index` is past the end.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn changed(&self, index: usize) -> bool {
        self.0.held()[index].changed()
    }

    /// The values, in the order of their cells.
    #[inline]
    pub fn iter(&self) -> Iter<'a, T> {
        Iter { view: *self, cells: 0..self.len() }
    }

    /// A clone of each value, to keep past the next scan. It allocates.
    #[must_use]
    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        self.iter().cloned().collect()
    }

    prims::length!(|this| this.0.held().len());
}

impl<T> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for View<'_, T> {}

impl<T> Index<usize> for View<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: usize) -> &T {
        limits::check_index(index, self.len());
        self.get(index).expect("the index has been checked")
    }
}

impl<'a, T> IntoIterator for View<'a, T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &View<'a, T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

/// Views are equal if their values are. What has [`changed`](View::changed) plays no part.
impl<T: PartialEq> PartialEq for View<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<T: Eq> Eq for View<'_, T> {}

impl<T: fmt::Debug> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// An iterator over the values of a [`View`].
#[must_use = "iterators are lazy"]
pub struct Iter<'a, T> {
    view: View<'a, T>,
    cells: Range<usize>,
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        self.view.get(self.cells.next()?)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<&'a T> {
        self.view.get(self.cells.nth(n)?)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.cells.size_hint()
    }
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a T> {
        self.view.get(self.cells.next_back()?)
    }
}

impl<T> ExactSizeIterator for Iter<'_, T> {}

impl<T> FusedIterator for Iter<'_, T> {}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self { view: self.view, cells: self.cells.clone() }
    }
}

impl<T: fmt::Debug> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
