//! Reading a run of registers at once.
#![expect(unsafe_code, reason = "turns bits back into values")]

use super::plain::Register;
use crate::reclaim::Guard;
use crate::sync::WideLoads;
use crate::value::Word;

/// How many cells [`copy_block`] is fastest with. One word has a bit for each.
pub const BLOCK: usize = 64;

/// Reads each of `cells` into its place in `view`, first to last, at one step for each.
///
/// Exactly [`BLOCK`] inline values go two to a load, if the processor makes that atomic and they
/// are aligned to 16 bytes, as the usual allocators align an array.
///
/// The models take the plain loop. It allows all that the processor may do, since that keeps its
/// loads in order, and a load of two cells is two steps with nothing in between.
///
/// # Panics
///
/// If the lengths differ, or if the destructor of a value in `view` panics.
#[inline]
pub fn copy_block<T: Word>(cells: &[Register<T>], view: &mut [T], guard: &Guard) {
    assert_eq!(cells.len(), view.len());
    if T::COUNTED_WORD || cfg!(snapshot_model) || !copy_wide(cells, view) {
        cells.iter().zip(view).for_each(|(cell, seen)| cell.peek(guard).copy_to(seen));
    }
}

/// Copies inline values with wide loads, and says whether it could.
#[inline]
fn copy_wide<T: Word>(cells: &[Register<T>], view: &mut [T]) -> bool {
    let (Some(cells), Ok(view)) = (cells.first_chunk::<BLOCK>(), <&mut [T; BLOCK]>::try_from(view))
    else {
        return false;
    };
    // SAFETY: a register is a transparent wrapper of an `AtomicU64`.
    let (words, loads) = (unsafe { &*cells.as_ptr().cast() }, WideLoads::detected());
    if size_of::<T>() == size_of::<u64>() {
        // SAFETY: the view has just the room, and an inline value that fills a word is its bits.
        return unsafe { loads.copy(words, view.as_mut_ptr().cast()) };
    }
    let mut bits = [0_u64; BLOCK];
    // SAFETY: the buffer has just the room.
    let copied = unsafe { loads.copy(words, bits.as_mut_ptr().cast()) };
    if copied {
        // SAFETY: the bits were in a register, and own nothing.
        *view = bits.map(|bits| unsafe { T::from_word(bits) });
    }
    copied
}
