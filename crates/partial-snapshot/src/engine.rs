//! What a [`Snapshot`](crate::Snapshot) needs from an algorithm.
//!
//! All of them *write first and help later*. A store takes effect when it writes its cell. A scan
//! reads its cells until two passes agree. If instead it sees two stores of one writer, the first
//! of those has come and gone during the scan, and has left it values to return.
//!
//! A scan, and the help of a store, hold one guard throughout. So no value that they drop on the way
//! is the last of its `Arc`. They copy with `copy_word`, so no code of the user's can cut them short.

use prims::limits::MAX_HANDLES;
use prims::{Error, Garbage, Guard, Value};

use crate::array::StampedArray;

/// Names a marker's engine. Users cannot name this trait, which seals `Algorithm`.
pub trait Build {
    /// How often a scan tries on its own before it turns to the engine.
    const QUICK_TRIES: usize;

    /// The shared state besides the cells.
    type Engine<T: Value>: Engine<T>;
}

/// A store in which `writer` has just written `cell`.
pub struct Store<'a, T: Value> {
    pub array: &'a StampedArray<T>,
    pub writer: usize,
    pub cell: usize,
    pub garbage: &'a Garbage,
}

/// The two halves of an algorithm. Writers and scanners are numbered together.
pub trait Engine<T: Value>: Sized + Send + Sync + 'static {
    /// The most handles.
    const MAX_HANDLES: usize = MAX_HANDLES;

    /// An engine for this many cells and handles.
    fn new(cells: usize, handles: usize) -> Result<Self, Error>;

    /// The rest of a store, after it has written its cell.
    fn help(&self, store: Store<'_, T>);

    /// Values that `cells`, which are in rising order, had together during the call.
    fn scan(
        &self,
        array: &StampedArray<T>,
        scanner: usize,
        cells: &[usize],
        guard: &Guard,
    ) -> Vec<T>;
}
