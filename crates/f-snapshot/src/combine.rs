//! The usual ways for a [`Fold`](crate::Fold) to combine integers or floats.
//!
//! They are plain functions, so they go wherever a closure does, and a closure can call them.
#![expect(non_snake_case, reason = "each is passed by name, as a marker is")]

use prims::Number;

/// The lesser of two numbers, or the first if they are equal, as `0.0` and `-0.0` are.
///
/// It passes over a NaN, so a fold is NaN only when every cell is. A NaN can stand for an unused
/// cell.
#[inline]
#[must_use]
pub fn Min<T: Number + PartialOrd>(first: T, second: T) -> T {
    if second < first || is_nan(first) { second } else { first }
}

/// The greater of two numbers. It treats equal ones and NaN as [`Min`] does.
#[inline]
#[must_use]
pub fn Max<T: Number + PartialOrd>(first: T, second: T) -> T {
    if second > first || is_nan(first) { second } else { first }
}

/// The sum of two numbers. Integers wrap, so a fold is exact whenever the total fits.
///
/// Floats are added in groups of eight, and those sums likewise, which may round differently from a
/// pass from left to right. The result depends on the present cells alone, so no error builds up.
/// It is NaN only while a cell is NaN, or while the sum includes infinities of both signs.
#[inline]
#[must_use]
pub fn Sum<T: Number>(first: T, second: T) -> T {
    first.plus_word(second)
}

#[inline]
fn is_nan<T: Number + PartialOrd>(number: T) -> bool {
    number.partial_cmp(&number).is_none()
}
