//! Running users' destructors so that two panics cannot abort.
#![expect(unsafe_code, reason = "moves a value out in `drop`")]

use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};
use std::{thread, vec};

/// Drops `value`, and stops a panic from going further. The panic hook has reported it by then.
#[inline]
pub fn drop_quietly<T>(value: T) {
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| drop(value))) {
        // The payload's own destructor may panic too.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}

/// Drops one of many values. The first panic among them unwinds, and a second would abort.
#[inline]
pub(crate) fn drop_without_abort<T>(value: T) {
    if mem::needs_drop::<T>() && thread::panicking() {
        drop_quietly(value);
    }
}

/// A user's value, whose destructor may panic while another panic unwinds.
///
/// A value of a user's is kept in a register, a [`NoAbortVec`] or one of these.
#[derive(Debug, Default)]
pub struct NoAbort<T>(ManuallyDrop<T>);

impl<T> NoAbort<T> {
    /// Wraps `value`.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(ManuallyDrop::new(value))
    }

    /// Unwraps the value.
    #[inline]
    pub fn into_inner(self) -> T {
        // SAFETY: the wrapper is never dropped or used again.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }
}

impl<T> Drop for NoAbort<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the value is not used after this.
        drop_without_abort(unsafe { ManuallyDrop::take(&mut self.0) });
    }
}

impl<T> Deref for NoAbort<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for NoAbort<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// A vector whose items may all panic as they are dropped. A `Vec` would abort at the second.
#[derive(Debug, Hash)]
pub struct NoAbortVec<T>(Vec<T>);

impl<T> NoAbortVec<T> {
    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    /// Takes the last item.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    /// Drops the items from `len` on, all of them even if some panic.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        struct Rest<'a, T>(vec::Drain<'a, T>);

        impl<T> Drop for Rest<'_, T> {
            fn drop(&mut self) {
                self.0.by_ref().for_each(drop_quietly);
            }
        }

        if mem::needs_drop::<T>() && len < self.0.len() {
            Rest(self.0.drain(len..)).0.by_ref().for_each(drop_without_abort);
        } else {
            self.0.truncate(len);
        }
    }

    /// Drops all items, and keeps the room.
    #[inline]
    pub fn clear(&mut self) {
        self.truncate(0);
    }
}

impl<T> Drop for NoAbortVec<T> {
    fn drop(&mut self) {
        self.clear();
    }
}

impl<T> Default for NoAbortVec<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<Vec<T>> for NoAbortVec<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T> FromIterator<T> for NoAbortVec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

impl<T> Extend<T> for NoAbortVec<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        self.0.extend(items);
    }
}

impl<T> Deref for NoAbortVec<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for NoAbortVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
