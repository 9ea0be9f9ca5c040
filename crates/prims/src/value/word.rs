//! How a value becomes the 64 bits that a register holds, and comes back.
//!
//! A plain value is its own bits. An `Arc` is its address, and the register owns one count of it.
#![expect(unsafe_code, reason = "turns bits back into values")]

use std::ptr;
use std::sync::Arc;

use bytemuck::NoUninit;

use super::inline::Inline;

mod sealed {
    pub trait Sealed {}
}

/// Anything that a register can hold: each [`Value`](crate::Value).
///
/// Its items are in scope wherever a user has `T: Value`, so their names must be unlikely ones.
pub trait Word: sealed::Sealed + Clone + Send + Sync + 'static {
    /// Whether the bits can stand for a reference count, so that readers must pin.
    #[doc(hidden)]
    const COUNTED_WORD: bool = false;

    /// Fails to compile for a value that is too wide. The compiler's message names the caller of
    /// the function that mentions this, so each public constructor does.
    #[doc(hidden)]
    const FITS_WORD: () = assert!(
        size_of::<Self>() <= 8,
        "an `Inline` value has at most 8 bytes: put a larger one in an `Arc`, or use `buffered-snapshot`"
    );

    /// The bits that identify this value. They own nothing.
    #[doc(hidden)]
    fn word_bits(&self) -> u64;

    /// Whether this value holds a reference count, which a plain value and `None` do not.
    #[doc(hidden)]
    #[inline]
    fn owns_word(&self) -> bool {
        Self::COUNTED_WORD && self.word_bits() != 0
    }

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

    /// A clone that runs no code of the user's, and so cannot panic. `Inline<T>`'s own `clone`
    /// calls `T`'s, so the algorithms must copy values with this.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    fn copy_word(&self) -> Self {
        if Self::COUNTED_WORD {
            self.clone()
        } else {
            // SAFETY: a plain value's bits are those of `into_word`, and own nothing.
            unsafe { Self::from_word(self.word_bits()) }
        }
    }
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
                const { Self::FITS_WORD };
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
pub(crate) fn pointer<T>(bits: u64) -> *const T {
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
