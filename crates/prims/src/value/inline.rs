//! Small plain types as cell values.

use std::ops::{Deref, DerefMut};

/// Stores a plain type of up to 8 bytes in the cell itself, so that it needs no allocation.
///
/// Use it to keep related fields in one cell, where they change together. `T` must have no
/// padding, which `#[derive(NoUninit)]` checks. Each snapshot crate re-exports the derive; name
/// that crate in place of `prims` below. A cell copies the value's bytes, and never calls
/// `T::clone`.
///
/// ```
/// use prims::{Inline, NoUninit};
///
/// #[derive(Clone, Copy, NoUninit)]
/// #[bytemuck(crate = "prims::bytemuck")]
/// #[repr(C)]
/// struct Span { start: u32, len: u32 }
///
/// let span = Inline(Span { start: 4, len: 2 });
/// # let span = prims::register::Register::new(span).load();
/// assert_eq!(span.start + span.len, 6);
/// ```
///
/// A type with padding does not compile, and nor does a cell of more than 8 bytes.
///
/// **The derive misses one kind of padding**, as of `bytemuck_derive` 1.12.1: that of an enum whose
/// `repr` has an `align` above its integer's size, such as `#[repr(u8, align(4))]`. Do not put such
/// an enum in an `Inline`, even as a field. Storing it reads uninitialised bytes, which is undefined
/// behaviour. Use the wider integer instead: `#[repr(u32)]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Inline<T>(pub T);

impl<T> From<T> for Inline<T> {
    fn from(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Inline<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Inline<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
