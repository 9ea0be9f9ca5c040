//! Totals that only rise.

use std::fmt;

use counter_snapshot::{Number, Snapshot};
use prometheus_client::encoding::{MetricEncoder, NoLabelSet};
use prometheus_client::metrics::MetricType;

use crate::change::Change;
use crate::error::Error;
use crate::scrape::{Cut, Source, finite};

/// A total that only rises: a `u64`, which wraps, or an `f64`. Clones are the same counter.
///
/// [`Metrics::counter`](crate::Metrics::counter) and
/// [`float_counter`](crate::Metrics::float_counter) make one. An update is wait-free, but for what
/// [a thread's first ones](crate#what-waits-or-allocates) allocate.
#[derive(Clone, Debug)]
pub struct Counter<N = u64> {
    snapshot: Snapshot,
    cell: counter_snapshot::Counter<N>,
}

pub(crate) fn new<N: Number>(snapshot: &Snapshot) -> Result<Counter<N>, Error> {
    Ok(Counter { snapshot: snapshot.clone(), cell: snapshot.counter()? })
}

impl Counter<u64> {
    /// Adds 1.
    #[inline]
    pub fn inc(&self) {
        self.inc_by(1);
    }

    /// Adds `amount`.
    #[inline]
    pub fn inc_by(&self, amount: u64) {
        self.snapshot.apply(&[self.cell.add(amount)]);
    }

    /// [`inc_by`](Self::inc_by), as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn adding(&self, amount: u64) -> Change {
        Change::one(self.cell.add(amount))
    }
}

impl Counter<f64> {
    /// Adds 1.
    #[inline]
    pub fn inc(&self) {
        self.inc_by(1.0);
    }

    /// Adds `amount`, unless it is negative, infinite or NaN. Prometheus would take a fall for a
    /// restart, and the others would stay for good.
    #[inline]
    pub fn inc_by(&self, amount: f64) {
        self.snapshot.apply(&[self.rise(amount)]);
    }

    /// `inc_by`, as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn adding(&self, amount: f64) -> Change {
        Change::one(self.rise(amount))
    }

    #[inline]
    fn rise(&self, amount: f64) -> counter_snapshot::Change {
        self.cell.add(if (0.0..f64::INFINITY).contains(&amount) { amount } else { 0.0 })
    }
}

impl Source for Counter<u64> {
    fn metric_type() -> MetricType {
        MetricType::Counter
    }

    fn encode(&self, cut: &mut Cut<'_>, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        encoder.encode_counter::<NoLabelSet, _, u64>(&cut.view.get(self.cell), None)
    }
}

impl Source for Counter<f64> {
    fn metric_type() -> MetricType {
        MetricType::Counter
    }

    fn encode(&self, cut: &mut Cut<'_>, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        encoder.encode_counter::<NoLabelSet, _, u64>(&finite(cut.view.get(self.cell)), None)
    }
}
