//! The tuned algorithm: one register holds the answer, and scanners cache it.
//!
//! A writer writes its cell and then *refreshes* the answer: it notes the answer's version, reads
//! every cell, calls the function, and publishes the result as the next version unless somebody
//! else has. Two tries are enough, because whoever beats the second one read the cells after the
//! write. This is the double refresh of Jayanti's f-arrays (PODC 2002), on a tree of one node.
//!
//! The answer and its version take 128 bits, and such a load costs several plain ones. So a scanner
//! keeps its last answer, and loads only the word `changed` to learn that it still stands.
//!
//! Invariants:
//!
//! 1. The cells behind version v + 1 were all read while v was current. So from one version to the
//!    next no cell goes back, and a store takes effect with the first version that has read it.
//! 2. `changed` never falls, and is at least v before a version v with a new answer is published.
//!
//! None of this is in Amram's paper, and it gives up that paper's bounded registers.

use std::sync::Arc;

use prims::register::{Register, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{CachePadded, Error, Garbage, Guard, NoAbort, Value, limits};

use crate::algorithm::Tuned;
use crate::copies::{Copies, Entry};
use crate::engine::{Build, Engine, Function};

pub struct DoubleRefresh<T: Send + Sync + 'static, D: Value> {
    cells: Box<[Register<Arc<Entry<T>>>]>,
    /// The published answer, tagged with its version. Each publication adds one.
    answer: CachePadded<TaggedRegister<D>>,
    /// The last version that changed the answer, or was about to. It has its own cache line, so a
    /// store that leaves the answer as it was costs the scanners nothing.
    changed: CachePadded<Register<u64>>,
    garbage: Garbage,
}

/// A scanner's last answer.
pub struct Cached<D> {
    answer: NoAbort<D>,
    /// The answer stands for as long as `changed` holds this.
    valid_at: u64,
}

impl Build for Tuned {
    const MAX_CELLS: usize = limits::MAX_HANDLES;

    type Engine<T: Clone + Send + Sync + 'static, D: Value> = DoubleRefresh<T, D>;
}

impl<T: Clone + Send + Sync + 'static, D: Value> Engine<T, D> for DoubleRefresh<T, D> {
    type Writer = ();
    type Scanner = Cached<D>;

    fn new(cells: &[Arc<Entry<T>>], answer: D, _: usize) -> Result<Self, Error> {
        Ok(Self {
            answer: CachePadded::new(TaggedRegister::new(answer, 0, WideCas::detect()?)),
            changed: CachePadded::default(),
            cells: limits::array(cells.len(), |index| Register::new(Arc::clone(&cells[index])))?,
            garbage: Garbage::new(),
        })
    }

    #[inline]
    fn store(
        &self,
        index: usize,
        entry: Arc<Entry<T>>,
        (): &mut (),
        copies: &mut Copies<T>,
        function: &Function<T, D>,
    ) {
        copies.expect(index, &entry);
        self.cells[index].store_under(entry, &Guard::new(&self.garbage));
        let version = self.answer.tag();
        if self.refresh(version, copies, function) {
            return;
        }
        // Whoever published `version + 1` may have read this cell too early. The next cannot have.
        if self.answer.tag() == version + 1 && self.refresh(version + 1, copies, function) {
            mark("published at the second try");
        } else {
            mark("helped");
        }
    }

    fn scanner(&self, _: usize) -> Cached<D> {
        self.read(self.changed.load())
    }

    #[inline]
    fn scan(&self, cached: &mut Cached<D>) -> D {
        let changed = self.changed.load();
        if changed != cached.valid_at {
            self.catch_up(cached, changed);
        }
        cached.answer.copy_word()
    }
}

impl<T: Clone + Send + Sync + 'static, D: Value> DoubleRefresh<T, D> {
    /// Tries to publish the successor of `version`. If it fails, another writer has done so.
    fn refresh(&self, version: u64, copies: &mut Copies<T>, function: &Function<T, D>) -> bool {
        copies.read(&self.cells, &self.garbage);
        // Across a publication the reads may be torn, and the function must not see that.
        if self.answer.tag() != version {
            mark("overtaken while reading");
            return false;
        }
        let answer = function(copies.values());

        let guard = Guard::new(&self.garbage);
        let current = self.answer.peek(&guard);
        if current.tag != version {
            mark("overtaken while computing");
            return false;
        }
        if current.value.get().word_bits() == answer.word_bits() {
            mark("same answer");
            return self.answer.retag(current, version + 1);
        }
        self.announce(version + 1);
        mark("announced");
        self.answer.replace(current, answer, version + 1, &guard)
    }

    /// Raises `changed` to `version`, whose predecessor has been published.
    ///
    /// It goes round again only for a writer that was announcing an older version already, which
    /// each other writer can do once.
    fn announce(&self, version: u64) {
        let mut seen = self.changed.load();
        while seen < version {
            let Err(found) = self.changed.compare_exchange(seen, version) else { return };
            mark("lost an announcement");
            seen = found;
        }
    }

    #[cold]
    #[inline(never)]
    fn catch_up(&self, cached: &mut Cached<D>, changed: u64) {
        *cached = self.read(changed);
    }

    /// Reads the answer, after `changed` has been loaded.
    fn read(&self, changed: u64) -> Cached<D> {
        let guard = Guard::new(&self.garbage);
        let current = self.answer.peek(&guard);
        if current.tag < changed {
            mark("a change is pending");
        }
        // A pending change will land without a further sign. The lower version never matches.
        Cached { answer: NoAbort::new(current.value.get()), valid_at: changed.min(current.tag) }
    }
}
