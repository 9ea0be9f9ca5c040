//! Observations, counted in buckets.

use std::fmt;
use std::sync::Arc;

use counter_snapshot::{Counter, Counters, Snapshot};
use prometheus_client::encoding::{MetricEncoder, NoLabelSet};
use prometheus_client::metrics::MetricType;

use crate::change::Change;
use crate::error::Error;
use crate::scrape::{Cut, Source, finite};

/// Observations, counted in buckets. Clones are the same histogram.
///
/// In every scrape its buckets, count and sum are of the same observations.
/// [`Metrics::histogram`](crate::Metrics::histogram) makes one.
#[derive(Clone, Debug)]
pub struct Histogram {
    snapshot: Snapshot,
    /// Finite, and rising.
    bounds: Arc<[f64]>,
    /// One for each bound, and one for the rest. The count is their total.
    buckets: Counters<u64>,
    sum: Counter<f64>,
}

impl Histogram {
    /// The most bounds that a histogram can have.
    pub const MAX_BOUNDS: usize = 1 << 16;

    pub(crate) fn new(snapshot: &Snapshot, bounds: &Arc<[f64]>) -> Result<Self, Error> {
        let (buckets, sum) = (snapshot.counters(bounds.len() + 1)?, snapshot.counter()?);
        Ok(Self { snapshot: snapshot.clone(), bounds: Arc::clone(bounds), buckets, sum })
    }

    /// Counts `value` in the first bucket whose bound is not below it, and adds it to the sum.
    ///
    /// NaN and the infinities are counted, and left out of the sum, which they would spoil for
    /// good. NaN goes in the `+Inf` bucket.
    ///
    /// It is wait-free, but for what [a thread's first updates](crate#what-waits-or-allocates)
    /// allocate.
    #[inline]
    pub fn observe(&self, value: f64) {
        self.snapshot.apply(&self.changes(value));
    }

    /// [`observe`](Self::observe), as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn observing(&self, value: f64) -> Change {
        Change::two(self.changes(value))
    }

    #[inline]
    fn changes(&self, value: f64) -> [counter_snapshot::Change; 2] {
        #[expect(clippy::neg_cmp_op_on_partial_ord, reason = "NaN passes every bound")]
        let bucket = self.bounds.partition_point(|&bound| !(value <= bound));
        [self.buckets.at(bucket).add(1), self.sum.add(if value.is_finite() { value } else { 0.0 })]
    }
}

/// Checks a user's bounds, and drops a last one of infinity, which every histogram has anyway.
pub(crate) fn bounds(given: impl IntoIterator<Item = f64>) -> Result<Arc<[f64]>, Error> {
    let mut bounds: Vec<f64> = Vec::new();
    for (index, bound) in given.into_iter().enumerate() {
        let invalid = |reason| Err(Error::InvalidBound { index, bound, reason });
        prims::limits::check_count("the number of bounds", index + 1, Histogram::MAX_BOUNDS)?;
        if bound.is_nan() || bound == f64::NEG_INFINITY {
            return invalid("a bound cannot be NaN or minus infinity");
        }
        if bounds.last().is_some_and(|&last| bound <= last) {
            return invalid("the bounds must be sorted, each above the one before");
        }
        bounds.push(bound);
    }
    bounds.retain(|bound| bound.is_finite());
    Ok(bounds.into())
}

impl Source for Histogram {
    fn metric_type() -> MetricType {
        MetricType::Histogram
    }

    fn encode(&self, cut: &mut Cut<'_>, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        let Cut { view, buckets } = cut;
        let bounds = self.bounds.iter().copied().chain([f64::INFINITY]);
        buckets.clear();
        buckets.extend(bounds.zip(self.buckets.iter().map(|bucket| view.get(bucket))));
        let count = buckets.iter().map(|&(_, count)| count).sum();
        encoder.encode_histogram::<NoLabelSet>(finite(view.get(self.sum)), count, buckets, None)
    }
}
