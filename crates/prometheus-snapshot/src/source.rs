//! What a [`Metrics`](crate::Metrics) and a family ask of the metrics that they hold.

use std::fmt;

use counter_snapshot::Moment;
use prometheus_client::encoding::MetricEncoder;
use prometheus_client::metrics::TypedMetric;

use crate::error::Error;

/// What a page has under one name: a metric, or a family of them.
pub(crate) trait Source: Send + Sync + 'static {
    /// Whether there is no series to show.
    fn is_empty(&self) -> bool {
        false
    }

    fn encode_at(&self, moment: &Moment, encoder: MetricEncoder<'_>) -> fmt::Result;
}

/// One series, with a permanent cell.
pub(crate) trait Metric: Source + TypedMetric + Clone {
    /// A new series like this one, which starts at zero.
    fn another(&self) -> Result<Self, Error>;
}
