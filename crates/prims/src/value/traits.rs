//! The traits that users see.

use std::sync::Arc;

use bytemuck::NoUninit;

use super::inline::Inline;
use super::word::Word;

/// What a cell can hold. The trait is sealed.
///
/// | Type | How it is stored | What `compare_exchange` compares |
/// |---|---|---|
/// | integers up to 64 bits, `f32`, `f64`, `bool` | It is *inline*, in the cell's own 8 bytes. | It compares the bits. |
/// | [`Inline<T>`], a plain type of up to 8 bytes | It is inline too. | It compares the bits. |
/// | `Arc<T>` and `Option<Arc<T>>`, for any sized `T: Send + Sync + 'static` | The cell holds a pointer. | It compares the addresses. |
///
/// Every bit pattern can be stored, since none is reserved to mean "empty". Since bits are
/// compared, a NaN equals itself and `0.0` differs from `-0.0`.
///
/// A replaced `Arc` is dropped some time later, perhaps on another thread: see
/// [`reclaim`](crate::reclaim()). The pointer must fit in one word, so text, slices and trait
/// objects need a second pointer behind it: `Arc<String>` or `Arc<Arc<str>>`, `Arc<Vec<T>>`, and
/// `Arc<Box<dyn Trait>>`.
///
/// A type that cannot cross threads, such as an `Rc`, cannot be in a cell.
#[diagnostic::on_unimplemented(
    message = "a cell cannot hold `{Self}`",
    label = "not a `Value`",
    note = "a cell holds an integer of up to 64 bits, a float, a `bool`, an `Inline<T>`, an `Arc<T>` or an `Option<Arc<T>>`",
    note = "for a plain type of up to 8 bytes, derive `NoUninit` and wrap it in `Inline`",
    note = "for anything else, wrap it in an `Arc`; for text or a trait object, use `Arc<String>` or `Arc<Box<dyn Trait>>`",
    note = "or use `buffered-snapshot` or `maxarray-snapshot`, whose cells hold any type"
)]
pub trait Value: Word {
    /// The contents of a register that holds a `Self` only at times. An `Arc` can be taken out of
    /// it, while a plain value just stays; so whether it counts must be recorded beside it.
    #[doc(hidden)]
    type SpareWord: Word + From<Self> + Into<Option<Self>>;

    /// A spare that keeps nothing alive. `self` serves as the filler for a plain value.
    #[doc(hidden)]
    fn blank_word(&self) -> Self::SpareWord;
}

/// The values that have `fetch_add` and `fetch_sub`: integers and floats. The trait is sealed.
pub trait Number: Value + Copy {
    /// A float's addition. An integer's is that of its word.
    #[doc(hidden)]
    const ADD_WORD: Option<fn(Self, Self) -> Self> = None;

    /// A float's subtraction.
    #[doc(hidden)]
    const SUB_WORD: Option<fn(Self, Self) -> Self> = None;

    /// What `fetch_add` would leave.
    #[doc(hidden)]
    #[must_use]
    fn plus_word(self, operand: Self) -> Self;
}

/// The values that have `fetch_and`, `fetch_or` and `fetch_xor`: integers and `bool`. The trait is
/// sealed.
pub trait Bits: Value + Copy {}

/// The values that have every `fetch_` operation, including `fetch_max` and `fetch_min`: integers
/// of up to 64 bits. The trait is sealed.
pub trait Integer: Number + Bits {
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

        impl Number for $int {
            #[inline]
            fn plus_word(self, operand: Self) -> Self {
                self.wrapping_add(operand)
            }
        }

        impl Bits for $int {}

        impl Integer for $int {
            const SIGNED_WORD: bool = Self::MIN != 0;
        }
    )*};
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        plain!([] $float);

        impl Number for $float {
            const ADD_WORD: Option<fn(Self, Self) -> Self> = Some(Self::plus_word);
            const SUB_WORD: Option<fn(Self, Self) -> Self> = Some(|a, b| a - b);

            #[inline]
            fn plus_word(self, operand: Self) -> Self {
                self + operand
            }
        }
    )*};
}

plain!([] bool, [T: NoUninit + Send + Sync] Inline<T>);
integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
floats!(f32 f64);

impl Bits for bool {}

impl<T: Send + Sync + 'static> Value for Arc<T> {
    type SpareWord = Option<Self>;

    #[inline]
    fn blank_word(&self) -> Option<Self> {
        None
    }
}

/// A blank spare and a saved `None` are the same bits, so only the record beside them can tell.
impl<T: Send + Sync + 'static> Value for Option<Arc<T>> {
    type SpareWord = Self;

    #[inline]
    fn blank_word(&self) -> Self {
        None
    }
}
