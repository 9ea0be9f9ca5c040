//! The types that a cell can hold, and their bits.

use std::fmt::Debug;

use prims::bytemuck::{Pod, cast};

use crate::change::Kind;

/// What a cell can hold: `u64`, `i64` or `f64`. It is sealed.
pub trait Number: Sealed + Copy + Debug + Default + PartialOrd + Send + Sync + 'static {}

impl Number for u64 {}
impl Number for i64 {}
impl Number for f64 {}

pub trait Sealed: Pod {
    /// How a counter of this type adds.
    const SUM: Kind = Kind::Integer;

    /// Bits that compare as the numbers do. NaN has none.
    fn rank(self) -> Option<u64>;

    fn from_rank(rank: u64) -> Self;

    #[inline]
    fn minus(self, other: Self) -> Self {
        cast(u64::wrapping_sub(cast(self), cast(other)))
    }
}

const SIGN: u64 = 1 << 63;

impl Sealed for u64 {
    #[inline]
    fn rank(self) -> Option<u64> {
        Some(self)
    }

    #[inline]
    fn from_rank(rank: u64) -> Self {
        rank
    }
}

impl Sealed for i64 {
    #[inline]
    fn rank(self) -> Option<u64> {
        Some(cast::<_, u64>(self) ^ SIGN)
    }

    #[inline]
    fn from_rank(rank: u64) -> Self {
        cast(rank ^ SIGN)
    }
}

impl Sealed for f64 {
    const SUM: Kind = Kind::Float;

    #[inline]
    fn rank(self) -> Option<u64> {
        let bits = self.to_bits();
        (!self.is_nan()).then_some(if bits & SIGN == 0 { bits | SIGN } else { !bits })
    }

    #[inline]
    fn from_rank(rank: u64) -> Self {
        Self::from_bits(if rank & SIGN == 0 { !rank } else { rank ^ SIGN })
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        // An infinity that stays has not changed.
        if self.to_bits() == other.to_bits() { 0.0 } else { self - other }
    }
}
