//! Reading a run of registers at once.
#![expect(unsafe_code, reason = "turns bits back into values")]

use std::ptr;

use super::plain::Register;
use crate::reclaim::Guard;
use crate::sync::{Atomic64, WideLoads};
use crate::value::Word;

/// Reads each of `cells` into its place in `view`, first to last, at one step for each. Inline
/// values go two to a load where the processor makes that atomic.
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
    if T::COUNTED_WORD || cfg!(snapshot_model) {
        return copy_singly(cells, view, guard);
    }
    let done = copy_in_eights(cells, view);
    if done < cells.len() {
        copy_ragged(&cells[done..], &mut view[done..], guard);
    }
}

/// Out of line, so that a whole aligned block is one straight run of loads and stores.
#[inline(never)]
fn copy_ragged<T: Word>(cells: &[Register<T>], view: &mut [T], guard: &Guard) {
    // An allocator need not align the array to more than one cell.
    let odd = usize::from(cells.as_ptr().addr() % 16 != 0);
    copy_singly(&cells[..odd], &mut view[..odd], guard);
    let done = odd + copy_in_eights(&cells[odd..], &mut view[odd..]);
    copy_singly(&cells[done..], &mut view[done..], guard);
}

#[inline]
fn copy_singly<T: Word>(cells: &[Register<T>], view: &mut [T], guard: &Guard) {
    cells.iter().zip(view).for_each(|(cell, seen)| cell.peek(guard).copy_to(seen));
}

/// Copies as many inline values as wide loads can, and says how many that was.
#[inline]
fn copy_in_eights<T: Word>(cells: &[Register<T>], view: &mut [T]) -> usize {
    let (loads, mut done) = (WideLoads::detected(), 0);
    for (cells, view) in cells.chunks_exact(8).zip(view.chunks_exact_mut(8)) {
        // SAFETY: there are eight, and a register is a transparent wrapper of its word.
        let words = unsafe { &*ptr::from_ref(cells).cast::<[Atomic64; 8]>() };
        let Some(words) = Atomic64::load_eight(words, loads) else { break };
        for (seen, bits) in view.iter_mut().zip(words) {
            // SAFETY: the bits were in a register, and own nothing.
            *seen = unsafe { T::from_word(bits) };
        }
        done += 8;
    }
    done
}
