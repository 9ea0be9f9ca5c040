//! Counts how deep a chain of destructors goes.

use std::cell::Cell;

/// Twice the depth at which the library puts work off.
const SHALLOW: u32 = 32;

thread_local! {
    /// How many links are being dropped, and the most that ever were.
    static DEPTH: Cell<(u32, u32)> = const { Cell::new((0, 0)) };
}

/// Owns the rest of a chain.
pub struct ChainLink<T>(pub Option<T>);

impl<T> Drop for ChainLink<T> {
    fn drop(&mut self) {
        let (now, most) = DEPTH.get();
        DEPTH.set((now + 1, most.max(now + 1)));
        self.0 = None;
        DEPTH.set((now, DEPTH.get().1));
    }
}

/// Says whether this thread's links have been dropped only a few deep, since it last asked.
///
/// # Errors
///
/// The most that were being dropped at once.
pub fn stayed_shallow() -> Result<(), u32> {
    let (_, most) = DEPTH.take();
    if most <= SHALLOW { Ok(()) } else { Err(most) }
}
