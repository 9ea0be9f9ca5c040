//! A typed word whose every access names its ordering.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{self, Relaxed, SeqCst};

use atomic::Atomic;
use bytemuck::{NoUninit, Pod, cast};

use super::step::{Access, announce, step};

/// A register of eight bytes of plain data. Each access is one step.
///
/// It is for algorithms that cannot afford a fence at every store. Such an algorithm needs a model
/// that runs it with its real orderings, which sees only this type, [`OnceBox`](super::OnceBox),
/// [`Table`](super::Table) and [`TryCell`](super::TryCell).
pub struct Ordered<T>(Atomic<Aligned<T>>);

/// On 32-bit x86 a `u64` is aligned to four bytes, which is too little for an atomic access.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Aligned<T>(T);

#[expect(unsafe_code, reason = "the derive refuses generic types")]
// SAFETY: `T` has no padding. Nor has this, since it is used only in an `Ordered`, which cannot be
// made unless `T` has eight bytes.
unsafe impl<T: Pod> NoUninit for Aligned<T> {}

impl<T: Pod> Ordered<T> {
    /// A register that holds `value`.
    pub const fn new(value: T) -> Self {
        const { assert!(size_of::<T>() == 8 && Atomic::<Aligned<T>>::is_lock_free()) };
        Self(Atomic::new(Aligned(value)))
    }

    /// Reads the value.
    #[inline]
    pub fn load(&self, order: Ordering) -> T {
        self.before(Access::Read, order).map_or_else(|| self.0.load(order).0, cast)
    }

    /// Writes the value.
    #[inline]
    pub fn store(&self, value: T, order: Ordering) {
        self.before(Access::Write, order);
        self.0.store(Aligned(value), order);
    }

    /// Writes the value and returns the one before.
    #[inline]
    pub fn swap(&self, value: T, order: Ordering) -> T {
        self.before(Access::Update, order);
        self.0.swap(Aligned(value), order).0
    }

    /// Writes `new` if the value is `current`. It is sequentially consistent.
    ///
    /// # Errors
    ///
    /// The value, if it was another.
    #[inline]
    pub fn compare_exchange(&self, current: T, new: T) -> Result<(), T> {
        self.before(Access::Update, SeqCst);
        match self.0.compare_exchange(Aligned(current), Aligned(new), SeqCst, SeqCst) {
            Ok(_) => Ok(()),
            Err(Aligned(found)) => Err(found),
        }
    }

    /// Replaces the value with what `next` makes of it, and returns the one before. It is
    /// sequentially consistent, and takes one more step each time that another write gets in first.
    ///
    /// # Errors
    ///
    /// The first error of `next`, in which case nothing is written.
    #[inline]
    pub fn try_update<E>(&self, mut next: impl FnMut(T) -> Result<T, E>) -> Result<T, E> {
        let mut current = self.load(SeqCst);
        loop {
            match self.compare_exchange(current, next(current)?) {
                Ok(()) => return Ok(current),
                Err(found) => current = found,
            }
        }
    }

    #[inline]
    fn before(&self, access: Access, order: Ordering) -> Option<u64> {
        let stale = announce(self, access, order, || cast(self.0.load(Relaxed).0));
        step(access);
        stale
    }
}

impl Ordered<u64> {
    /// Adds `amount`, wrapping, and returns the value before. It is sequentially consistent.
    #[inline]
    pub fn fetch_add(&self, amount: u64) -> u64 {
        self.before(Access::Update, SeqCst);
        self.word().fetch_add(amount, SeqCst)
    }

    /// A sequentially consistent store of `old + amount`, to a word that holds `old` and has no
    /// other writer.
    ///
    /// On x86-64 such a store is a locked exchange, and some processors finish a locked add sooner.
    #[inline]
    pub fn store_sum(&self, old: u64, amount: u64) {
        self.before(Access::Write, SeqCst);
        if cfg!(target_arch = "x86_64") {
            let found = self.word().fetch_add(amount, SeqCst);
            debug_assert_eq!(found, old, "the word has another writer");
        } else {
            self.word().store(old.wrapping_add(amount), SeqCst);
        }
    }

    #[inline]
    #[expect(unsafe_code, reason = "`Atomic` adds only to bare integers")]
    fn word(&self) -> &AtomicU64 {
        // SAFETY: `Atomic` is a transparent `UnsafeCell` of its contents, which here are a `u64`
        // that is aligned to eight bytes. Every other access to it is an atomic one of that size.
        unsafe { &*std::ptr::from_ref(&self.0).cast::<AtomicU64>() }
    }
}

impl<T: Pod> Default for Ordered<T> {
    fn default() -> Self {
        Self::new(T::zeroed())
    }
}

impl<T> fmt::Debug for Ordered<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ordered").finish_non_exhaustive()
    }
}

/// A word that lies in shared memory, but that only the holder of one role uses. Whatever passes the
/// role on also orders its holders. So an access is no step.
#[derive(Debug, Default)]
pub struct Unshared(AtomicU64);

impl Unshared {
    /// Reads the value.
    #[inline]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    /// Writes the value.
    #[inline]
    pub fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }
}
