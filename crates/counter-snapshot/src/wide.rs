//! Sums that keep their rounding errors, so that taking a term back leaves nothing of it.

use crate::change::Kind;

/// A sum of floats, to about 106 bits. A sum of integers uses only `high`, and wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wide {
    /// The bits of the rounded sum.
    pub(crate) high: u64,
    /// The bits of what that leaves out.
    pub(crate) low: u64,
}

/// 2⁻⁶⁴. No sum of floats that are scaled by it can overflow.
const SCALE: f64 = 1.0 / 18_446_744_073_709_551_616.0;

impl Wide {
    #[inline]
    pub(crate) fn new(high: u64) -> Self {
        Self { high, low: 0 }
    }

    #[inline]
    fn from_floats((high, low): (f64, f64)) -> Self {
        Self { high: high.to_bits(), low: low.to_bits() }
    }

    #[inline]
    fn floats(self) -> (f64, f64) {
        (f64::from_bits(self.high), f64::from_bits(self.low))
    }

    /// Adds the number that has the bits `term`.
    #[inline]
    pub(crate) fn add(self, kind: Kind, term: u64) -> Self {
        match kind {
            Kind::Float => self.add_float(f64::from_bits(term)),
            _ => Self::new(self.high.wrapping_add(term)),
        }
    }

    #[inline]
    fn add_float(self, term: f64) -> Self {
        let (high, low) = self.floats();
        let (sum, lost) = two_sum(high, term);
        if !sum.is_finite() {
            return Self::new(sum.to_bits());
        }
        let (high, low) = two_sum(sum, low + lost);
        Self::from_floats((high, if high.is_finite() { low } else { 0.0 }))
    }

    /// Adding zero keeps the bits, and so the sign of -0.0.
    pub(crate) fn plus(self, kind: Kind, other: Self) -> Self {
        if other.high == 0 { self } else { self.add(kind, other.high).add(kind, other.low) }
    }

    /// Equal bits differ by zero, even those of an infinity or a NaN.
    pub(crate) fn minus(self, kind: Kind, other: Self) -> Self {
        let (high, low) = other.floats();
        match kind {
            _ if self == other => Self::default(),
            Kind::Float => self.add_float(-high).add_float(-low),
            _ => Self::new(self.high.wrapping_sub(other.high)),
        }
    }

    /// A float counter's total, after one of its terms has gone from `old` to a different `new`.
    #[inline]
    pub(crate) fn replace(self, old: f64, new: f64) -> Self {
        let (before, moved) = (self.floats().0, self.add_float(-old).add_float(new));
        match moved.floats().0 {
            after if !after.is_finite() => self.replace_out_of_range(old, new),
            // The rounding of the low half must not make a rising total fall.
            after if new > old && after < before => self,
            _ => moved,
        }
    }

    /// A total can overflow merely because of the order in which a scan replaces its terms. So an
    /// overflowed total keeps its scaled value in `low`, from which it can come back.
    #[cold]
    fn replace_out_of_range(self, old: f64, new: f64) -> Self {
        let (high, low) = self.floats();
        let scaled = match () {
            // A term that is not finite never becomes so again, so `old` is finite below.
            () if !new.is_finite() => return Self::new((high + new).to_bits()),
            () if high.is_finite() => high * SCALE,
            () if low != 0.0 => low,
            () => return self,
        } + (new * SCALE - old * SCALE);
        let high = scaled / SCALE;
        Self::from_floats((high, if high.is_finite() { 0.0 } else { scaled }))
    }
}

/// The rounded sum, and exactly what it leaves out if it is finite. This is Dekker's method, which
/// unlike Knuth's cannot overflow on the way to a finite sum.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let sum = a + b;
    (sum, small - (sum - large))
}
