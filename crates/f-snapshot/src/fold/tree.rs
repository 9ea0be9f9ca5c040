//! A tree whose leaves are the cells, and whose every node holds the fold of its children.
//!
//! A store writes its cell and then *refreshes* each node above it: it notes the node's version,
//! combines the children, and installs the result as the next version unless somebody else has. Two
//! tries are enough, because whoever beats the second one read the children after the first. This is
//! Jayanti's f-array (PODC 2002), with a version in place of LL/SC.
//!
//! The early exit is ours. A refresh that leaves a node's value as it was need not climb on, provided
//! that the root has taken that value in. Such a version is called *settled*, and there are two ways
//! to know one. A thread that comes back from the root writes its version to `settled`. A thread that
//! replaces a settled version with the same value flags the new one as [`STEADY`], which costs no step.
//!
//! Invariants:
//!
//! 1. The children behind a version of a node were all read while the version before was current. So
//!    from one version to the next no child goes back.
//! 2. Every refresh that succeeds raises the version, whether or not it changes the value.
//! 3. If a version is steady or is in `settled`, the root reflects its value, or that of a later one.

use prims::register::{Register, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{CachePadded, Error, Value, limits};

/// The most children of a node.
const FAN_OUT: usize = 8;

/// The low bit of a version: it has the value of the version before, which was settled.
const STEADY: u64 = 1;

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

/// A refresh that succeeded.
#[derive(Clone, Copy)]
struct Refresh {
    replaced: u64,
    installed: u64,
    /// Whether the two versions have the same value.
    same: bool,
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
            return self.root.store(fold(children, self.wide, combine), 0);
        };
        let (level, above) = above.split_at(len);
        for (node, family) in level.iter().zip(children.chunks(FAN_OUT)) {
            node.fold.store(fold(family, self.wide, combine), 0);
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
    pub(super) fn cell(&self, index: usize) -> &Register<T> {
        &self.cells[index]
    }

    /// Returns once the root reflects cell `index` as it is now, or as it is later.
    #[inline]
    pub(super) fn carry_up(&self, index: usize, combine: &impl Fn(T, T) -> T) {
        self.climb(&self.cells, index, &self.nodes, combine);
    }

    /// Returns once the root reflects `children[index]` as it is now, or as it is later.
    #[inline]
    fn climb(
        &self,
        children: &[impl Child<T>],
        index: usize,
        above: &[Node<T>],
        combine: &impl Fn(T, T) -> T,
    ) {
        let Some(len) = parents(children.len()) else {
            self.refresh(&self.root, None, children, combine);
            return;
        };
        let (level, above) = above.split_at(len);
        let parent = index / FAN_OUT;
        let (node, family) = (&level[parent], &children[parent * FAN_OUT..]);
        let family = &family[..family.len().min(FAN_OUT)];

        let settled = node.settled.load();
        let Some(own) = self.refresh(&node.fold, Some(settled), family, combine) else {
            return self.climb(level, parent, above, combine);
        };
        if own.installed & STEADY != 0 {
            return mark("left early");
        }
        if own.same {
            mark("same but unsettled");
        }
        self.climb(level, parent, above, combine);
        // Only now, and not if `combine` has panicked on the way up. The store is a fence, so it is
        // left out where the value keeps changing, as that of a sum does.
        if own.same || own.replaced & STEADY != 0 {
            mark("about to settle");
            node.settled.store(own.installed);
        }
    }

    /// Sees to it that `node` takes in the `family` as it is now, or as it is later. It returns
    /// `None` if another thread did that.
    #[inline(always)]
    #[expect(
        clippy::inline_always,
        reason = "a call's stores must drain before the compare-and-swap"
    )]
    fn refresh(
        &self,
        node: &TaggedRegister<T>,
        settled: Option<u64>,
        family: &[impl Child<T>],
        combine: &impl Fn(T, T) -> T,
    ) -> Option<Refresh> {
        // A copy, or the compiler would load it again after each shared access.
        let wide = self.wide;
        for _ in 0..2 {
            let (old, replaced) = node.load(wide);
            let new = fold(family, wide, combine);
            let same = new.word_bits() == old.word_bits();
            #[expect(clippy::needless_bitwise_bool, reason = "a branch here is hard to predict")]
            let steady = same & ((replaced & STEADY != 0) | (settled == Some(replaced)));
            let installed = (replaced | STEADY) + 1 + u64::from(steady);
            // Even for the same value, so as to defeat any refresh that has read an older child.
            if node.compare_and_set((old, replaced), (new, installed)) {
                return Some(Refresh { replaced, installed, same });
            }
            mark("overtaken");
        }
        mark("helped");
        None
    }
}

#[inline]
fn fold<T, C: Child<T>>(family: &[C], wide: WideCas, combine: &impl Fn(T, T) -> T) -> T {
    let fold = |family: &[C]| family.iter().map(|child| child.value(wide)).reduce(combine);
    // With a length that it knows, the compiler unrolls the loop.
    let fold = if family.len() == FAN_OUT { fold(&family[..FAN_OUT]) } else { fold(family) };
    fold.expect("every node has a child")
}
