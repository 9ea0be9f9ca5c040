//! The atomic register of one word.
#![expect(unsafe_code, reason = "owns the value behind its bits")]

use std::fmt;
use std::marker::PhantomData;

use super::owner::Owner;
use super::variance::Invariant;
use crate::reclaim::{Guard, NoAbort, Peek, Pin, drop_contents};
use crate::sync::Atomic64;
use crate::value::{Bits, Integer, Number, Word};

/// A sequentially consistent register. Each method takes one step, unless it says otherwise.
///
/// A record wider than a word goes in a `Register<Arc<Record>>` or `Register<Option<Arc<Record>>>`.
#[cfg_attr(not(snapshot_model), repr(transparent))]
pub struct Register<T: Word> {
    /// Always valid for `T::from_word`, and owns that value. Bits that leave are retired.
    bits: Atomic64,
    owner: Owner,
    value: Invariant<T>,
}

/// A compare-and-swap that failed. Its caller drops the operands once the guard has ended.
#[derive(Debug)]
pub struct Refused<T> {
    new: T,
    current: NoAbort<T>,
    found: NoAbort<T>,
}

impl<T> Refused<T> {
    /// Drops the operands, and returns the value that the register held.
    #[inline]
    pub fn into_found(self) -> T {
        // First, since Rust leaks a return value if a local's destructor then panics.
        drop(self.new);
        drop(self.current.into_inner());
        self.found.into_inner()
    }
}

impl<T: Word> Register<T> {
    /// A register that holds `value`.
    pub fn new(value: T) -> Self {
        Self { bits: Atomic64::new(value.into_word()), owner: Owner::new(), value: PhantomData }
    }

    /// Reads the value without cloning it.
    #[inline]
    pub fn peek<'a>(&'a self, guard: &'a Guard) -> Peek<'a, T> {
        self.owner.check(guard);
        guard.protect::<T>();
        // SAFETY: the register's count goes only when it is dropped, which the borrow prevents,
        // or after a retirement that follows this load, which the pin holds back.
        unsafe { Peek::new(self.bits.load()) }
    }

    /// Peeks at each of `registers` in turn, at one step for each. It pins once, ahead of the loop.
    #[inline]
    pub fn peek_each<'a>(
        registers: &'a [Self],
        guard: &'a Guard,
    ) -> impl Iterator<Item = Peek<'a, T>> {
        guard.protect::<T>();
        registers.iter().map(move |register| {
            register.owner.check(guard);
            // SAFETY: as in `peek`.
            unsafe { Peek::new(register.bits.load()) }
        })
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

    /// Writes the value. It does not pin, since it never follows the pointer that it replaces.
    #[inline]
    pub fn store_under(&self, value: T, guard: &Guard) {
        self.owner.check(guard);
        if T::COUNTED_WORD {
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
        self.owner.check(guard);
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
    /// If it held another value.
    #[inline]
    pub fn compare_exchange_under(
        &self,
        current: T,
        new: T,
        guard: &Guard,
    ) -> Result<T, Refused<T>> {
        match self.exchange(current.word_bits(), new, guard) {
            Ok(()) => Ok(current),
            Err((found, new)) => Err(Refused {
                new,
                current: NoAbort::new(current),
                found: NoAbort::new(found.get()),
            }),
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
        self.exchange(seen.bits(), new, guard).map_err(|(found, new)| {
            guard.discard(new);
            found
        })
    }

    /// If it fails, it returns the value found, and `new`.
    #[inline]
    fn exchange<'a>(
        &'a self,
        current: u64,
        new: T,
        guard: &'a Guard,
    ) -> Result<(), (Peek<'a, T>, T)> {
        self.owner.check(guard);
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
                let new = unsafe { T::from_word(new) };
                // SAFETY: a failed exchange is a load under the pin, as in `peek`.
                Err((unsafe { Peek::new(found) }, new))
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

/// Methods that are as std's of the same name. `$step` takes the register, and the operand's bits.
macro_rules! updates {
    ($($name:ident: |$this:ident, $bits:ident| $step:expr;)*) => {$(
        #[doc = concat!("As std's `", stringify!($name), "`.")]
        #[inline]
        pub fn $name(&self, operand: T) -> T {
            let ($this, $bits) = (&self.bits, operand.into_word());
            // SAFETY: the step returns what the register held, and leaves a valid value there.
            unsafe { T::from_word($step) }
        }
    )*};
}

impl<T: Bits> Register<T> {
    updates! {
        fetch_and: |word, bits| word.fetch_and(bits);
        fetch_or: |word, bits| word.fetch_or(bits);
        fetch_xor: |word, bits| word.fetch_xor(bits);
    }
}

impl<T: Integer> Register<T> {
    updates! {
        fetch_max: |word, bits| {
            if T::SIGNED_WORD { word.fetch_max_signed(bits) } else { word.fetch_max(bits) }
        };
        fetch_min: |word, bits| {
            if T::SIGNED_WORD { word.fetch_min_signed(bits) } else { word.fetch_min(bits) }
        };
    }
}

impl<T: Number> Register<T> {
    /// As std's `fetch_add`. For a float it retries, and takes two steps or more.
    #[inline]
    pub fn fetch_add(&self, operand: T) -> T {
        self.arithmetic(operand, T::ADD_WORD, Atomic64::fetch_add)
    }

    /// As std's `fetch_sub`. For a float it retries, and takes two steps or more.
    #[inline]
    pub fn fetch_sub(&self, operand: T) -> T {
        self.arithmetic(operand, T::SUB_WORD, Atomic64::fetch_sub)
    }

    #[inline]
    fn arithmetic(
        &self,
        operand: T,
        of_floats: Option<fn(T, T) -> T>,
        of_integers: impl Fn(&Atomic64, u64) -> u64,
    ) -> T {
        let Some(of_floats) = of_floats else {
            // SAFETY: any bits make an integer.
            return unsafe { T::from_word(of_integers(&self.bits, operand.into_word())) };
        };
        let mut seen = self.load();
        while let Err(found) = self.compare_exchange(seen, of_floats(seen, operand)) {
            seen = found;
        }
        seen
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
        drop_contents(unsafe { T::from_word(self.bits.get_mut()) });
    }
}

impl<T: Word> fmt::Debug for Register<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Register").field(&self.bits).finish()
    }
}
