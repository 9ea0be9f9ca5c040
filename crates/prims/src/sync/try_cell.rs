//! A cell that one thread at a time can hold, and that nobody waits for.
#![expect(unsafe_code, reason = "a flag guards the contents")]

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{self, Acquire, Relaxed, Release};

use super::step::{Access, announce};

/// Whoever finds it held must have somewhere else to go. Holding it is no step.
#[derive(Default)]
pub struct TryCell<T> {
    held: AtomicBool,
    /// Touched only by whoever set `held`, until they clear it.
    contents: UnsafeCell<T>,
}

// SAFETY: `held` gives one thread at a time access to the contents, and orders each holder after
// the last.
unsafe impl<T: Send> Sync for TryCell<T> {}

// No holder calls a user's code.
impl<T> RefUnwindSafe for TryCell<T> {}

impl<T> TryCell<T> {
    /// The contents, unless somebody holds them.
    #[inline]
    pub fn try_hold(&self) -> Option<Held<'_, T>> {
        // Pairs with the store in `Held::drop`, so that the last holder's writes are seen.
        let held = self.held.swap(true, self.announced(Access::Update, Acquire));
        (!held).then(|| Held { cell: self, borrow: PhantomData })
    }

    #[inline]
    fn announced(&self, access: Access, order: Ordering) -> Ordering {
        announce(&self.held, access, order, || self.held.load(Relaxed).into());
        order
    }
}

/// The contents of a [`TryCell`], until this is dropped.
pub struct Held<'a, T> {
    cell: &'a TryCell<T>,
    borrow: PhantomData<&'a mut T>,
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this is the one holder.
        unsafe { &*self.cell.contents.get() }
    }
}

impl<T> DerefMut for Held<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the one holder.
        unsafe { &mut *self.cell.contents.get() }
    }
}

impl<T> Drop for Held<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // Pairs with the swap in `try_hold`. `SeqCst` would add a fence to every store of an `Arc`.
        self.cell.held.store(false, self.cell.announced(Access::Write, Release));
    }
}
