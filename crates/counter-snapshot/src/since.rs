//! The running sum of the adds to one copy of a gauge. A scan takes the difference of two such sums.
//!
//! A plain sum would stay infinite for good, and hide all later adds from that difference. Usually a
//! set starts the sum afresh, but a late one cannot. So a sum that stops being finite *tallies*
//! instead. Its high half is then a NaN whose payload counts the infinities of each sign, where a NaN
//! counts as both. Its low half is the sum of the finite adds since the last of those.

use crate::change::Kind;
use crate::wide::Wide;

#[derive(Clone, Copy, Default)]
pub(crate) struct Since(pub(crate) Wide);

/// A quiet NaN with no payload.
const TALLYING: u64 = 0x7ff8 << 48;

const TALLY_BITS: u32 = 25;

const TALLY_MAX: u64 = (1 << TALLY_BITS) - 1;

impl Since {
    /// For a float gauge.
    #[inline]
    pub(crate) fn add(self, term: f64) -> Self {
        let sum = self.0.add(Kind::Float, term.to_bits());
        let high = f64::from_bits(sum.high);
        if high.is_finite() { Self(sum) } else { self.add_out_of_range(term, high) }
    }

    #[cold]
    fn add_out_of_range(self, term: f64, plain_sum: f64) -> Self {
        let [mut up, mut down] = self.tallies();
        let sum = if [up, down] == [0; 2] { plain_sum } else { f64::from_bits(self.0.low) + term };
        if sum.is_finite() {
            return Self(Wide { low: sum.to_bits(), ..self.0 });
        }
        // A tally wraps to 1, since zero means none.
        if sum != f64::NEG_INFINITY {
            up = up % TALLY_MAX + 1;
        }
        if sum != f64::INFINITY {
            down = down % TALLY_MAX + 1;
        }
        Self(Wide::new(TALLYING | up << TALLY_BITS | down))
    }

    /// Of the positive and of the negative infinities.
    fn tallies(self) -> [u64; 2] {
        let payload = if f64::from_bits(self.0.high).is_nan() { self.0.high } else { 0 };
        [payload >> TALLY_BITS & TALLY_MAX, payload & TALLY_MAX]
    }

    /// The sum of the adds that came after `earlier`.
    pub(crate) fn minus(self, kind: Kind, earlier: Self) -> Wide {
        let (now, then) = (self.tallies(), earlier.tallies());
        if kind != Kind::Float || now == [0; 2] {
            return self.0.minus(kind, earlier.0);
        }
        let infinite = match [now[0] != then[0], now[1] != then[1]] {
            [false, false] => return Wide::new(self.0.low).minus(kind, Wide::new(earlier.0.low)),
            [true, false] => f64::INFINITY,
            [false, true] => f64::NEG_INFINITY,
            [true, true] => f64::NAN,
        };
        Wide::new(infinite.to_bits())
    }
}
