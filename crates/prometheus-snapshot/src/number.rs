//! The numbers that metrics hold.

use prometheus_client::encoding::EncodeGaugeValue;

/// What a [`Gauge`](crate::Gauge) can hold: `i64`, `u64` or `f64`. It is sealed.
pub trait Number: Sealed {}

impl Number for i64 {}
impl Number for u64 {}
impl Number for f64 {}

pub trait Sealed: counter_snapshot::Number + EncodeGaugeValue + From<u8> {}

impl Sealed for i64 {}
impl Sealed for u64 {}
impl Sealed for f64 {}

/// Stops a total that overflowed at the largest float of its sign. The OpenMetrics encoder would
/// write `inf`, which not every reader takes.
///
/// Threads that overflow in opposite directions leave NaN, which counts as positive.
#[expect(clippy::manual_clamp, reason = "`clamp` keeps NaN")]
pub(crate) fn finite(total: f64) -> f64 {
    total.min(f64::MAX).max(f64::MIN)
}
