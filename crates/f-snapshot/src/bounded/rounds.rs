//! A snapshot from unbounded single-writer registers, in O(m log m) steps for m cells.
//!
//! Source: the classifier tree of Attiya and Rachman, *Atomic Snapshots in O(n log n) Operations*
//! (SIAM J. Comput. 1998), in rounds after Attiya, Herlihy and Rachman, *Atomic Snapshots Using
//! Lattice Agreement* (Distributed Computing 1995). Here all rounds share one set of registers.
//!
//! A scan joins the latest round, reads the cells, and takes what it read down a binary tree. At
//! each node it posts its knowledge and counts the callers that the posts there have heard from. If
//! they are more than the node's threshold it takes in all their knowledge and goes right, and
//! otherwise it goes left with its own.
//!
//! Invariants:
//!
//! 1. Whoever goes right knows all that those who go left know, and those who reach one leaf know
//!    the same. So the results of one round are ordered.
//! 2. A result counts only if no later round has begun by its end, so later rounds read newer cells.
//! 3. The first caller to leave a round has published a result for it.

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Guard, NoAbortVec, limits};

/// A cell's value, and how many updates the cell has had.
#[derive(Clone)]
pub struct Counted<V> {
    pub updates: u64,
    pub value: V,
}

/// One value for each cell.
pub type Cells<V> = Arc<NoAbortVec<Counted<V>>>;

/// Every caller owns a cell. `V`'s `Clone` must not panic.
pub struct RoundSnapshot<V: Send + Sync + 'static> {
    cells: Box<[Register<Arc<Counted<V>>>]>,
    /// The last round that each caller joined. It never falls.
    rounds: Box<[Register<u64>]>,
    /// A row for each level of the tree, with each caller's last post on that level.
    posts: Box<[Board<V>]>,
    /// What each caller knew at the end of its last round that counted.
    results: Box<[Board<V>]>,
}

type Board<V> = Register<Option<Arc<Post<V>>>>;

/// A caller's place in the tree, and its knowledge.
#[derive(Clone)]
struct Post<V> {
    round: u64,
    /// Names the node within its level: all who reach it have heard from more than `low` callers.
    low: usize,
    /// For each caller, whether its reading of the cells has gone into `cells`.
    heard: Arc<[bool]>,
    cells: Cells<V>,
}

impl<V: Clone + Send + Sync + 'static> RoundSnapshot<V> {
    pub fn new(initial: impl ExactSizeIterator<Item = V>) -> Result<Self, Error> {
        let len = initial.len();
        let levels = len.next_power_of_two().ilog2() as usize;
        let mut cells = limits::with_capacity(len)?;
        cells.extend(initial.map(|value| Register::new(Arc::new(Counted { updates: 0, value }))));
        Ok(Self {
            cells: cells.into_boxed_slice(),
            rounds: limits::array(len, |_| Register::new(0))?,
            posts: limits::array(levels * len, |_| Register::new(None))?,
            results: limits::array(len, |_| Register::new(None))?,
        })
    }

    /// Writes the cell of caller `id` in 2 steps, and scans. Without the scan, a slow reading of
    /// the cells could miss this update and still see a later one.
    pub fn update(&self, id: usize, value: V, guard: &Guard) -> Cells<V> {
        let updates = self.cells[id].peek(guard).record().updates + 1;
        self.cells[id].store_under(Arc::new(Counted { updates, value }), guard);
        self.scan(id, guard)
    }

    /// Reads all cells, in at most 2⌈log₂ m⌉(2m + 1) + 7m + 2 steps. The guard keeps every value
    /// alive, so no destructor can panic in mid-round.
    pub fn scan(&self, id: usize, guard: &Guard) -> Cells<V> {
        let mut round = 0;
        // A result of the first round may be older than this call. The second begins within it.
        for _ in 0..2 {
            let joined = self.rounds.iter().enumerate();
            round = joined.fold(0, |most, (j, round)| most.max(round.load() + u64::from(j == id)));
            self.rounds[id].store(round);
            let result = self.agree(id, round, guard);
            if self.rounds.iter().all(|other| other.load() <= round) {
                self.results[id].store_under(Some(Arc::clone(&result)), guard);
                return Arc::clone(&result.cells);
            }
            mark("a later round began");
        }
        mark("borrowed a result");
        let mut results = self.results.iter().filter_map(|result| result.peek(guard).record());
        let result = results.find(|result| result.round >= round);
        Arc::clone(&result.expect("the first to leave the round published one").cells)
    }

    /// Reads the cells and goes down the tree.
    fn agree(&self, id: usize, round: u64, guard: &Guard) -> Arc<Post<V>> {
        let len = self.cells.len();
        let cells =
            Arc::new(self.cells.iter().map(|cell| cell.peek(guard).record().clone()).collect());
        let heard = (0..len).map(|caller| caller == id).collect();
        let mut own = Arc::new(Post { round, low: 0, heard, cells });
        let mut width = len.next_power_of_two();
        for level in self.posts.chunks_exact(len) {
            width /= 2;
            let threshold = own.low + width;
            level[id].store_under(Some(Arc::clone(&own)), guard);
            let posts = own.gather(level, guard);
            if own.heard_in(&posts).filter(|&heard| heard).count() > threshold {
                mark("went right");
                // All who go left have posted by now, but perhaps behind the first pass.
                let posts = own.gather(level, guard);
                let (heard, cells) = (own.heard_in(&posts).collect(), own.newest_in(&posts));
                own = Arc::new(Post { round, low: threshold, heard, cells });
            }
        }
        own
    }
}

impl<V: Clone + Send + Sync + 'static> Post<V> {
    /// The posts on `level` that are at the same node in the same round.
    fn gather<'a>(&self, level: &'a [Board<V>], guard: &'a Guard) -> Vec<&'a Self> {
        let posts = level.iter().filter_map(|post| post.peek(guard).record());
        posts.filter(|post| (post.round, post.low) == (self.round, self.low)).collect()
    }

    /// For each caller, whether any of `posts` has heard from it.
    fn heard_in(&self, posts: &[&Self]) -> impl Iterator<Item = bool> {
        (0..self.heard.len()).map(|caller| posts.iter().any(|post| post.heard[caller]))
    }

    /// For each cell, the newest value in `posts`.
    fn newest_in(&self, posts: &[&Self]) -> Cells<V> {
        let newest = |(index, own)| {
            let known = posts.iter().map(|post| -> &Counted<V> { &post.cells[index] });
            known.max_by_key(|cell| cell.updates).unwrap_or(own).clone()
        };
        Arc::new(self.cells.iter().enumerate().map(newest).collect())
    }
}
