//! The tree on compare-and-swap.
//!
//! The paper orders a node's views with a max array of their indices. With compare-and-swap, one
//! pointer to the node's current view does that. To *refresh* a node, a writer reads that pointer,
//! then its children's, and swaps in a view made of them. If two refreshes in a row fail, the one
//! that beat the second began after the first did, and so carried this writer's change along. This
//! is the double refresh of Jayanti's f-arrays (PODC 2002), with the view itself as the function.
//!
//! # Invariants
//!
//! - A view is installed once, and a writer's guard keeps its address from being reused. So a
//!   refresh succeeds only if the node has not changed since the refresh began.
//! - Hence each view of a node has children at least as new as the view before it had.

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Error, Garbage, Guard, limits};

use crate::algorithm::Tuned;
use crate::engine::{Build, Engine};
use crate::node::{Initial, MOST_UPPER_LEVELS, Node, WIDTH, family};

/// Four children need half the allocations of two, for as many reference counts.
const BITS: u32 = WIDTH.ilog2();

type Level<C> = Box<[Register<Arc<C>>]>;

pub struct RefreshTree<T: Send + Sync + 'static> {
    cells: Level<T>,
    /// The levels between the cells and the root, lowest first.
    levels: Box<[Level<Node<T>>]>,
    root: CachePadded<Register<Arc<Node<T>>>>,
    garbage: Garbage,
}

impl Build for Tuned {
    const MAX_CELLS: usize = WIDTH << (BITS as usize * MOST_UPPER_LEVELS);

    type Engine<T: Send + Sync + 'static> = RefreshTree<T>;

    fn build<T: Send + Sync + 'static>(self, cells: Vec<T>) -> Result<RefreshTree<T>, Error> {
        fn registers<C: Send + Sync + 'static>(level: &[Arc<C>]) -> Result<Level<C>, Error> {
            limits::array(level.len(), |index| Register::new(Arc::clone(&level[index])))
        }

        let Initial { cells, levels, root } = Initial::new(cells, BITS, 0)?;
        Ok(RefreshTree {
            cells: registers(&cells)?,
            levels: levels.iter().map(|level| registers(level)).collect::<Result<_, _>>()?,
            root: CachePadded::new(Register::new(root)),
            garbage: Garbage::new(),
        })
    }
}

impl<T: Send + Sync + 'static> Engine<T> for RefreshTree<T> {
    type Writer = ();
    type Scanner = ();

    fn store(&self, index: usize, (): &mut (), value: Arc<T>) {
        let guard = &Guard::new(&self.garbage);
        self.cells[index].store_under(value, guard);

        let node = |level: usize, index| self.levels.get(level).map_or(&*self.root, |l| &l[index]);
        let mut index = index / WIDTH;
        refresh(node(0, index), guard, || Node::of_cells(collect(&self.cells, index, guard)));
        let mut shift = 0;
        for (level, below) in self.levels.iter().enumerate() {
            index /= WIDTH;
            shift += BITS;
            let join = || Node::of_nodes(shift, collect(below, index, guard));
            refresh(node(level + 1, index), guard, join);
        }
    }

    #[inline]
    fn scan(&self, (): &mut ()) -> Arc<Node<T>> {
        self.root.load()
    }
}

/// Reads the children of `parent`, one at a time.
#[inline]
fn collect<C: Send + Sync + 'static>(
    level: &Level<C>,
    parent: usize,
    guard: &Guard,
) -> impl Iterator<Item = Arc<C>> {
    family(level, WIDTH, parent).iter().map(|child| child.peek(guard).get())
}

/// Makes sure that `node` shows all that its children showed when the call began.
#[inline]
fn refresh<T: Send + Sync + 'static>(
    node: &Register<Arc<Node<T>>>,
    guard: &Guard,
    join: impl Fn() -> Arc<Node<T>>,
) {
    let mut seen = node.peek(guard);
    for _ in 0..2 {
        let Err(found) = node.replace(seen, join(), guard) else { return };
        mark("a refresh failed");
        seen = found;
    }
    mark("carried by another writer");
}
