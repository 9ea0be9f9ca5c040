//! The result of a scan.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use prims::limits;

use crate::node::Node;
use crate::walk::Walk;

/// The values that all cells had at one moment.
///
/// It never changes, and stays valid for as long as it is held, even after its
/// [`Snapshot`](crate::Snapshot) is gone. Holding it keeps its own values alive and delays nothing
/// else. A clone costs as much as an `Arc`'s.
pub struct View<T> {
    root: Arc<Node<T>>,
    len: usize,
}

impl<T> View<T> {
    #[inline]
    pub(crate) fn new(root: Arc<Node<T>>, len: usize) -> Self {
        Self { root, len }
    }

    /// The value of a cell, in O(log m) time for m cells, or `None` if `index` is out of range.
    #[inline]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.root.get(index)
    }

    /// The values, in the order of their cells. A pass from either end visits each node of the tree
    /// once. It is fastest through `fold`, or what builds on that, such as `sum` and `for_each`.
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        let root = &*self.root;
        Iter { root, indices: 0..self.len, front: Walk::new(root), back: Walk::new(root) }
    }

    /// A clone of each value.
    #[must_use]
    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        let mut values = Vec::with_capacity(self.len);
        self.iter().for_each(|value| values.push(value.clone()));
        values
    }

    /// Whether the two views are the very same one, in constant time. If so, nothing has changed
    /// between the scans that gave them.
    ///
    /// It is false if any store took effect between the two scans, even one of an equal value. It
    /// can also be false if a store was merely in progress. It is always false for views of
    /// different arrays. Otherwise it is true. To compare the values, in O(m) time, use `==`.
    ///
    /// ```
    /// let statuses = maxarray_snapshot::Snapshot::new(["idle"; 1000])?;
    /// let previous = statuses.scan();
    /// assert!(statuses.scan().ptr_eq(&previous));
    ///
    /// statuses.writer(7)?.store("busy");
    /// assert!(!statuses.scan().ptr_eq(&previous));
    /// # Ok::<(), maxarray_snapshot::Error>(())
    /// ```
    #[inline]
    #[must_use]
    #[doc(alias = "changed")]
    pub fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.root, &other.root)
    }

    prims::length!(|this| this.len);
}

impl<T> Clone for View<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(Arc::clone(&self.root), self.len)
    }
}

impl<T> Index<usize> for View<T> {
    type Output = T;

    /// # Panics
    ///
    /// If `index` is out of range.
    #[inline]
    #[track_caller]
    fn index(&self, index: usize) -> &T {
        limits::check_index(index, self.len);
        self.get(index).expect("a view has every cell")
    }
}

impl<T: PartialEq> PartialEq for View<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<T: Eq> Eq for View<T> {}

impl<T: fmt::Debug> fmt::Debug for View<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<'a, T> IntoIterator for &'a View<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

/// The iterator of [`View::iter`].
#[must_use = "iterators are lazy"]
pub struct Iter<'a, T> {
    root: &'a Node<T>,
    /// The cells still to come.
    indices: Range<usize>,
    front: Walk<'a, T, false>,
    back: Walk<'a, T, true>,
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        self.indices.next()?;
        self.front.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }

    #[inline]
    fn fold<B, F: FnMut(B, &'a T) -> B>(self, init: B, mut f: F) -> B {
        self.root.fold(self.indices, init, &mut f)
    }
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a T> {
        self.indices.next_back()?;
        self.back.next()
    }
}

impl<T> ExactSizeIterator for Iter<'_, T> {}

impl<T> FusedIterator for Iter<'_, T> {}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self { indices: self.indices.clone(), ..*self }
    }
}

impl<T> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("indices", &self.indices).finish_non_exhaustive()
    }
}
