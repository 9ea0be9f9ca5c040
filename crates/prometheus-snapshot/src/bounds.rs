//! A histogram's bounds, and the search for a value's bucket.

use std::array;

use crate::error::Error;

pub(crate) const MAX_BOUNDS: usize = 1 << 16;

/// The most bounds that are searched without a loop.
const FEW: usize = 15;

#[derive(Debug)]
pub(crate) struct Bounds {
    /// For each of the first bounds, the bits of the least float from 0.0 up that is above it. Such
    /// floats compare as their bits do, and integers compare faster.
    thresholds: [u64; FEW],
    /// The bits below this are of the values that `thresholds` can place: those that are finite and
    /// not negative, or none if there are too many bounds.
    quick_below: u64,
    /// Finite, and rising.
    all: Box<[f64]>,
}

impl Bounds {
    /// Refuses bounds that are not in order. A last one of infinity is dropped, since every
    /// histogram has it anyway.
    pub(crate) fn checked(given: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut bounds: Vec<f64> = Vec::new();
        for (index, bound) in given.into_iter().enumerate() {
            let invalid = |reason| Err(Error::InvalidBound { index, bound, reason });
            check_len(index + 1)?;
            if bound.is_nan() || bound == f64::NEG_INFINITY {
                return invalid("a bound cannot be NaN or minus infinity");
            }
            if bounds.last().is_some_and(|&last| bound <= last) {
                return invalid("the bounds must be sorted, each above the one before");
            }
            bounds.push(bound);
        }
        Ok(Self::new(bounds))
    }

    /// Sorts the bounds, and drops those that repeat or are not finite.
    pub(crate) fn tidied(given: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut bounds: Vec<f64> = given.into_iter().take(MAX_BOUNDS + 1).collect();
        check_len(bounds.len())?;
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        Ok(Self::new(bounds))
    }

    fn new(mut all: Vec<f64>) -> Self {
        all.retain(|bound| bound.is_finite());
        let threshold = |&bound: &f64| if bound < 0.0 { 0 } else { bound.abs().to_bits() + 1 };
        Self {
            thresholds: array::from_fn(|at| all.get(at).map_or(u64::MAX, threshold)),
            quick_below: if all.len() <= FEW { f64::INFINITY.to_bits() } else { 0 },
            all: all.into(),
        }
    }

    /// One for each bound, and one for the values above them all.
    pub(crate) fn buckets(&self) -> usize {
        self.all.len() + 1
    }

    /// The upper bound of each bucket.
    pub(crate) fn iter(&self) -> impl Iterator<Item = f64> {
        self.all.iter().copied().chain([f64::INFINITY])
    }

    /// The first bucket whose bound is not below `value`, and what `value` adds to the sum.
    #[inline]
    pub(crate) fn place(&self, value: f64) -> (usize, f64) {
        let bits = value.to_bits();
        if bits >= self.quick_below {
            return self.place_any(value);
        }
        // Two rounds of three independent comparisons. There is no branch to mispredict, and the
        // result comes sooner than from the four rounds of a binary search.
        let below = |at: usize| usize::from(bits < self.thresholds[at]);
        let start = 4 * (3 - below(3) - below(7) - below(11));
        (start + 3 - below(start) - below(start + 1) - below(start + 2), value)
    }

    #[cold]
    #[expect(clippy::neg_cmp_op_on_partial_ord, reason = "NaN is above every bound")]
    fn place_any(&self, value: f64) -> (usize, f64) {
        let bucket = self.all.partition_point(|&bound| !(value <= bound));
        (bucket, if value.is_finite() { value } else { 0.0 })
    }
}

fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_BOUNDS {
        let what = "the number of bounds";
        return Err(
            counter_snapshot::Error::TooLarge { what, given: len, limit: MAX_BOUNDS }.into()
        );
    }
    Ok(())
}
