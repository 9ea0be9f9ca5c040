//! A pass over a tree that can stop after any value.

use std::sync::Arc;

use crate::node::{MOST_UPPER_LEVELS, Node};

/// The children of a node that are still to come.
type Rest<'a, C> = &'a [Option<Arc<C>>];

/// Gives the values from the first to the last, or from the `BACK`.
pub struct Walk<'a, T, const BACK: bool> {
    cells: Rest<'a, T>,
    /// The way down from the root. Only the first `depth` count.
    above: [Rest<'a, Node<T>>; MOST_UPPER_LEVELS],
    depth: usize,
}

impl<'a, T, const BACK: bool> Walk<'a, T, BACK> {
    #[inline]
    pub fn new(root: &'a Node<T>) -> Self {
        let mut walk = Self { cells: &[], above: [&[]; MOST_UPPER_LEVELS], depth: 0 };
        walk.enter(root);
        walk
    }

    #[inline]
    pub fn next(&mut self) -> Option<&'a T> {
        loop {
            if let Some(value) = Self::take(&mut self.cells) {
                return Some(value);
            }
            match Self::take(self.above.get_mut(self.depth.wrapping_sub(1))?) {
                Some(node) => self.enter(node),
                None => self.depth -= 1,
            }
        }
    }

    #[inline]
    fn enter(&mut self, node: &'a Node<T>) {
        match node {
            Node::Cells(cells) => self.cells = cells,
            Node::Nodes { nodes, .. } => {
                self.above[self.depth] = nodes;
                self.depth += 1;
            }
        }
    }

    #[inline]
    fn take<C>(rest: &mut Rest<'a, C>) -> Option<&'a C> {
        loop {
            let child;
            (child, *rest) = if BACK { rest.split_last() } else { rest.split_first() }?;
            if let Some(child) = child {
                return Some(child);
            }
        }
    }
}

impl<T, const BACK: bool> Clone for Walk<'_, T, BACK> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, const BACK: bool> Copy for Walk<'_, T, BACK> {}
