//! What a [`Snapshot`](crate::Snapshot) needs from an algorithm.
//!
//! Each puts a tree over the cells, in which each node has a view of the cells below it. A store
//! changes its cell and climbs to the root, making sure at each node that the node's view includes
//! the change. It takes effect when the root first shows it, and a scan returns the root's view.
//! The algorithms differ in how the writers that meet at a node agree on the order of its views.

use std::sync::Arc;

use prims::Error;

use crate::node::Node;

/// Makes a marker's engine. Users cannot name this trait, which seals `Algorithm`.
pub trait Build {
    /// The most cells.
    const MAX_CELLS: usize;

    /// The shared state.
    type Engine<T: Send + Sync + 'static>: Engine<T>;

    /// An engine with these cells.
    fn build<T: Send + Sync + 'static>(self, cells: Vec<T>) -> Result<Self::Engine<T>, Error>;
}

/// The two halves of an algorithm. Once under way, neither runs any code of `T`, so no panic can
/// cut it short: whatever it lets go of is kept alive by its guard, and dropped by the reclaimer.
pub trait Engine<T>: Send + Sync + 'static {
    /// What a cell's slot remembers between stores.
    type Writer: Default + Send + Sync + 'static;

    /// What a scanner remembers between scans.
    type Scanner: Default + Send + Sync + 'static;

    /// Writes the cell at `index`, which has no other store in progress.
    fn store(&self, index: usize, writer: &mut Self::Writer, value: Arc<T>);

    /// A state that the cells had during the call.
    fn scan(&self, scanner: &mut Self::Scanner) -> Arc<Node<T>>;
}
