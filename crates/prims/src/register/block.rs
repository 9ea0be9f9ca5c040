//! Reading a run of registers at once.
#![expect(unsafe_code, reason = "turns bits back into values")]

use super::plain::Register;
use crate::reclaim::Guard;
use crate::sync::WideLoads;
use crate::value::Word;

/// The cells of a whole block. One word has a bit for each.
pub const BLOCK: usize = 64;

/// Reads each of `cells` into its place in `view`, first to last, at one step for each. After each
/// block it calls `copied` with that block's number and its part of `view`.
///
/// The inline values of a whole block go two to a load, if the processor makes that atomic and they
/// are aligned to 16 bytes, as the usual allocators align an array.
///
/// The models take the plain loop. It allows all that the processor may do, since that keeps its
/// loads in order, and a load of two cells is two steps with nothing in between.
///
/// # Panics
///
/// If the lengths differ.
#[inline]
pub fn copy_blocks<T: Word>(
    cells: &[Register<T>],
    view: &mut [T],
    guard: &Guard,
    mut copied: impl FnMut(usize, &mut [T]),
) {
    assert_eq!(cells.len(), view.len());
    let (loads, mut done) = (WideLoads::detected(), 0);
    // A loop of its own, which keeps nothing on the stack: the copy needs all the stores there are.
    if !T::COUNTED_WORD && !cfg!(snapshot_model) {
        for (cells, view) in cells.chunks_exact(BLOCK).zip(view.chunks_exact_mut(BLOCK)) {
            if !copy_wide(cells, view, loads) {
                break;
            }
            copied(done, view);
            done += 1;
        }
    }
    let rest = cells[done * BLOCK..].chunks(BLOCK).zip(view[done * BLOCK..].chunks_mut(BLOCK));
    for (block, (cells, view)) in (done..).zip(rest) {
        for (value, seen) in Register::peek_each(cells, guard).zip(&mut *view) {
            value.copy_to(seen, guard);
        }
        copied(block, view);
    }
}

/// Copies a whole block of inline values with wide loads, and says whether it could.
#[inline]
fn copy_wide<T: Word>(cells: &[Register<T>], view: &mut [T], loads: WideLoads) -> bool {
    let (Some(cells), Ok(view)) = (cells.first_chunk::<BLOCK>(), <&mut [T; BLOCK]>::try_from(view))
    else {
        return false;
    };
    // SAFETY: outside the models, which never get here, a register is a transparent wrapper of an
    // `AtomicU64`.
    let words = unsafe { &*cells.as_ptr().cast() };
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
