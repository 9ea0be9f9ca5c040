//! Totals that only rise.

use std::fmt;

use counter_snapshot::{Moment, Snapshot};
use prometheus_client::encoding::{EncodeMetric, MetricEncoder, NoLabelSet};
use prometheus_client::metrics::{MetricType, TypedMetric};

use crate::change::Change;
use crate::error::Error;
use crate::number::finite;
use crate::scrape::Store;
use crate::series_cell::SeriesCell;
use crate::source::{Metric, Source};

/// A total that only rises: a `u64`, which wraps, or an `f64`. Clones are the same counter.
///
/// [`default`](Self::default) makes one for prometheus-client's `Registry` or `Family`.
/// [`Metrics::counter`](crate::Metrics::counter) and
/// [`float_counter`](crate::Metrics::float_counter) make one that has a name. An update is
/// wait-free, apart from the memory that it [may allocate](crate#guarantees).
///
/// ```
/// use prometheus_snapshot::Counter;
///
/// let (jobs, seconds): (Counter, Counter<f64>) = Default::default();
/// jobs.inc();
/// seconds.inc_by(0.25);
/// assert_eq!((jobs.get(), seconds.get()), (1, 0.25));
/// ```
#[derive(Clone, Debug)]
pub struct Counter<N = u64>(SeriesCell<counter_snapshot::Counter<N>>);

impl<N: counter_snapshot::Number> Counter<N> {
    pub(crate) fn permanent(store: &Store) -> Result<Self, Error> {
        SeriesCell::permanent(store, Snapshot::counter).map(Self)
    }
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
        self.0.apply([self.adding(amount).0]);
    }

    /// [`inc_by`](Self::inc_by), as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn adding(&self, amount: u64) -> Change {
        Change(self.0.cell.add(amount))
    }

    /// The total. It [takes a lock](crate#reading-a-metric) that updates never take.
    #[must_use]
    pub fn get(&self) -> u64 {
        self.0.get()
    }

    /// The total now, even inside a scrape.
    #[cfg(feature = "metrics")]
    pub(crate) fn current(&self) -> u64 {
        self.0.current()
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
        self.0.apply([self.adding(amount).0]);
    }

    /// `inc_by`, as part of a [batch](crate::Metrics::apply).
    #[inline]
    pub fn adding(&self, amount: f64) -> Change {
        Change(self.0.cell.add(if (0.0..f64::INFINITY).contains(&amount) { amount } else { 0.0 }))
    }

    /// The total, which stops at `f64::MAX`. It [takes a lock](crate#reading-a-metric) that updates
    /// never take.
    #[must_use]
    pub fn get(&self) -> f64 {
        finite(self.0.get())
    }
}

impl<N> TypedMetric for Counter<N> {
    const TYPE: MetricType = MetricType::Counter;
}

/// Implements the traits for the counter of `$number`, whose totals a page shows through `$shown`.
macro_rules! counter_of {
    ($number:ty, $shown:expr) => {
        impl Default for Counter<$number> {
            /// A counter in [`Metrics::global`](crate::Metrics::global), whose last clone frees it.
            /// Making and freeing it each take a lock briefly.
            ///
            /// # Panics
            ///
            /// Past [the limits](crate::Metrics#limits).
            #[track_caller]
            fn default() -> Self {
                Self(SeriesCell::owned(Snapshot::owned))
            }
        }

        impl EncodeMetric for Counter<$number> {
            fn encode(&self, mut encoder: MetricEncoder<'_>) -> fmt::Result {
                let Some(total) = self.0.for_page() else { return Ok(()) };
                encoder.encode_counter::<NoLabelSet, _, u64>(&$shown(total), None)
            }

            fn metric_type(&self) -> MetricType {
                Self::TYPE
            }
        }

        impl Source for Counter<$number> {
            fn encode_at(&self, moment: &Moment, mut encoder: MetricEncoder<'_>) -> fmt::Result {
                encoder.encode_counter::<NoLabelSet, _, u64>(&$shown(moment.get(self.0.cell)), None)
            }
        }

        impl Metric for Counter<$number> {
            fn another(&self) -> Result<Self, Error> {
                self.0.another(Snapshot::counter).map(Self)
            }
        }
    };
}

counter_of!(u64, std::convert::identity);
counter_of!(f64, finite);
