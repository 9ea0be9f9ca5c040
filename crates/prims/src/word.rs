//! How a value becomes the 64 bits that a register holds, and comes back.
//!
//! A plain value is its own bits. An `Arc` is its address, and the register owns one count of it.
#![expect(unsafe_code, reason = "turns bits back into values")]

use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::Arc;

use bytemuck::NoUninit;

use crate::epoch::Guard;
use crate::value::Inline;

mod sealed {
    pub trait Sealed {}
}

/// Marks a register as owning a `T` that can be replaced through `&self`. Like a `Cell`, it must not
/// pass for a register of a supertype, which `'static` alone does not rule out:
///
/// ```
/// # use {prims::register::Register, std::sync::Arc};
/// fn same(cell: &Register<Arc<fn(&str)>>) -> &Register<Arc<fn(&str)>> { cell }
/// ```
/// ```compile_fail,E0308
/// # use {prims::register::Register, std::sync::Arc};
/// fn wider(cell: &Register<Arc<fn(&str)>>) -> &Register<Arc<fn(&'static str)>> { cell }
/// ```
/// ```compile_fail,E0308
/// # use {prims::llsc::LlSc, std::sync::Arc};
/// fn wider(cell: &LlSc<Arc<fn(&str)>>) -> &LlSc<Arc<fn(&'static str)>> { cell }
/// ```
pub(crate) type Invariant<T> = PhantomData<(T, fn(T) -> T)>;

/// Anything that a register can hold: each [`Value`](crate::Value), and `Option<Arc<T>>`.
///
/// Its items are in scope wherever a user has `T: Value`, so their names must be unlikely ones.
pub trait Word: sealed::Sealed + Clone + Send + Sync + 'static {
    /// Whether the bits can stand for a reference count, so that readers must pin.
    #[doc(hidden)]
    const COUNTED_WORD: bool = false;

    /// The bits that identify this value. They own nothing.
    #[doc(hidden)]
    fn word_bits(&self) -> u64;

    /// The same bits, now owning the value.
    #[doc(hidden)]
    #[inline]
    fn into_word(self) -> u64 {
        self.word_bits()
    }

    /// Undoes `into_word`.
    ///
    /// # Safety
    ///
    /// `bits` came from `into_word` of this type (for an integer, or from arithmetic on such
    /// bits), and what they own is still alive. The result may be dropped only by their owner.
    #[doc(hidden)]
    unsafe fn from_word(bits: u64) -> Self;
}

/// Integers sit in the top bits, so that 64-bit arithmetic wraps and compares as theirs does.
macro_rules! integers {
    ($($int:ty)*) => {$(
        impl sealed::Sealed for $int {}

        #[allow(clippy::cast_lossless, clippy::cast_sign_loss)]
        #[allow(clippy::cast_possible_truncation, clippy::cast_possible_wrap)]
        impl Word for $int {
            #[inline]
            fn word_bits(&self) -> u64 {
                (*self as u64) << (u64::BITS - Self::BITS)
            }

            #[inline]
            unsafe fn from_word(bits: u64) -> Self {
                (bits >> (u64::BITS - Self::BITS)) as Self
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

/// Other plain values are their bytes, then zeros.
macro_rules! plain {
    ($([$($generics:tt)*] $plain:ty),*) => {$(
        impl<$($generics)*> sealed::Sealed for $plain {}

        impl<$($generics)*> Word for $plain {
            #[inline]
            fn word_bits(&self) -> u64 {
                const { assert!(size_of::<Self>() <= 8, "an inline value has at most 8 bytes") };
                let mut bytes = [0; 8];
                bytes[..size_of::<Self>()].copy_from_slice(bytemuck::bytes_of(self));
                u64::from_ne_bytes(bytes)
            }

            #[inline]
            unsafe fn from_word(bits: u64) -> Self {
                let bytes = bits.to_ne_bytes();
                // SAFETY: by the contract, the leading bytes are those of a valid `Self`, which is
                // `Copy`. The read needs no alignment.
                unsafe { bytes.as_ptr().cast::<Self>().read_unaligned() }
            }
        }
    )*};
}

plain!([] bool, [] f32, [] f64, [T: NoUninit + Send + Sync] Inline<T>);

// SAFETY: `Inline<T>` is a transparent wrapper, so it has just the bytes of `T`.
unsafe impl<T: NoUninit> NoUninit for Inline<T> {}

/// The pointer that an `Arc`'s bits stand for.
#[expect(clippy::cast_possible_truncation, reason = "the bits came from a `usize`")]
fn pointer<T>(bits: u64) -> *const T {
    ptr::with_exposed_provenance(bits as usize)
}

impl<T> sealed::Sealed for Arc<T> {}

impl<T: Send + Sync + 'static> Word for Arc<T> {
    const COUNTED_WORD: bool = true;

    #[inline]
    fn word_bits(&self) -> u64 {
        Arc::as_ptr(self).addr() as u64
    }

    #[inline]
    fn into_word(self) -> u64 {
        Arc::into_raw(self).expose_provenance() as u64
    }

    #[inline]
    unsafe fn from_word(bits: u64) -> Self {
        // SAFETY: by the contract, this is a live pointer from `Arc::<T>::into_raw`.
        unsafe { Arc::from_raw(pointer(bits)) }
    }
}

impl<T> sealed::Sealed for Option<Arc<T>> {}

impl<T: Send + Sync + 'static> Word for Option<Arc<T>> {
    const COUNTED_WORD: bool = true;

    #[inline]
    fn word_bits(&self) -> u64 {
        self.as_ref().map_or(0, Word::word_bits)
    }

    #[inline]
    fn into_word(self) -> u64 {
        self.map_or(0, Word::into_word)
    }

    #[inline]
    unsafe fn from_word(bits: u64) -> Self {
        // SAFETY: no `Arc` is at address 0, so other bits came from `Arc::into_word`.
        (bits != 0).then(|| unsafe { Arc::from_word(bits) })
    }
}

/// A value seen in a register, borrowed without touching its reference count.
///
/// Two peeks are equal when they saw the same bits, which for an `Arc` is the same allocation.
pub struct Peek<'a, T> {
    bits: u64,
    borrow: PhantomData<(&'a T, &'a Guard)>,
}

impl<T: Word> Peek<'_, T> {
    /// # Safety
    ///
    /// `bits` are valid for `T::from_word` for as long as the peek lives.
    #[inline]
    pub(crate) unsafe fn new(bits: u64) -> Self {
        Self { bits, borrow: PhantomData }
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
        let borrowed = ManuallyDrop::new(unsafe { T::from_word(self.bits) });
        T::clone(&borrowed)
    }

    /// `*target = self.get()`, but an `Arc` that is there already keeps its count untouched.
    #[inline]
    pub fn copy_to(self, target: &mut T) {
        if !T::COUNTED_WORD || target.word_bits() != self.bits {
            *target = self.get();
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
