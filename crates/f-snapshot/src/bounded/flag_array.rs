//! How flags are published and read (`Flags`), and the paper's way: a snapshot of them.

use std::sync::Arc;

use prims::{Error, Guard, Value};

use super::flag::{self, Flag, Peer};
use super::handshake::HandshakeSnapshot;

/// One flag for each writer. It is all that a scan touches, so it must be made of single-writer
/// registers that have finitely many states if `D` has.
pub trait FlagArray<D>: Sized + Send + Sync + 'static {
    /// `len` flags, at least one, for the scanners `0..scanners`.
    fn new(len: usize, scanners: usize, flag: impl Fn(usize) -> Flag<D>) -> Result<Self, Error>;

    /// Publishes the flag of the writer `index` (line 16).
    fn raise(&self, index: usize, flag: Flag<D>, guard: &Guard);

    /// The answer of a flag that is at least as new as all that stood when the call began.
    fn scan<'a>(&'a self, scanner: usize, guard: &'a Guard) -> &'a D;
}

/// The flags as the cells of a bounded snapshot.
#[cfg_attr(test, derive(Hash))]
pub struct FlagSnapshot<D: Value>(HandshakeSnapshot<Arc<Flag<D>>>);

impl<D: Value> FlagArray<D> for FlagSnapshot<D> {
    fn new(len: usize, scanners: usize, flag: impl Fn(usize) -> Flag<D>) -> Result<Self, Error> {
        // A flag's list of peers, and its `Arc`'s two counts.
        let bytes = size_of::<Flag<D>>() + len * size_of::<Peer>() + 2 * size_of::<usize>();
        HandshakeSnapshot::new(len, scanners, bytes, |index| Arc::new(flag(index))).map(Self)
    }

    fn raise(&self, index: usize, flag: Flag<D>, guard: &Guard) {
        self.0.update(index, Arc::new(flag), guard);
    }

    /// `Fscan`. The flags of a snapshot are totally ordered, so `find_max` needs only one pass.
    fn scan<'a>(&'a self, scanner: usize, guard: &'a Guard) -> &'a D {
        let flags = self.0.scan(self.0.first_scanner() + scanner, guard);
        let flags = flags.into_iter().map(Arc::as_ref).enumerate();
        let newest = flags.reduce(|best, next| if flag::older(best, next) { next } else { best });
        &newest.expect("there is a flag").1.answer
    }
}
