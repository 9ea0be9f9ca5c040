//! The tree on reads and writes: Algorithm 2 of Baig, Hendler, Milani and Travers.
//!
//! A view is known by its *count*, the number of stores that it includes. Each node files its views
//! under their counts, and has a max array of the latest counts of its two children. A writer
//! raises its side, scans the pair, joins those two views and takes their sum to the parent. Scans
//! of a max array are totally ordered, so equal sums mean equal views. A max register holds the
//! latest count of the root.
//!
//! # Invariants
//!
//! - A view is filed before its count is published.
//! - If a node over k cells has a view of count c, then at least c - k stores to those cells have
//!   returned, and the root's published view includes them. So counts rise by at most k at a time,
//!   as the max arrays need, and a ring of k + 1 views evicts only what the root has passed.
//!
//! # Departures
//!
//! - In print every view starts empty, though view 0 is read for an idle subtree. Here it has the
//!   initial values.
//! - In print line 14 is inside the loop, and publishes a lower node's count as the root's. Here it
//!   runs once, after the loop.
//! - Each node is sized by the cells below it and not by n, which need not be a power of two.
//! - The infinite arrays are rings. A store that finds a view evicted has been carried to the root
//!   by another, and returns. A scan that finds its view evicted takes a later, published one.
//! - Entries of the rings, and nodes of the max registers, are put in place by compare-and-swap. With
//!   a write, a slow store could put an old entry over a new one, or replace a node that is in use.

use std::sync::Arc;

use prims::blocks::{Cursor, Ring, Segments};
use prims::sync::mark;
use prims::{Error, Garbage, Guard, limits};

use crate::algorithm::ReadWrite;
use crate::engine::{Build, Engine};
use crate::max_array::unbounded::{Caller, Sizes, Unbounded};
use crate::max_array::{Pair, Side};
use crate::node::{Initial, Node, family};

const MAX_LEVELS: usize = 10;

/// Room for a cell's share of the small allocations that a new tree makes.
const BYTES_PER_CELL: usize = 2048;

pub struct Tree<T: Send + Sync + 'static> {
    /// The values of each cell (`leaf.views`).
    cells: Box<[Ring<Arc<T>>]>,
    /// Lowest first. The last has only the root.
    levels: Box<[Box<[Junction<T>]>]>,
    /// The count of the root's latest view (`root.MR`).
    published: Segments,
    garbage: Garbage,
}

/// A node of the paper's tree.
struct Junction<T: Send + Sync + 'static> {
    /// The counts of the children's latest views (`MA`).
    counts: Unbounded,
    views: Ring<Filed<T>>,
}

struct Filed<T> {
    view: Arc<Node<T>>,
    /// At the root, the view whose slot this one took. That one is certain to be published, or
    /// passed, while this one may not be yet.
    evicted: Option<Arc<Node<T>>>,
}

#[derive(Default)]
pub struct Writer {
    /// The stores to this cell so far.
    count: u64,
    /// For each max array on the way to the root.
    callers: [Caller; MAX_LEVELS],
}

macro_rules! build {
    ($marker:ty, $sizes:path) => {
        impl Build for $marker {
            const MAX_CELLS: usize = 1 << MAX_LEVELS;

            type Engine<T: Send + Sync + 'static> = Tree<T>;

            fn build<T: Send + Sync + 'static>(self, cells: Vec<T>) -> Result<Tree<T>, Error> {
                Tree::new(cells, $sizes)
            }
        }
    };
}

build!(ReadWrite, Sizes::amortized);
#[cfg(snapshot_model)]
build!(crate::algorithm::Cramped, Sizes::cramped);

impl<T: Send + Sync + 'static> Tree<T> {
    fn new(cells: Vec<T>, sizes: fn(usize, usize) -> Sizes) -> Result<Self, Error> {
        let len = cells.len();
        let Initial { cells, mut levels, root } = Initial::new(cells, 1, BYTES_PER_CELL)?;
        levels.push(Box::new([root]));

        let junctions = |level: usize, views: &[Arc<Node<T>>]| {
            let span = 2 << level;
            try_array(views, |index, view| {
                let below = (len - index * span).clamp(1, span);
                Ok(Junction {
                    counts: Unbounded::new(sizes(below, below.min(span / 2)))?,
                    views: Ring::new(below + 1, Filed { view: Arc::clone(view), evicted: None })?,
                })
            })
        };
        Ok(Self {
            cells: try_array(&cells, |_, value| Ring::new(2, Arc::clone(value)))?,
            levels: try_array(&levels, |level, views| junctions(level, views))?,
            published: Segments::new(len, sizes(len, len).segment_bits)?,
            garbage: Garbage::new(),
        })
    }

    /// Lines 5 to 13: takes the latest store of `cell` to the root, and returns the count of a root
    /// view that includes it. It returns `None` if a later view has been published already.
    fn climb(&self, cell: usize, writer: &mut Writer, guard: &Guard) -> Option<u64> {
        let mut count = writer.count;
        for (level, (junctions, caller)) in self.levels.iter().zip(&mut writer.callers).enumerate()
        {
            let span = 2 << level;
            let (index, id) = (cell / span, cell % span);
            let side = if id < span / 2 { Side::Left } else { Side::Right };
            let Junction { counts, views } = &junctions[index];

            counts.update(id, caller, side, count, guard);
            let pair = counts.scan(id, caller, guard);
            mark("scanned the counts");
            let view = self.join(level, index, pair, guard)?;
            mark("joined two views");
            count = pair.left + pair.right;

            let at_root = junctions.len() == 1;
            let file = |old: Option<&Filed<T>>| Filed {
                view: Arc::clone(&view),
                evicted: old.filter(|_| at_root).map(|old| Arc::clone(&old.view)),
            };
            views.get_or_create(count, guard, file).ok()?;
            mark("filed a view");
        }
        Some(count)
    }

    /// Lines 10 and 11: joins the views of a node's children that have these counts, unless one has
    /// been evicted.
    fn join(&self, level: usize, index: usize, pair: Pair, guard: &Guard) -> Option<Arc<Node<T>>> {
        let Some(below) = level.checked_sub(1) else {
            let value = |cell: &Ring<Arc<T>>, count| cell.get(count, guard).ok().cloned();
            return children(&self.cells, index, pair, value).map(Node::of_cells);
        };
        let view = |child: &Junction<T>, count| {
            child.views.get(count, guard).ok().map(|filed| Arc::clone(&filed.view))
        };
        let shift = u32::try_from(level).expect("there are few levels");
        children(&self.levels[below], index, pair, view).map(|views| Node::of_nodes(shift, views))
    }
}

impl<T: Send + Sync + 'static> Engine<T> for Tree<T> {
    type Writer = Writer;
    type Scanner = Cursor;

    fn store(&self, index: usize, writer: &mut Writer, value: Arc<T>) {
        let guard = &Guard::new(&self.garbage);
        writer.count += 1;
        // Nobody else writes this ring, so it cannot be overtaken.
        let _ = self.cells[index].get_or_create(writer.count, guard, |_| Arc::clone(&value));
        match self.climb(index, writer, guard) {
            Some(count) => self.published.write(index, count, guard),
            None => mark("carried by another writer"),
        }
    }

    fn scan(&self, cursor: &mut Cursor) -> Arc<Node<T>> {
        let guard = &Guard::new(&self.garbage);
        let count = self.published.read(cursor, guard);
        mark("read the published count");
        let root = &self.levels[self.levels.len() - 1][0];
        Arc::clone(match root.views.get(count, guard) {
            Ok(filed) => &filed.view,
            Err(later) => {
                mark("took a later view");
                later.item.evicted.as_ref().expect("the slot held the view that was published")
            }
        })
    }
}

/// What `find` gives for each of the one or two children of `parent`, if it fails for neither.
fn children<C, V>(
    level: &[C],
    parent: usize,
    counts: Pair,
    find: impl Fn(&C, u64) -> Option<V>,
) -> Option<impl Iterator<Item = V>> {
    let mut found = [None, None];
    let children = family(level, 2, parent).iter().zip([counts.left, counts.right]);
    for (slot, (child, count)) in found.iter_mut().zip(children) {
        *slot = Some(find(child, count)?);
    }
    Some(found.into_iter().flatten())
}

/// An item made from each of `sources` and its index.
fn try_array<S, I>(
    sources: &[S],
    item: impl Fn(usize, &S) -> Result<I, Error>,
) -> Result<Box<[I]>, Error> {
    let mut items = limits::with_capacity(sources.len())?;
    for (index, source) in sources.iter().enumerate() {
        items.push(item(index, source)?);
    }
    Ok(items.into())
}
