//! What a [`Snapshot`](crate::Snapshot) needs from an algorithm.
//!
//! Both algorithms apply operations straight to a *live* object, and keep *records* of it: copies
//! of its state, each with a *stamp* from the clock that clicks read too. A cell's last few records
//! stand in a *ring*, where a binary search finds the one that answers a click. Whoever makes a
//! record also works on one scanner's search, taking the scanners in turn, so that each answer is
//! saved before the ring overwrites it. They differ in when a record is made.

use prims::register::WideCas;
use prims::{Error, Guard};

use crate::clicks::{Clicks, Run};
use crate::component::Component;

/// Makes a marker's engine. Users cannot name this trait, which seals `Algorithm`.
pub trait Build {
    /// All the shared state.
    type Engine<C: Component>: Engine<C>;

    /// How many records a ring must hold (the paper's Δ).
    fn ring_len(&self, scanners: usize) -> Result<usize, Error>;

    /// An engine for these cells.
    fn build<C: Component>(self, live: Vec<C>, plan: Plan) -> Result<Self::Engine<C>, Error>;
}

/// What an engine is built to.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The paper's n. Writers need no identity, so they do not count.
    pub scanners: usize,
    pub ring_len: usize,
    pub wide: WideCas,
}

/// The operations. The caller checks each index.
pub trait Engine<C: Component>: Send + Sync + 'static {
    /// Whether [`glance`](Self::glance) can succeed, so that scanners need room for notes.
    const GLANCES: bool = false;

    /// The number of cells.
    fn len(&self) -> usize;

    /// Where scanners click.
    fn clicks(&self) -> &Clicks;

    /// Runs `operation` on a live object.
    ///
    /// Even a load comes through here: otherwise it could return a value that a later click by the
    /// same thread contradicts.
    fn invoke<R>(&self, index: usize, operation: impl FnOnce(&C, &Guard) -> R) -> R;

    /// A cell's state at the last click of `scanner`, which got `time`.
    fn observe(&self, scanner: usize, time: u64, index: usize) -> C::State;

    /// A cell's live state, if that may answer the last click of `run`. It only reads. After a
    /// success the caller must repeat that answer, and not ask about the cell again for that click.
    fn glance(&self, _run: Run, _index: usize) -> Option<C::State> {
        None
    }

    /// Hints that [`observe`](Self::observe) is coming for a cell. It takes no step.
    fn prefetch(&self, _index: usize) {}
}

/// ⌈log₂ `len`⌉: how often `len` candidates must be halved to leave one.
pub fn halvings(len: usize) -> usize {
    len.next_power_of_two().ilog2() as usize
}
