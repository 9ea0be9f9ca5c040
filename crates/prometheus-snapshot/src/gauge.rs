//! Numbers that go up and down.

use std::fmt;

use counter_snapshot::{Counter, Snapshot};
use prometheus_client::encoding::MetricEncoder;
use prometheus_client::metrics::MetricType;

use crate::change::Change;
use crate::error::Error;
use crate::scrape::{Cut, Source};

/// An `i64` that goes up and down, and wraps. Clones are the same gauge.
///
/// [`Metrics::gauge`](crate::Metrics::gauge) makes one. An update is wait-free, but for what
/// [a thread's first ones](crate#what-waits-or-allocates) allocate.
///
/// # There is no `set`
///
/// A gauge that is set from several threads cannot join the cut. Additions give the same total in
/// any order, so each thread keeps its own. Sets do not, and the threads would have to agree on
/// which came last.
///
/// Use prometheus-client's gauge for that, in the same registry. A scrape reads it at a moment of
/// its own, a little before or after the cut.
///
/// ```
/// use prometheus_client::metrics::gauge::Gauge;
/// use prometheus_client::{encoding::text::encode, registry::Registry};
/// use prometheus_snapshot::Metrics;
///
/// let (metrics, mut registry) = (Metrics::new(), Registry::default());
/// registry.register_collector(Box::new(metrics.clone()));
///
/// let queued = metrics.gauge("queued", "Jobs waiting.")?;
/// let celsius: Gauge = Gauge::default();
/// registry.register("celsius", "The latest reading", celsius.clone());
///
/// queued.inc();
/// celsius.set(21);
///
/// let mut page = String::new();
/// encode(&mut page, &registry)?;
/// assert!(page.contains("\nqueued 1\n") && page.contains("\ncelsius 21\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "UpDownCounter", alias = "set")]
pub struct Gauge {
    snapshot: Snapshot,
    cell: Counter<i64>,
}

impl Gauge {
    pub(crate) fn new(snapshot: &Snapshot) -> Result<Self, Error> {
        Ok(Self { snapshot: snapshot.clone(), cell: snapshot.counter()? })
    }

    /// Adds 1.
    #[inline]
    pub fn inc(&self) {
        self.inc_by(1);
    }

    /// Adds `amount`.
    #[inline]
    pub fn inc_by(&self, amount: i64) {
        self.snapshot.apply(&[self.cell.add(amount)]);
    }

    /// Subtracts 1.
    #[inline]
    pub fn dec(&self) {
        self.dec_by(1);
    }

    /// Subtracts `amount`.
    #[inline]
    pub fn dec_by(&self, amount: i64) {
        self.inc_by(amount.wrapping_neg());
    }

    /// [`inc_by`](Self::inc_by), as part of a [batch](crate::Metrics::apply). The amount may be
    /// negative.
    #[inline]
    pub fn adding(&self, amount: i64) -> Change {
        Change::one(self.cell.add(amount))
    }
}

impl Source for Gauge {
    fn metric_type() -> MetricType {
        MetricType::Gauge
    }

    fn encode(&self, cut: &mut Cut<'_>, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        encoder.encode_gauge(&cut.view.get(self.cell))
    }
}
