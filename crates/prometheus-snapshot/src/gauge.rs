//! Numbers that are set, and go up and down.

use std::fmt;

use counter_snapshot::{Moment, Snapshot};
use prometheus_client::encoding::{EncodeMetric, MetricEncoder};
use prometheus_client::metrics::{MetricType, TypedMetric};

use crate::change::Change;
use crate::error::Error;
use crate::number::Number;
use crate::scrape::Store;
use crate::series_cell::SeriesCell;
use crate::source::{Metric, Source};

/// An `i64`, a `u64` or an `f64` that is set, and goes up and down. Clones are the same gauge.
///
/// It starts at zero, and integers wrap. [`default`](Self::default) makes one for
/// prometheus-client's `Registry` or `Family`. [`Metrics::gauge`](crate::Metrics::gauge) makes one
/// that has a name. An update is wait-free, apart from the memory
/// that it [may allocate](crate#guarantees).
///
/// ```
/// use prometheus_snapshot::{Gauge, Metrics};
///
/// let (used, free): (Gauge, Gauge) = Default::default();
/// Metrics::global().apply(&[used.setting(3), free.setting(5)]); // A scrape shows both or neither.
/// used.inc();
/// assert_eq!((used.get(), free.get()), (4, 5));
/// ```
///
/// # A set that races an addition
///
/// If a set and an addition overlap in time, either may count as the first, and each gauge settles
/// that for itself. So when one batch sets two gauges to 10 while another adds 1 to both, a scrape
/// may show 11 and 10. Sets alone, or additions alone, are in the same order in every gauge.
#[derive(Clone, Debug)]
#[doc(alias = "UpDownCounter")]
pub struct Gauge<N = i64>(SeriesCell<counter_snapshot::Gauge<N>>);

impl<N: Number> Gauge<N> {
    pub(crate) fn permanent(store: &Store) -> Result<Self, Error> {
        SeriesCell::permanent(store, Snapshot::gauge).map(Self)
    }

    /// Adds 1.
    #[inline]
    pub fn inc(&self) {
        self.inc_by(1.into());
    }

    /// Adds `amount`.
    #[inline]
    pub fn inc_by(&self, amount: N) {
        self.0.apply([self.0.cell.add(amount)]);
    }

    /// Subtracts 1.
    #[inline]
    pub fn dec(&self) {
        self.dec_by(1.into());
    }

    /// Subtracts `amount`.
    #[inline]
    pub fn dec_by(&self, amount: N) {
        self.0.apply([self.0.cell.sub(amount)]);
    }

    /// Replaces the value.
    ///
    /// Unlike other updates, it writes a word that all the gauges of one
    /// [`Metrics`](crate::Metrics) share. So threads that set at a high rate slow each other down.
    #[inline]
    pub fn set(&self, value: N) {
        self.0.apply([self.0.cell.set(value)]);
    }

    /// [`inc_by`](Self::inc_by), as part of a [batch](crate::Metrics::apply). The amount may be
    /// negative. To take `n` off a `u64`, add `n.wrapping_neg()`.
    #[inline]
    pub fn adding(&self, amount: N) -> Change {
        Change(self.0.cell.add(amount))
    }

    /// [`set`](Self::set), as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn setting(&self, value: N) -> Change {
        Change(self.0.cell.set(value))
    }

    /// The value. It [takes a lock](crate#reading-a-metric) that updates never take.
    #[must_use]
    pub fn get(&self) -> N {
        self.0.get()
    }
}

impl<N: Number> Default for Gauge<N> {
    /// A gauge in [`Metrics::global`](crate::Metrics::global), whose last clone frees it. Making and
    /// freeing it each take a lock briefly.
    ///
    /// # Panics
    ///
    /// Past [the limits](crate::Metrics#limits).
    #[track_caller]
    fn default() -> Self {
        Self(SeriesCell::owned(Snapshot::owned))
    }
}

impl<N> TypedMetric for Gauge<N> {
    const TYPE: MetricType = MetricType::Gauge;
}

impl<N: Number> EncodeMetric for Gauge<N> {
    fn encode(&self, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        self.0.for_page().map_or(Ok(()), |value| encoder.encode_gauge(&value))
    }

    fn metric_type(&self) -> MetricType {
        Self::TYPE
    }
}

impl<N: Number> Source for Gauge<N> {
    fn encode_at(&self, moment: &Moment, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        encoder.encode_gauge(&moment.get(self.0.cell))
    }
}

impl<N: Number> Metric for Gauge<N> {
    fn another(&self) -> Result<Self, Error> {
        self.0.another(Snapshot::gauge).map(Self)
    }
}
