//! Runs of cells that the tuned algorithms copy first, and patch afterwards.

use prims::register::{Register, copy_block};
use prims::{Guard, Value};

/// The cells that share a word which says whether any is saved.
pub const BLOCK: usize = u64::BITS as usize;

/// Reads a block of live cells, or the shorter run that ends the array.
#[inline]
pub fn copy<T: Value>(live: &[Register<T>], view: &mut [T], guard: &Guard) {
    // A length that the compiler knows lets it unroll the copy.
    match (live.first_chunk::<BLOCK>(), view.first_chunk_mut::<BLOCK>()) {
        (Some(live), Some(view)) => copy_block(live, view, guard),
        _ => copy_block(live, view, guard),
    }
}
