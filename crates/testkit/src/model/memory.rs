//! Weak memory: loom decides which write each load sees, from the orderings in the shipped code.
//!
//! Each word that names its orderings gets a loom atomic as its *twin*, and each access is made on
//! the twin first. A twin holds the number of a write and not its value, so it needs no knowledge
//! of the word's type. If a load of the twin finds an old write, the real load returns its bits.
//!
//! loom takes `SeqCst` for `AcqRel`, except that such a load never sees a `SeqCst` store that another
//! has replaced. That rule is all that sequential consistency needs here, once the first value too
//! comes from a `SeqCst` store. Fences in its place would order more, and hide weakened code.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::{self, SeqCst};

use loom::sync::atomic::AtomicUsize;
use prims::sync::Access;

/// The most words that a race may touch. loom refuses a twin that one thread makes and another
/// uses without synchronising, so all are made in advance.
const WORDS: usize = 96;

pub(super) struct Memory {
    twins: Vec<AtomicUsize>,
    /// By address.
    words: RefCell<BTreeMap<usize, Word>>,
    writes: Cell<usize>,
    impossible: Cell<bool>,
}

struct Word {
    twin: usize,
    /// The number of the newest write, or 0 for what the race began with.
    newest: usize,
    /// The earlier writes and their bits.
    replaced: Vec<(usize, u64)>,
    /// How many of those came before the newest `SeqCst` write.
    settled: usize,
}

impl Memory {
    pub(super) fn new() -> Self {
        let twins: Vec<_> = (0..WORDS).map(|_| AtomicUsize::new(0)).collect();
        for twin in &twins {
            twin.store(0, SeqCst);
        }
        Self { twins, words: RefCell::default(), writes: 0.into(), impossible: false.into() }
    }

    /// Makes the access on the twin, before which loom may run other threads. Returns the bits that
    /// a load must give, if they are not the newest.
    pub(super) fn access(
        &self,
        address: usize,
        access: Access,
        order: Ordering,
        latest: &dyn Fn() -> u64,
    ) -> Option<u64> {
        let twin = self.twin(address);
        let write = self.writes.get() + 1;
        self.writes.set(write);
        let seen = match access {
            Access::Read => Some(twin.load(order)),
            Access::Update => Some(twin.swap(write, order)),
            Access::Write => {
                twin.store(write, order);
                None
            }
        };

        let mut words = self.words.borrow_mut();
        let word = words.get_mut(&address).expect("it has a twin");
        let stale = word.replaced.iter().position(|&(old, _)| Some(old) == seen);
        if stale.is_some_and(|at| access != Access::Read || (order == SeqCst && at < word.settled))
        {
            self.impossible.set(true);
            loom::skip_branch();
        }
        if access == Access::Read {
            return stale.map(|at| word.replaced[at].1);
        }
        word.replaced.push((word.newest, latest()));
        word.newest = write;
        if order == SeqCst {
            word.settled = word.replaced.len();
        }
        None
    }

    fn twin(&self, address: usize) -> &AtomicUsize {
        let mut words = self.words.borrow_mut();
        let fresh = Word { twin: words.len(), newest: 0, replaced: Vec::new(), settled: 0 };
        let twin = words.entry(address).or_insert(fresh).twin;
        self.twins.get(twin).expect("the race touches few enough words")
    }

    /// Whether loom chose a write that this order of the accesses rules out. It leaves racing writes
    /// to one word unordered, and so offers either. It also runs the same schedule with the other.
    pub(super) fn is_impossible(&self) -> bool {
        self.impossible.get()
    }
}
