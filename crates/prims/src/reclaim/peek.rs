//! Borrowing a value from a register.
#![expect(unsafe_code, reason = "turns bits back into values")]

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use super::guard::Guard;
use crate::value::{Word, pointer};

/// A value seen in a register, borrowed without touching its reference count.
///
/// Two peeks are equal when they saw the same bits, which for an `Arc` is the same allocation.
pub struct Peek<'a, T> {
    bits: u64,
    /// Like the guard that it borrows, it stays on its thread.
    borrow: PhantomData<(&'a T, &'a Cell<()>)>,
}

impl<'a, T: Word> Peek<'a, T> {
    /// # Safety
    ///
    /// `bits` are valid for `T::from_word` for as long as the peek lives.
    #[inline]
    pub(crate) unsafe fn new(bits: u64) -> Self {
        Self { bits, borrow: PhantomData }
    }

    /// A peek at a value that is borrowed already.
    #[inline]
    pub fn of(value: &'a T) -> Self {
        // SAFETY: the borrow keeps the value alive.
        unsafe { Self::new(value.word_bits()) }
    }

    #[inline]
    pub(crate) fn bits(self) -> u64 {
        self.bits
    }

    /// A copy of the value to keep.
    #[inline]
    #[must_use]
    pub fn get(self) -> T {
        // SAFETY: the bits are valid by `new`, and the borrowed value is never dropped.
        ManuallyDrop::new(unsafe { T::from_word(self.bits) }).copy_word()
    }

    /// [Overwrites](Guard::overwrite) `target` with a copy, unless it is the same `Arc` already.
    #[inline]
    pub fn copy_to(self, target: &mut T, guard: &Guard) {
        if !T::COUNTED_WORD || target.word_bits() != self.bits {
            guard.overwrite(target, self.get());
        }
    }
}

impl<'a, R: Send + Sync + 'static> Peek<'a, Arc<R>> {
    /// The record behind the pointer.
    #[inline]
    #[must_use]
    pub fn record(self) -> &'a R {
        // SAFETY: by `new`, a count of this `Arc` is held for `'a`.
        unsafe { &*pointer(self.bits) }
    }
}

impl<'a, R: Send + Sync + 'static> Peek<'a, Option<Arc<R>>> {
    /// The record behind the pointer, if there is one.
    #[inline]
    #[must_use]
    pub fn record(self) -> Option<&'a R> {
        // SAFETY: the pointer is null, or by `new` a count of its `Arc` is held for `'a`.
        unsafe { pointer::<R>(self.bits).as_ref() }
    }
}

impl<T> Clone for Peek<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Peek<'_, T> {}

impl<T> PartialEq for Peek<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.bits == other.bits
    }
}

impl<T> Eq for Peek<'_, T> {}

impl<T> fmt::Debug for Peek<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Peek({:#x})", self.bits)
    }
}
