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
//! - In the paper's pseudocode every view starts empty, though view 0 is read for an idle subtree.
//!   Here it has the initial values.
//! - There line 14 is inside the loop, and publishes a lower node's count as the root's. Here it
//!   runs once, after the loop.
//! - Each node is sized by the cells below it and not by all cells. Their number need not be a
//!   power of two.
//!
//! # The infinite arrays
//!
//! The two markers run the same operations, and differ in what stands for the infinite arrays.
//!
//! - `Preallocated` makes as much of them as a fixed number of stores can reach, in the constructor.
//!   Nothing is ever evicted, and a view is filed with a write, as in the paper.
//! - `ReadWrite` makes them as they are reached, and recycles them as rings. A store that finds a
//!   view evicted has been carried to the root by another, and returns. A scan that finds its view
//!   evicted takes a later, published one. Entries of the rings, and nodes of the max registers, are
//!   put in place by compare-and-swap. With a write, a slow store could put an old entry over a new
//!   one, or replace a node that is in use.

use std::sync::Arc;

use prims::blocks::{Cursor, Ring, Segments, SwitchTree};
use prims::sync::mark;
use prims::{Error, Garbage, Guard, limits};

use crate::algorithm::{Preallocated, ReadWrite};
use crate::engine::{Build, Engine};
use crate::max_array::unbounded::{Caller, Sizes, Unbounded};
use crate::max_array::{Pair, Side};
use crate::node::{Initial, Node, family};

const MAX_LEVELS: usize = 10;

/// The most that the stores to a cell times the cube of the cells may be, in a preallocated tree.
/// Its memory is roughly in proportion to that product, and about a gigabyte here.
const MAX_VOLUME: usize = 1 << 24;

/// Room for a cell's share of the small allocations that a new tree makes.
const BYTES_PER_CELL: usize = 2048;

pub struct MaxArrayTree<T: Send + Sync + 'static> {
    /// The values of each cell (`leaf.views`).
    cells: Box<[Ring<Arc<T>>]>,
    /// Lowest first. The last has only the root.
    levels: Box<[Box<[Junction<T>]>]>,
    /// The count of the root's latest view (`root.MR`).
    published: Segments,
    /// The stores to each cell that the arrays were made for, or `None` if they are recycled.
    max_stores: Option<usize>,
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

/// What a cell's writer remembers between its climbs to the root.
#[derive(Default)]
pub struct Climber {
    /// The stores to this cell so far.
    count: u64,
    /// For each max array on the way to the root.
    callers: [Caller; MAX_LEVELS],
}

/// Gives the dimensions of a max array from its callers and its largest increment.
type Sizing = fn(usize, usize) -> Sizes;

macro_rules! recycling {
    ($marker:ty, $sizes:path) => {
        impl Build for $marker {
            const MAX_CELLS: usize = 1 << MAX_LEVELS;

            type Engine<T: Send + Sync + 'static> = MaxArrayTree<T>;

            fn build<T: Send + Sync + 'static>(
                self,
                cells: Vec<T>,
            ) -> Result<MaxArrayTree<T>, Error> {
                MaxArrayTree::new(cells, $sizes, None)
            }
        }
    };
}

recycling!(ReadWrite, Sizes::amortized);
#[cfg(snapshot_model)]
recycling!(crate::algorithm::Cramped, Sizes::cramped);

impl Build for Preallocated {
    const MAX_CELLS: usize = 32;

    type Engine<T: Send + Sync + 'static> = MaxArrayTree<T>;

    fn build<T: Send + Sync + 'static>(self, cells: Vec<T>) -> Result<MaxArrayTree<T>, Error> {
        let (len, stores) = (cells.len(), self.max_stores());
        let width = len.max(2).next_power_of_two();
        limits::check_count("the number of stores", stores, MAX_VOLUME / width.pow(3))?;

        // The nodes are small allocations, which abort if they are refused.
        let mut nodes = Sizes::amortized(len, len).register_nodes(len * stores);
        for level in 0..width.ilog2() as usize {
            for index in 0..len.max(1).div_ceil(2 << level) {
                let (below, sizes) = dimensions(len, level, index, Sizes::amortized);
                nodes += sizes.array_nodes(below * stores);
            }
        }
        limits::check_room::<SwitchTree>(nodes, 0)?;
        MaxArrayTree::new(cells, Sizes::amortized, Some(stores))
    }
}

/// The cells below a node in a tree of `len` cells, and the dimensions of its max array.
fn dimensions(len: usize, level: usize, index: usize, sizes: Sizing) -> (usize, Sizes) {
    let span = 2 << level;
    let below = (len - index * span).clamp(1, span);
    (below, sizes(below, below.min(span / 2)))
}

impl<T: Send + Sync + 'static> MaxArrayTree<T> {
    fn new(cells: Vec<T>, sizes: Sizing, max_stores: Option<usize>) -> Result<Self, Error> {
        let len = cells.len();
        let Initial { cells, mut levels, root } = Initial::new(cells, 1, BYTES_PER_CELL)?;
        levels.push(Box::new([root]));

        let max_count = |cells: usize| max_stores.map(|stores| stores * cells);
        let slots = |cells: usize| max_count(cells).unwrap_or(cells) + 1;
        let junctions = |level: usize, views: &[Arc<Node<T>>]| {
            try_array(views, |index, view| {
                let (below, sizes) = dimensions(len, level, index, sizes);
                let first = Filed { view: Arc::clone(view), evicted: None };
                Ok(Junction {
                    counts: Unbounded::new(sizes, max_count(below))?,
                    views: Ring::new(slots(below), first)?,
                })
            })
        };
        Ok(Self {
            cells: try_array(&cells, |_, value| Ring::new(slots(1), Arc::clone(value)))?,
            levels: try_array(&levels, |level, views| junctions(level, views))?,
            published: sizes(len, len).register(max_count(len))?,
            max_stores,
            garbage: Garbage::new(),
        })
    }

    /// Lines 4 and 13: files what `make` gives under `count`, unless that has been evicted already.
    fn file<V: Send + Sync + 'static>(
        &self,
        ring: &Ring<V>,
        count: u64,
        guard: &Guard,
        make: impl Fn(Option<&V>) -> V,
    ) -> Option<()> {
        if self.max_stores.is_some() {
            ring.put(count, make(None), guard);
        } else {
            ring.get_or_create(count, guard, make).ok()?;
        }
        Some(())
    }

    /// Lines 5 to 13: takes the latest store of `cell` to the root, and returns the count of a root
    /// view that includes it. It returns `None` if a later view has been published already.
    fn climb(&self, cell: usize, writer: &mut Climber, guard: &Guard) -> Option<u64> {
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
            let entry = |old: Option<&Filed<T>>| Filed {
                view: Arc::clone(&view),
                evicted: old.filter(|_| at_root).map(|old| Arc::clone(&old.view)),
            };
            self.file(views, count, guard, entry)?;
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

impl<T: Send + Sync + 'static> Engine<T> for MaxArrayTree<T> {
    type Writer = Climber;
    type Scanner = Cursor;

    #[track_caller]
    fn store(&self, index: usize, writer: &mut Climber, value: Arc<T>) {
        if let Some(limit) = self.max_stores.filter(|&limit| writer.count == limit as u64) {
            // Now, since a destructor that panics during unwinding aborts.
            drop(value);
            panic!("too many stores: cell {index} has had {limit}, and the limit is {limit}");
        }
        let guard = &Guard::new(&self.garbage);
        writer.count += 1;
        // Nobody else writes this ring, so it cannot be overtaken.
        self.file(&self.cells[index], writer.count, guard, |_| Arc::clone(&value));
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
