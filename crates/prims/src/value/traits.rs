//! The traits that users see.

use std::sync::Arc;

use bytemuck::NoUninit;

use super::inline::Inline;
use super::word::Word;

/// What a cell can hold. The trait is sealed.
///
/// | Type | Stored | `compare_exchange` compares |
/// |---|---|---|
/// | integers up to 64 bits, `f32`, `f64`, `bool` | inline, in 8 bytes | bits |
/// | [`Inline<T>`], a plain type of up to 8 bytes | inline, in 8 bytes | bits |
/// | `Arc<T>`, for any sized `T: Send + Sync + 'static` | as a pointer | identity |
///
/// Every bit pattern is usable: no value is kept back as a marker. Since bits are compared, a NaN
/// equals itself and `0.0` differs from `-0.0`.
///
/// A replaced `Arc` is dropped some time later, perhaps on another thread: see
/// [`reclaim`](crate::reclaim()). For text and slices, use `Arc<String>` and `Arc<Vec<T>>`.
///
/// What cannot cross threads cannot be in a cell:
///
/// ```
/// # use std::sync::{Arc, atomic::AtomicU8};
/// fn cell(_: impl prims::Value) {}
/// cell(Arc::new(Arc::new(1)));
/// cell(Arc::new(AtomicU8::new(1)));
/// static TEXT: String = String::new();
/// cell(Arc::new(&TEXT));
/// ```
/// ```compile_fail,E0277
/// # use std::{rc::Rc, sync::Arc};
/// # fn cell(_: impl prims::Value) {}
/// cell(Arc::new(Rc::new(1)));
/// ```
/// ```compile_fail,E0277
/// # use std::{cell::Cell, sync::Arc};
/// # fn cell(_: impl prims::Value) {}
/// cell(Arc::new(Cell::new(1)));
/// ```
/// ```compile_fail,E0597
/// # use std::sync::Arc;
/// # fn cell(_: impl prims::Value) {}
/// let text = String::new();
/// cell(Arc::new(&text));
/// ```
pub trait Value: Word {
    /// The contents of a register that holds a `Self` only at times. An `Arc` can be taken out of
    /// it, while a plain value just stays; so whether it counts must be recorded beside it.
    #[doc(hidden)]
    type SpareWord: Word + From<Self> + Into<Option<Self>>;

    /// A spare that keeps nothing alive. `self` serves as the filler for a plain value.
    #[doc(hidden)]
    fn blank_word(&self) -> Self::SpareWord;
}

/// The values that have `fetch_add` and its kin: integers up to 64 bits. The trait is sealed.
pub trait Integer: Value + Copy {
    #[doc(hidden)]
    const SIGNED_WORD: bool;
}

macro_rules! plain {
    ($([$($generics:tt)*] $plain:ty),*) => {$(
        impl<$($generics)*> Value for $plain {
            type SpareWord = Self;

            #[inline]
            fn blank_word(&self) -> Self {
                *self
            }
        }
    )*};
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        plain!([] $int);

        impl Integer for $int {
            const SIGNED_WORD: bool = Self::MIN != 0;
        }
    )*};
}

plain!([] bool, [] f32, [] f64, [T: NoUninit + Send + Sync] Inline<T>);
integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl<T: Send + Sync + 'static> Value for Arc<T> {
    type SpareWord = Option<Self>;

    #[inline]
    fn blank_word(&self) -> Option<Self> {
        None
    }
}
