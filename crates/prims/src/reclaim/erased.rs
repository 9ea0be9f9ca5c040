//! A value of any type, in two words.
#![expect(unsafe_code, reason = "owns values as bits")]

use super::dropping::drop_quietly;
use crate::value::Word;

/// Owns a value, and can only drop it.
pub(super) struct Erased {
    bits: u64,
    release: unsafe fn(u64),
}

impl Erased {
    /// A panic in the value's destructor will unwind.
    #[inline]
    pub(super) fn new<T: Word>(value: T) -> Self {
        // SAFETY: the one call gets the bits beside it, which own a `T`.
        Self { bits: value.into_word(), release: |bits| drop(unsafe { T::from_word(bits) }) }
    }

    /// A panic in the value's destructor will go no further.
    #[inline]
    pub(super) fn quiet<T: Word>(value: T) -> Self {
        // SAFETY: as in `new`.
        let release = |bits| drop_quietly(unsafe { T::from_word(bits) });
        Self { bits: value.into_word(), release }
    }
}

impl Drop for Erased {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the function was paired with the bits, and this is its one call.
        unsafe { (self.release)(self.bits) }
    }
}
