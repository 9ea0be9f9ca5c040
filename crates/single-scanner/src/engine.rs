//! What a [`Snapshot`](crate::Snapshot) or a [`CSnap`](crate::CSnap) needs from an algorithm.
//!
//! All of them keep the current values in one array of *live* cells (the paper's `pre`). A scan
//! starts by publishing an empty *row* (`post`), and takes effect at that moment. From then on a
//! writer *saves* a cell's value in the row before it first changes the cell. The scan reads each
//! live cell and then the row, and prefers the saved value. The algorithms differ only in where
//! empty rows come from.
//!
//! A writer that looked for the row before it was published may change a cell without saving it.
//! Its operation overlaps the start of the scan, so it can count as before the scan or after.

use prims::register::{Register, WideCas};
use prims::{Error, Garbage, Value};

/// Makes a marker's engine. Users cannot name this trait, which seals `Algorithm`.
pub trait Build {
    /// The shared state besides the live cells.
    type Engine<T: Value>: Engine<T>;

    /// An engine for these cells and for writers `0..writers`, with its scanner's first state.
    fn build<T: Value>(self, cells: &[T], writers: usize) -> Built<T, Self::Engine<T>>;
}

/// The result of [`Build::build`].
pub type Built<T, E> = Result<(E, <E as Engine<T>>::Scanner), Error>;

/// The two halves of an algorithm.
pub trait Engine<T: Value>: Send + Sync + 'static {
    /// What a writer's slot remembers between operations.
    type Writer: Default + Send + Sync + 'static;

    /// What the scanner's slot remembers between scans.
    type Scanner: Send + Sync + 'static;

    /// Saves `cell`, the live cell at `index`, if a scan may need its value.
    ///
    /// Every cell operation starts with this, even a load: otherwise it could read a value as
    /// current that a scan then orders before an earlier write.
    fn save(
        &self,
        id: usize,
        writer: &mut Self::Writer,
        index: usize,
        cell: &Register<T>,
        garbage: &Garbage,
    );

    /// Overwrites `view` with a state that `live` had during the call. The scanner's state must be
    /// whole whenever a value is dropped, since that can panic.
    fn scan(
        &self,
        scanner: &mut Self::Scanner,
        live: &[Register<T>],
        view: &mut [T],
        garbage: &Garbage,
    );
}

/// Makes a marker's engine for a `CSnap`. Users cannot name this trait, which seals
/// `CSnapAlgorithm`.
pub trait BuildJoint {
    /// The shared state besides the live cells.
    type Joint<T: Value>: JointEngine<T>;

    /// An engine for these cells.
    fn build_joint<T: Value>(self, cells: &[T], wide: WideCas) -> Result<Self::Joint<T>, Error>;
}

/// The two halves of an algorithm whose threads have no identity, and whose scanners act as one.
pub trait JointEngine<T: Value>: Send + Sync + 'static {
    /// As [`Engine::save`].
    fn save(&self, index: usize, cell: &Register<T>, garbage: &Garbage);

    /// Replaces the contents of `view` with a state that `live` had during the call.
    fn scan(&self, live: &[Register<T>], view: &mut Vec<T>, garbage: &Garbage);
}
