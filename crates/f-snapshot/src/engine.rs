//! What a [`Snapshot`](crate::Snapshot) needs from an algorithm.
//!
//! In each algorithm a writer writes its cell, reads all cells, computes the answer and publishes
//! it. They differ in how a scan learns which answer is the newest.

use std::sync::Arc;

use prims::{Error, Value};

use crate::copies::{Copies, Entry};

/// The user's function (the paper's `F`).
pub type Function<T, D> = dyn Fn(&[T]) -> D + Send + Sync;

/// Names a marker's engine. Users cannot name this trait, which seals `Algorithm`.
pub trait Build {
    /// The most cells.
    const MAX_CELLS: usize;

    /// The shared state.
    type Engine<T: Clone + Send + Sync + 'static, D: Value>: Engine<T, D>;
}

/// The two halves of an algorithm.
pub trait Engine<T, D>: Sized + Send + Sync + 'static {
    /// What a cell's slot remembers between stores, whoever holds it.
    type Writer: Default + Send + Sync + 'static;

    /// What a scanner remembers between scans. It goes with the handle.
    type Scanner: Send + Sync + 'static;

    /// An engine for these cells, whose function is `answer`, and for scanners `0..scanners`.
    fn new(cells: &[Arc<Entry<T>>], answer: D, scanners: usize) -> Result<Self, Error>;

    /// Writes `entry` to the cell `index`, and returns once scans take it into account.
    ///
    /// User code can panic in here. The engine and `writer` must then be fit for another store.
    fn store(
        &self,
        index: usize,
        entry: Arc<Entry<T>>,
        writer: &mut Self::Writer,
        copies: &mut Copies<T>,
        function: &Function<T, D>,
    );

    /// The state of a new scanner in the slot `index`.
    fn scanner(&self, index: usize) -> Self::Scanner;

    /// The function of a state that the cells had during the call.
    fn scan(&self, scanner: &mut Self::Scanner) -> D;
}
