//! A scanner's private state, and how it chooses between a glance and a record.
//!
//! A *glance* answers an observe from the live object, and writes no shared memory. An operation
//! that began before the click may still be applied afterwards, so a second glance could give
//! another answer. The scanner therefore keeps a *note* of the first.

use std::num::NonZeroU64;
use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe};

use prims::sync::prefetch_for_write;
use prims::{Error, Value, Word, limits};

use crate::clicks::Run;
use crate::component::Component;
use crate::engine::Engine;

/// How many cells ahead a list of observes fetches. Each takes about three cache lines, and a core
/// can wait for two dozen or so at once.
const AHEAD: usize = 8;

/// What a glance at one cell answered, and for which click.
struct Note<T> {
    time: NonZeroU64,
    value: T,
}

/// The private state of a scanner's slot. It passes to the slot's next holder as it is: that
/// holder clicks first, and so finds every note out of date.
pub struct Notebook<T> {
    run: Run,
    /// One for each cell, or none at all if the engine never glances.
    notes: Box<[Option<Note<T>>]>,
}

// A note is an inline value, and is written whole.
impl<T> UnwindSafe for Notebook<T> {}

impl<T> RefUnwindSafe for Notebook<T> {}

impl<T: Value> Notebook<T> {
    pub fn new<C: Component, E: Engine<C>>(engine: &E) -> Result<Self, Error> {
        let len = if E::GLANCES { engine.len() } else { 0 };
        Ok(Self { run: Run::EMPTY, notes: limits::array(len, |_| None)? })
    }

    /// Takes in the time of the scanner's new click.
    #[inline]
    pub fn clicked(&mut self, time: u64) {
        self.run = self.run.followed_by(time);
    }
}

/// Observes cells for one click. The caller checks each index.
///
/// It holds copies of what it needs, so that a loop can keep them in registers.
pub struct Observer<'a, C: Component, E> {
    engine: &'a E,
    scanner: usize,
    run: Run,
    /// Empty if this click makes no glances.
    notes: AssertUnwindSafe<&'a mut [Option<Note<C::State>>]>,
}

impl<'a, C: Component, E: Engine<C>> Observer<'a, C, E> {
    #[inline]
    pub fn new(engine: &'a E, scanner: usize, notebook: &'a mut Notebook<C::State>) -> Self {
        let Notebook { run, ref mut notes } = *notebook;
        // While scanners click in turn, most glances would fail, and only add cache misses.
        let notes = if E::GLANCES && run.first < run.last { &mut **notes } else { &mut [] };
        Self { engine, scanner, run, notes: AssertUnwindSafe(notes) }
    }

    #[inline]
    pub fn observe(&mut self, index: usize) -> C::State {
        self.glance(index).unwrap_or_else(|| self.look_up_record(index))
    }

    /// Observes each of `indices` in turn.
    ///
    /// The processor overlaps the cache misses of glances by itself. It cannot look past the
    /// compare-and-swaps that make a record, so the cells after such a one are prefetched.
    #[inline]
    pub fn observe_each(mut self, indices: &[usize]) -> impl ExactSizeIterator<Item = C::State> {
        let mut fetched = 0;
        indices.iter().enumerate().map(move |(at, &index)| {
            self.glance(index).unwrap_or_else(|| {
                let end = indices.len().min(at + 1 + AHEAD);
                indices[fetched.max(at)..end].iter().for_each(|&next| self.prefetch(next));
                fetched = end;
                self.look_up_record(index)
            })
        })
    }

    /// The answer of this click's earlier glance at the cell, or else of a new one.
    #[inline]
    fn glance(&mut self, index: usize) -> Option<C::State> {
        let (time, note) = (self.run.last, self.notes.get_mut(index)?);
        if note.as_ref().map_or(0, |note| note.time.get()) == time {
            return note.as_ref().map(|note| note.value.copy_word());
        }
        let value = self.engine.glance(self.run, index)?;
        *note = NonZeroU64::new(time).map(|time| Note { time, value: value.copy_word() });
        Some(value)
    }

    #[inline]
    fn prefetch(&self, index: usize) {
        self.engine.prefetch(index);
        if let Some(note) = self.notes.get(index) {
            prefetch_for_write(note);
        }
    }

    #[inline]
    fn look_up_record(&self, index: usize) -> C::State {
        self.engine.observe(self.scanner, self.run.last, index)
    }
}
