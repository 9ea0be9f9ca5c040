//! What a scrape asks of each metric.

use std::fmt;

use counter_snapshot::View;
use prometheus_client::encoding::MetricEncoder;
use prometheus_client::metrics::MetricType;

/// The one scan from which a scrape takes every value.
pub(crate) struct Cut<'a> {
    pub(crate) view: View<'a>,
    /// Room for each histogram's buckets in turn.
    pub(crate) buckets: Vec<(f64, u64)>,
}

/// A metric, or a family of them.
pub(crate) trait Source: Send + Sync + 'static {
    fn metric_type() -> MetricType
    where
        Self: Sized;

    /// Whether there is no series to show.
    fn is_empty(&self) -> bool {
        false
    }

    fn encode(&self, cut: &mut Cut<'_>, encoder: MetricEncoder<'_>) -> fmt::Result;
}

/// Stops a total that overflowed at the largest float. The OpenMetrics encoder would write `inf`,
/// which not every reader takes.
pub(crate) fn finite(total: f64) -> f64 {
    total.clamp(f64::MIN, f64::MAX)
}
