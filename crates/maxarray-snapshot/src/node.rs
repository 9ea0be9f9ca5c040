//! Immutable trees of values, which share their subtrees.
//!
//! Where the paper concatenates two views by copying them, we point to them. All cells are at the same
//! depth, and only the last node of a level may have fewer children than the others.

use std::array;
use std::ops::Range;
use std::sync::Arc;

use prims::{Error, drop_quietly, limits};

/// The most children of a node.
pub const WIDTH: usize = 4;

/// The most levels of a tree, above its lowest.
pub const MOST_UPPER_LEVELS: usize = 11;

/// Some children, and then only `None`.
pub type Children<C> = [Option<Arc<C>>; WIDTH];

/// The values of a range of cells at one moment.
pub enum Node<T> {
    /// A node of the lowest level.
    Cells(Children<T>),
    /// A node whose children each span 2^`shift` cells.
    Nodes { shift: u32, nodes: Children<Self> },
}

impl<T> Node<T> {
    #[inline]
    pub fn of_cells(cells: impl IntoIterator<Item = Arc<T>>) -> Arc<Self> {
        Arc::new(Self::Cells(children(cells)))
    }

    #[inline]
    pub fn of_nodes(shift: u32, nodes: impl IntoIterator<Item = Arc<Self>>) -> Arc<Self> {
        Arc::new(Self::Nodes { shift, nodes: children(nodes) })
    }

    /// The value of the cell at `index`.
    #[inline]
    pub fn get(&self, mut index: usize) -> Option<&T> {
        let mut node = self;
        loop {
            match node {
                Self::Cells(cells) => return cells.get(index)?.as_deref(),
                Self::Nodes { shift, nodes } => {
                    node = nodes.get(index >> shift)?.as_deref()?;
                    index &= (1 << shift) - 1;
                }
            }
        }
    }

    /// Folds the values of the cells in `range`, which this node must span.
    pub fn fold<'a, B>(
        &'a self,
        range: Range<usize>,
        init: B,
        f: &mut impl FnMut(B, &'a T) -> B,
    ) -> B {
        match self {
            Self::Cells(cells) => present(&cells[range]).fold(init, f),
            Self::Nodes { shift, nodes } => {
                present(nodes).enumerate().fold(init, |sum, (place, node)| {
                    let within =
                        |index: usize| index.saturating_sub(place << shift).min(1 << shift);
                    match within(range.start)..within(range.end) {
                        part if part.is_empty() => sum,
                        part if part.len() == 1 << shift => node.fold_all(sum, f),
                        part => node.fold(part, sum, f),
                    }
                })
            }
        }
    }

    fn fold_all<'a, B>(&'a self, init: B, f: &mut impl FnMut(B, &'a T) -> B) -> B {
        match self {
            Self::Cells(cells) => present(cells).fold(init, f),
            Self::Nodes { nodes, .. } => present(nodes).fold(init, |sum, node| match node {
                // Most nodes are like this. A call would cost more than their work, and with no
                // branch between the values the compiler can combine them in any order.
                Self::Cells([Some(first), Some(second), Some(third), Some(fourth)]) => {
                    [&**first, second, third, fourth].into_iter().fold(sum, &mut *f)
                }
                _ => node.fold_all(sum, f),
            }),
        }
    }
}

#[inline]
fn present<C>(children: &[Option<Arc<C>>]) -> impl Iterator<Item = &C> {
    children.iter().filter_map(Option::as_deref)
}

/// A view may be the last owner of many values, and a second panic among them would abort.
impl<T> Drop for Node<T> {
    #[inline]
    fn drop(&mut self) {
        if let Self::Cells(cells) = self {
            cells.iter_mut().map(Option::take).for_each(drop_quietly);
        }
    }
}

#[inline]
fn children<C>(children: impl IntoIterator<Item = Arc<C>>) -> Children<C> {
    let mut children = children.into_iter();
    array::from_fn(|_| children.next())
}

/// The first view of every node of a tree.
pub struct Initial<T> {
    pub cells: Box<[Arc<T>]>,
    /// The levels between the cells and the root, lowest first.
    pub levels: Vec<Box<[Arc<Node<T>>]>>,
    pub root: Arc<Node<T>>,
}

impl<T> Initial<T> {
    /// A tree with 2^`bits` children per node.
    ///
    /// A small allocation aborts if it is refused. So this first asks for all of them in one piece,
    /// with `extra` bytes per cell for those that the caller will make.
    pub fn new(values: Vec<T>, bits: u32, extra: usize) -> Result<Self, Error> {
        let width = 1 << bits;
        // A node is an `Arc` too, with its counts and the allocator's header.
        let nodes = (size_of::<Node<T>>() + 32).div_ceil(width - 1);
        let mut cells = limits::with_capacity(values.len())?;
        limits::check_room::<T>(values.len(), nodes + extra)?;
        cells.extend(values.into_iter().map(Arc::new));

        let mut levels = Vec::new();
        let mut level = parents(&cells, width, |cells| Node::of_cells(cells.iter().cloned()))?;
        let mut shift = 0;
        while level.len() > 1 {
            shift += bits;
            let above = parents(&level, width, |nodes| Node::of_nodes(shift, nodes.to_vec()))?;
            levels.push(level);
            level = above;
        }
        assert!(levels.len() <= MOST_UPPER_LEVELS, "each marker limits its cells");
        Ok(Self { cells: cells.into(), levels, root: Arc::clone(&level[0]) })
    }
}

/// A parent for each `width` of `children`, and at least one.
fn parents<C, P>(
    children: &[C],
    width: usize,
    join: impl Fn(&[C]) -> P,
) -> Result<Box<[P]>, Error> {
    let len = children.len().div_ceil(width).max(1);
    limits::array(len, |parent| join(family(children, width, parent)))
}

/// The children of `parent`, out of all those on their level.
#[inline]
pub fn family<C>(level: &[C], width: usize, parent: usize) -> &[C] {
    let rest = &level[parent * width..];
    &rest[..rest.len().min(width)]
}
