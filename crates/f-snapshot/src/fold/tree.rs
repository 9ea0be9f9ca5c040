//! A tree whose leaves are the cells, and whose every node holds the fold of its children.
//!
//! A store writes its cell and then *refreshes* each node above it: it notes the node's version,
//! combines the children, and installs the result as the next version unless somebody else has. Two
//! tries are enough, because whoever beats the second one read the children after the first. This is
//! Jayanti's f-array (PODC 2002), with a version in place of LL/SC.
//!
//! The early exit is ours. A store that leaves a node's value as it was need not climb on, provided
//! that the root has taken that value in. `settled` records that it has. Only such a store writes it, so
//! a sum, which nearly every store changes, pays nothing for the exit.
//!
//! Invariants:
//!
//! 1. The children behind version v + 1 of a node were all read while v was current. So from one
//!    version to the next no child goes back.
//! 2. Every refresh that succeeds raises the version, whether or not it changes the value.
//! 3. If `settled` is v, the root reflects the value of version v, or that of a later one.

use prims::register::{Register, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{CachePadded, Error, Value, limits};

/// The most children of a node.
const FAN_OUT: usize = 8;

pub(super) struct Tree<T: Value> {
    /// The fold of all cells, tagged with its version.
    root: CachePadded<TaggedRegister<T>>,
    cells: Box<[Register<T>]>,
    /// The levels between the cells and the root, lowest first.
    nodes: Box<[Node<T>]>,
    wide: WideCas,
}

struct Node<T: Value> {
    /// The fold of the children, tagged with its version.
    fold: TaggedRegister<T>,
    /// A version that has reached the root. A late store may set it back, which only costs a climb.
    settled: Register<u64>,
}

/// A cell or a node, as its parent sees it.
trait Child<T> {
    fn value(&self, wide: WideCas) -> T;
}

impl<T: Value + Copy> Child<T> for Register<T> {
    #[inline]
    fn value(&self, _: WideCas) -> T {
        self.load()
    }
}

impl<T: Value + Copy> Child<T> for Node<T> {
    #[inline]
    fn value(&self, wide: WideCas) -> T {
        self.fold.load(wide).0
    }
}

/// How many nodes are the parents of `children`, unless the root is.
#[inline]
fn parents(children: usize) -> Option<usize> {
    (children > FAN_OUT).then(|| children.div_ceil(FAN_OUT))
}

impl<T: Value + Copy> Tree<T> {
    /// A tree over `cells`, of which there must be one at least.
    pub(super) fn new(
        cells: Box<[Register<T>]>,
        combine: &impl Fn(T, T) -> T,
    ) -> Result<Self, Error> {
        let wide = WideCas::detect()?;
        let unfilled = || TaggedRegister::new(cells[0].load(), 0, wide);
        let levels = std::iter::successors(parents(cells.len()), |&len| parents(len));
        let node = |_| Node { fold: unfilled(), settled: Register::new(0) };
        let nodes = limits::array(levels.sum(), node)?;
        let tree = Self { root: CachePadded::new(unfilled()), cells, nodes, wide };
        tree.fill(&tree.cells, &tree.nodes, combine);
        Ok(tree)
    }

    /// Gives the levels `above` the `children` their first values.
    fn fill(&self, children: &[impl Child<T>], above: &[Node<T>], combine: &impl Fn(T, T) -> T) {
        let Some(len) = parents(children.len()) else {
            return self.root.store(self.fold(children, combine), 0);
        };
        let (level, above) = above.split_at(len);
        for (node, family) in level.iter().zip(children.chunks(FAN_OUT)) {
            node.fold.store(self.fold(family, combine), 0);
        }
        self.fill(level, above, combine);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(super) fn scan(&self) -> T {
        self.root.load(self.wide).0
    }

    #[inline]
    pub(super) fn store(&self, index: usize, value: T, combine: &impl Fn(T, T) -> T) {
        self.cells[index].store(value);
        self.climb(&self.cells, index, &self.nodes, combine);
    }

    /// Returns once the root reflects `children[index]` as it is now, or as it is later.
    fn climb(
        &self,
        children: &[impl Child<T>],
        index: usize,
        above: &[Node<T>],
        combine: &impl Fn(T, T) -> T,
    ) {
        let Some(len) = parents(children.len()) else {
            self.refresh(&self.root, children, combine);
            return;
        };
        let (level, above) = above.split_at(len);
        let parent = index / FAN_OUT;
        let (node, family) = (&level[parent], &children[parent * FAN_OUT..]);
        let family = &family[..family.len().min(FAN_OUT)];

        let Some(version) = self.refresh(&node.fold, family, combine) else {
            return self.climb(level, parent, above, combine);
        };
        if node.settled.load() == version {
            mark("left early");
        } else {
            mark("same but unsettled");
            self.climb(level, parent, above, combine);
        }
        // Only now, and not if `combine` has panicked on the way up.
        node.settled.store(version + 1);
    }

    /// Sees to it that `node` takes in the `family` as it is now, or as it is later. If this
    /// thread did so itself and the value stayed the same, it returns the version that it replaced.
    #[inline]
    fn refresh(
        &self,
        node: &TaggedRegister<T>,
        family: &[impl Child<T>],
        combine: &impl Fn(T, T) -> T,
    ) -> Option<u64> {
        for _ in 0..2 {
            let (old, version) = node.load(self.wide);
            let new = self.fold(family, combine);
            // Even for the same value, so as to defeat any refresh that has read an older child.
            if node.compare_and_set((old, version), (new, version + 1)) {
                return (new.word_bits() == old.word_bits()).then_some(version);
            }
            mark("overtaken");
        }
        mark("helped");
        None
    }

    #[inline]
    fn fold<C: Child<T>>(&self, family: &[C], combine: &impl Fn(T, T) -> T) -> T {
        let fold = |family: &[C]| family.iter().map(|child| child.value(self.wide)).reduce(combine);
        // With a length that it knows, the compiler unrolls the loop.
        let fold = if family.len() == FAN_OUT { fold(&family[..FAN_OUT]) } else { fold(family) };
        fold.expect("every node has a child")
    }
}
