//! The atomic register of one word.
#![expect(unsafe_code, reason = "owns the value behind its bits")]

use std::fmt;
use std::marker::PhantomData;

use super::variance::Invariant;
use crate::reclaim::{Guard, Peek, Pin, drop_in_turn};
use crate::sync::Atomic64;
use crate::value::{Integer, Word};

/// A sequentially consistent register. Each method takes one step.
///
/// A record wider than a word goes in a `Register<Arc<Record>>` or `Register<Option<Arc<Record>>>`.
pub struct Register<T: Word> {
    /// Always valid for `T::from_word`, and owns that value. Bits that leave are retired.
    bits: Atomic64,
    value: Invariant<T>,
}

impl<T: Word> Register<T> {
    /// A register that holds `value`.
    pub fn new(value: T) -> Self {
        Self { bits: Atomic64::new(value.into_word()), value: PhantomData }
    }

    /// Reads the value without cloning it.
    #[inline]
    pub fn peek<'a>(&'a self, guard: &'a Guard) -> Peek<'a, T> {
        guard.protect::<T>();
        // SAFETY: the register's count goes only when it is dropped, which the borrow prevents,
        // or after a retirement that follows this load, which the pin holds back.
        unsafe { Peek::new(self.bits.load()) }
    }

    /// Reads the value.
    #[inline]
    pub fn load(&self) -> T {
        let _pin = T::COUNTED_WORD.then(Pin::new);
        // SAFETY: as in `peek`.
        unsafe { Peek::new(self.bits.load()) }.get()
    }

    /// Hints that a write is coming, so that several cache misses can overlap. It takes no step.
    #[inline]
    pub fn prefetch(&self) {
        self.bits.prefetch();
    }

    /// Writes the value.
    #[inline]
    pub fn store_under(&self, value: T, guard: &Guard) {
        if T::COUNTED_WORD {
            guard.protect::<T>();
            let old = self.bits.overwrite(value.into_word());
            // SAFETY: the bits have left the register, and their count is now ours.
            unsafe { guard.retire::<T>(old) };
        } else {
            self.bits.store(value.into_word());
        }
    }

    /// Writes the value and returns the one before.
    #[inline]
    pub fn swap_under(&self, value: T, guard: &Guard) -> T {
        guard.protect::<T>();
        let old = self.bits.swap(value.into_word());
        // SAFETY: the bits have left the register, and their count is now ours. Readers may still
        // rely on that count, so the caller gets another, which the pin allows.
        unsafe {
            guard.retire::<T>(old);
            Peek::new(old).get()
        }
    }

    /// Writes `new` if the register holds `current`. It never fails spuriously.
    ///
    /// # Errors
    ///
    /// Returns the value found, if it was another.
    #[inline]
    pub fn compare_exchange_under(&self, current: T, new: T, guard: &Guard) -> Result<T, T> {
        match self.exchange(current.word_bits(), new, guard) {
            Ok(()) => Ok(current),
            Err(found) => {
                // First, since Rust leaks a return value if a local's destructor then panics.
                drop(current);
                Err(found.get())
            }
        }
    }

    /// Writes `new` if the register still holds what was `seen`. The guard of the peek keeps that
    /// address from being reused, so an `Arc` that is stored only once cannot cause ABA.
    ///
    /// # Errors
    ///
    /// Returns the value found, if it was another.
    #[inline]
    pub fn replace<'a>(
        &'a self,
        seen: Peek<'_, T>,
        new: T,
        guard: &'a Guard,
    ) -> Result<(), Peek<'a, T>> {
        self.exchange(seen.bits(), new, guard)
    }

    #[inline]
    fn exchange<'a>(&'a self, current: u64, new: T, guard: &'a Guard) -> Result<(), Peek<'a, T>> {
        guard.protect::<T>();
        let new = new.into_word();
        match self.bits.compare_exchange(current, new) {
            Ok(old) => {
                // SAFETY: the bits have left the register, and their count is now ours.
                unsafe { guard.retire::<T>(old) };
                Ok(())
            }
            Err(found) => {
                // SAFETY: `new` never entered the register, so it is still ours.
                drop(unsafe { T::from_word(new) });
                // SAFETY: a failed exchange is a load under the pin, as in `peek`.
                Err(unsafe { Peek::new(found) })
            }
        }
    }
}

/// An inline value needs no guard.
impl<T: Word + Copy> Register<T> {
    /// Writes the value.
    #[inline]
    pub fn store(&self, value: T) {
        self.bits.store(value.into_word());
    }

    /// Writes the value and returns the one before.
    #[inline]
    pub fn swap(&self, value: T) -> T {
        // SAFETY: the bits were in the register, and own nothing.
        unsafe { T::from_word(self.bits.swap(value.into_word())) }
    }

    /// Writes `new` if the register holds the bits of `current`. It never fails spuriously.
    ///
    /// # Errors
    ///
    /// Returns the value found, if it was another.
    #[inline]
    pub fn compare_exchange(&self, current: T, new: T) -> Result<T, T> {
        match self.bits.compare_exchange(current.word_bits(), new.into_word()) {
            Ok(_) => Ok(current),
            // SAFETY: the bits were in the register, and own nothing.
            Err(found) => Err(unsafe { T::from_word(found) }),
        }
    }
}

macro_rules! arithmetic {
    ($($name:ident: $unsigned:ident, $signed:ident;)*) => {$(
        #[doc = concat!("As std's `", stringify!($name), "`.")]
        #[inline]
        pub fn $name(&self, operand: T) -> T {
            let bits = operand.into_word();
            let old = if T::SIGNED_WORD { self.bits.$signed(bits) } else { self.bits.$unsigned(bits) };
            // SAFETY: any bits make an integer.
            unsafe { T::from_word(old) }
        }
    )*};
}

impl<T: Integer> Register<T> {
    arithmetic! {
        fetch_add: fetch_add, fetch_add;
        fetch_sub: fetch_sub, fetch_sub;
        fetch_and: fetch_and, fetch_and;
        fetch_or: fetch_or, fetch_or;
        fetch_xor: fetch_xor, fetch_xor;
        fetch_max: fetch_max, fetch_max_signed;
        fetch_min: fetch_min, fetch_min_signed;
    }
}

impl<T: Word + Default> Default for Register<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Word> Drop for Register<T> {
    fn drop(&mut self) {
        // SAFETY: the register owns its bits, and every peek of them borrowed the register.
        drop_in_turn(unsafe { T::from_word(self.bits.get_mut()) });
    }
}

impl<T: Word> fmt::Debug for Register<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Register").field(&self.bits).finish()
    }
}
