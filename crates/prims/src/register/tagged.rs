//! The atomic register of a word and a 64-bit tag.
#![expect(unsafe_code, reason = "owns the value behind its bits")]

use std::fmt;
use std::marker::PhantomData;

use super::owner::Owner;
use super::variance::Invariant;
use crate::error::Error;
use crate::reclaim::{Guard, Peek, drop_contents};
use crate::sync::{Atomic128, WideLoads, detect_features};
use crate::value::Word;

/// Proof that 128-bit atomics take no lock on this processor. A tagged register needs one.
#[derive(Clone, Copy, Debug)]
pub struct WideCas(WideLoads);

impl WideCas {
    /// Asks the processor.
    ///
    /// # Errors
    ///
    /// [`Error::NoWideCas`] if it has no 128-bit compare-and-swap.
    pub fn detect() -> Result<Self, Error> {
        detect_features();
        if Atomic128::is_lock_free() {
            Ok(Self(WideLoads::detected()))
        } else {
            Err(Error::NoWideCas)
        }
    }
}

/// What a [`TaggedRegister`] held at one moment.
pub struct Tagged<'a, T> {
    /// The value.
    pub value: Peek<'a, T>,
    /// Its tag.
    pub tag: u64,
}

impl<T> Clone for Tagged<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Tagged<'_, T> {}

impl<T> fmt::Debug for Tagged<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tagged").field("value", &self.value).field("tag", &self.tag).finish()
    }
}

/// A sequentially consistent register whose value and tag change together. Each method takes one
/// step.
pub struct TaggedRegister<T: Word> {
    /// The tag above the value. The low half is always valid for `T::from_word`, and owns that
    /// value. Bits that leave are retired.
    bits: Atomic128,
    owner: Owner,
    value: Invariant<T>,
}

#[inline]
fn join(value: u64, tag: u64) -> u128 {
    u128::from(tag) << 64 | u128::from(value)
}

#[inline]
#[expect(clippy::cast_possible_truncation, reason = "takes the halves apart")]
fn split(bits: u128) -> (u64, u64) {
    (bits as u64, (bits >> 64) as u64)
}

/// Passes `replaced` on. A tag that falls lets old contents come back, which as a rule takes several
/// more stalls to do harm. So the models fail at once. A tag may wrap.
#[inline]
fn check_rise(replaced: bool, old: u64, new: u64) -> bool {
    let fell = replaced && new.wrapping_sub(old) > u64::MAX / 2;
    assert!(!(cfg!(snapshot_model) && fell), "a tag fell from {old} to {new}");
    replaced
}

impl<T: Word> TaggedRegister<T> {
    /// A register that holds `value` and `tag`.
    pub fn new(value: T, tag: u64, _: WideCas) -> Self {
        let bits = Atomic128::new(join(value.into_word(), tag));
        Self { bits, owner: Owner::new(), value: PhantomData }
    }

    /// Reads the value, without cloning it, and the tag.
    #[inline]
    pub fn peek<'a>(&'a self, guard: &'a Guard) -> Tagged<'a, T> {
        self.peek_by(Atomic128::load, guard)
    }

    /// As [`peek`](Self::peek), but faster in a loop, since `wide` knows which instruction to use.
    #[inline]
    pub fn peek_with<'a>(&'a self, wide: WideCas, guard: &'a Guard) -> Tagged<'a, T> {
        self.peek_by(|bits| bits.load_with(wide.0), guard)
    }

    #[inline]
    fn peek_by<'a>(&'a self, load: impl Fn(&Atomic128) -> u128, guard: &'a Guard) -> Tagged<'a, T> {
        self.owner.check(guard);
        guard.protect::<T>();
        let (value, tag) = split(load(&self.bits));
        // SAFETY: the register's count goes only when it is dropped, which the borrow prevents,
        // or after a retirement that follows this load, which the pin holds back.
        Tagged { value: unsafe { Peek::new(value) }, tag }
    }

    /// Reads the tag alone, which needs no pin.
    #[inline]
    pub fn tag(&self) -> u64 {
        split(self.bits.load()).1
    }

    /// Hints that a write is coming, so that several cache misses can overlap. It takes no step.
    #[inline]
    pub fn prefetch(&self) {
        self.bits.prefetch();
    }

    /// Writes an inline value and its tag.
    ///
    /// # Panics
    ///
    /// If `T` is a pointer. Overwriting one means learning which it was, and a 128-bit swap is a
    /// retry loop on x86-64. Put the tag in the record instead, and that in a plain register.
    #[inline]
    pub fn store(&self, value: T, tag: u64) {
        assert!(!T::COUNTED_WORD, "only an inline value can be stored blindly");
        self.bits.store(join(value.into_word(), tag));
    }

    /// Writes `value` and `tag` if the register still holds what was `seen`, and says whether it
    /// did. It never fails spuriously. It does not pin, since `seen` keeps its value alive.
    #[inline]
    pub fn replace(&self, seen: Tagged<'_, T>, value: T, tag: u64, guard: &Guard) -> bool {
        self.owner.check(guard);
        let (old, new) = (seen.value.bits(), value.into_word());
        let replaced = self.bits.compare_exchange(join(old, seen.tag), join(new, tag));
        if replaced {
            // SAFETY: `old` has left the register, and its count is now ours.
            unsafe { guard.retire::<T>(old) };
        } else {
            // SAFETY: `new` never entered the register, so it is still ours.
            guard.discard(unsafe { T::from_word(new) });
        }
        check_rise(replaced, seen.tag, tag)
    }

    /// As [`replace`](Self::replace), keeping the value.
    #[inline]
    pub fn retag(&self, seen: Tagged<'_, T>, tag: u64) -> bool {
        let value = seen.value.bits();
        let replaced = self.bits.compare_exchange(join(value, seen.tag), join(value, tag));
        check_rise(replaced, seen.tag, tag)
    }
}

/// An inline value needs no guard.
impl<T: Word + Copy> TaggedRegister<T> {
    /// Reads the value and the tag.
    #[inline]
    pub fn load(&self, wide: WideCas) -> (T, u64) {
        let (value, tag) = split(self.bits.load_with(wide.0));
        // SAFETY: the bits were in the register, and own nothing.
        (unsafe { T::from_word(value) }, tag)
    }

    /// Writes `new` if the register holds the bits and the tag of `current`, and says whether it
    /// did. It never fails spuriously.
    #[inline]
    pub fn compare_and_set(&self, current: (T, u64), new: (T, u64)) -> bool {
        let bits = |(value, tag): (T, u64)| join(value.into_word(), tag);
        self.bits.compare_exchange(bits(current), bits(new))
    }
}

impl<T: Word> Drop for TaggedRegister<T> {
    fn drop(&mut self) {
        // SAFETY: the register owns its value, and every peek of it borrowed the register.
        drop_contents(unsafe { T::from_word(split(self.bits.get_mut()).0) });
    }
}

impl<T: Word> fmt::Debug for TaggedRegister<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TaggedRegister").field(&self.bits).finish()
    }
}
