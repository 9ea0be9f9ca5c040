//! Observations, counted in buckets.

use std::fmt;
use std::sync::Arc;

use counter_snapshot::{BucketTotals, Buckets, Moment};
use prometheus_client::encoding::{EncodeMetric, MetricEncoder, NoLabelSet};
use prometheus_client::metrics::{MetricType, TypedMetric};

use crate::bounds::{self, Bounds};
use crate::change::Change;
use crate::error::Error;
use crate::number::finite;
use crate::scrape::Store;
use crate::series_cell::SeriesCell;
use crate::source::{Metric, Source};

/// Observations, counted in buckets. Clones are the same histogram.
///
/// On every page its buckets, count and sum are of the same observations. [`new`](Self::new) makes
/// one for prometheus-client's `Registry` or `Family`.
/// [`Metrics::histogram`](crate::Metrics::histogram) makes one that has a name.
///
/// ```
/// let waits = prometheus_snapshot::Histogram::new([0.01, 0.1, 1.0]);
/// waits.observe(0.25);
/// waits.observe(2.0);
/// assert_eq!((waits.count(), waits.sum()), (2, 2.25));
/// ```
#[derive(Clone, Debug)]
pub struct Histogram {
    buckets: SeriesCell<Buckets>,
    bounds: Arc<Bounds>,
}

impl Histogram {
    /// The most bounds that a histogram can have.
    pub const MAX_BOUNDS: usize = bounds::MAX_BOUNDS;

    /// A histogram with these upper bounds, and `+Inf`. The bounds are sorted, and those that repeat
    /// or are not finite are dropped. Up to 13 bounds are fastest, and take the least memory.
    ///
    /// It lives in [`Metrics::global`](crate::Metrics::global), and its last clone frees it. Making
    /// and freeing it each take a lock briefly.
    ///
    /// # Panics
    ///
    /// If more than [`MAX_BOUNDS`](Self::MAX_BOUNDS) are given, or past
    /// [the limits](crate::Metrics#limits).
    #[must_use]
    #[track_caller]
    pub fn new(bounds: impl IntoIterator<Item = f64>) -> Self {
        let bounds = match Bounds::tidied(bounds) {
            Ok(bounds) => Arc::new(bounds),
            Err(error) => panic!("{error}"),
        };
        let buckets = SeriesCell::owned(|snapshot| snapshot.owned_buckets(bounds.buckets()));
        Self { buckets, bounds }
    }

    pub(crate) fn permanent(store: &Store, bounds: Arc<Bounds>) -> Result<Self, Error> {
        let buckets = SeriesCell::permanent(store, |snapshot| snapshot.buckets(bounds.buckets()))?;
        Ok(Self { buckets, bounds })
    }

    /// Counts `value` in the first bucket whose bound is not below it, and adds it to the sum.
    ///
    /// NaN and the infinities are counted, and left out of the sum, which they would spoil for
    /// good. NaN goes in the `+Inf` bucket.
    ///
    /// It is wait-free, apart from the memory that it [may allocate](crate#guarantees).
    #[inline]
    pub fn observe(&self, value: f64) {
        self.buckets.apply([self.observing(value).0]);
    }

    /// [`observe`](Self::observe), as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn observing(&self, value: f64) -> Change {
        let (bucket, summand) = self.bounds.place(value);
        Change(self.buckets.cell.observe(bucket, summand))
    }

    /// Observes `value` `count` times, in one batch.
    #[cfg(feature = "metrics")]
    #[expect(clippy::cast_precision_loss, reason = "the sum is a float")]
    pub(crate) fn observe_many(&self, value: f64, count: u64) {
        let (bucket, summand) = self.bounds.place(value);
        self.buckets.apply(self.buckets.cell.observe_many(bucket, count, summand * count as f64));
    }

    /// The sum of the observations, which stops at the largest finite float of its sign. It
    /// allocates, and [takes a lock](crate#reading-a-metric) that updates never take.
    #[must_use]
    pub fn sum(&self) -> f64 {
        finite(self.buckets.get().sum)
    }

    /// The number of observations. It costs what [`sum`](Self::sum) does. For a count and a sum of
    /// the same observations, call both inside [`at_one_moment`](crate::at_one_moment).
    #[must_use]
    pub fn count(&self) -> u64 {
        self.buckets.get().count()
    }

    fn write(&self, totals: &BucketTotals, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        // The encoders add the counts up, and must not overflow. `record_many` can get that far.
        let mut all = 0;
        let counts = totals.counts.iter().map(|&count| {
            let count = count.min(u64::MAX - all);
            all += count;
            count
        });
        let buckets: Vec<_> = self.bounds.iter().zip(counts).collect();
        encoder.encode_histogram::<NoLabelSet>(finite(totals.sum), all, &buckets, None)
    }
}

impl TypedMetric for Histogram {
    const TYPE: MetricType = MetricType::Histogram;
}

impl EncodeMetric for Histogram {
    fn encode(&self, encoder: MetricEncoder<'_>) -> fmt::Result {
        self.buckets.for_page().map_or(Ok(()), |totals| self.write(&totals, encoder))
    }

    fn metric_type(&self) -> MetricType {
        Self::TYPE
    }
}

impl Source for Histogram {
    fn encode_at(&self, moment: &Moment, encoder: MetricEncoder<'_>) -> fmt::Result {
        self.write(&moment.get(self.buckets.cell), encoder)
    }
}

impl Metric for Histogram {
    fn another(&self) -> Result<Self, Error> {
        let buckets = self.buckets.another(|snapshot| snapshot.buckets(self.bounds.buckets()))?;
        Ok(Self { buckets, bounds: Arc::clone(&self.bounds) })
    }
}
