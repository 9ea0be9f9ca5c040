//! Metrics of one name, told apart by their labels.
//!
//! # Invariants
//!
//! - A metric is in `series` before any caller can get it. So a scrape that lists the series after
//!   its scan finds every one that a batch in the cut has changed.
//! - No two entries of `series` are the same series to Prometheus, which would drop one.

use std::convert::Infallible;
use std::fmt;
use std::hash::Hash;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use prims::sync::Ordered;
use prometheus_client::encoding::{EncodeLabelSet, MetricEncoder};
use prometheus_client::metrics::MetricType;

use crate::error::Error;
use crate::labels::Labels;
use crate::map::Map;
use crate::scrape::{Cut, Source};

const DEFAULT_MAX_SERIES: u64 = 10_000;

/// A metric `M` for each label set `S` that is asked for. Clones are the same family.
///
/// [`Metrics::counter_family`](crate::Metrics::counter_family) and its like make one. `S` is any of
/// prometheus-client's label sets: a struct that derives `EncodeLabelSet`, or an array or a `Vec` of
/// pairs. Label values may hold any text. Sets that differ only in their order, or in labels with
/// empty values, share a series, since Prometheus cannot tell them apart.
///
/// # The limit
///
/// Series are never removed, so a family takes at most 10,000 label sets unless you
/// [say otherwise](Self::set_max_series). All later ones share one further series, so totals over the
/// family stay right. It has the label names of the family's first series (or the name `series`),
/// each with the value `__overflow__`. Label sets with a bad name share another, `__invalid__`.
///
/// ```
/// # use prometheus_client::{encoding::text::encode, registry::Registry};
/// # let (metrics, mut registry) = (prometheus_snapshot::Metrics::new(), Registry::default());
/// # registry.register_collector(Box::new(metrics.clone()));
/// let visits = metrics.counter_family("visits", "Visits, by user.")?;
/// visits.set_max_series(1);
/// for user in ["ann", "bob", "cat"] {
///     visits.get_or_create(&[("user", user)]).inc();
/// }
/// # let mut page = String::new();
/// # encode(&mut page, &registry)?;
/// assert!(page.contains(r#"visits_total{user="ann"} 1"#));
/// assert!(page.contains(r#"visits_total{user="__overflow__"} 2"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "CounterVec", alias = "GaugeVec", alias = "HistogramVec")]
pub struct Family<S, M>(Arc<Shared<S, M>>);

struct Shared<S, M> {
    kind: MetricType,
    make: Box<dyn Fn() -> Result<M, Error> + Send + Sync>,
    /// The most entries in `known`.
    limit: Ordered<u64>,
    /// What look-ups read.
    known: Map<S, M>,
    /// What scrapes read.
    series: Map<Labels, M>,
    /// Held to insert in either map.
    growing: Mutex<()>,
    overflow: Spill<M>,
    invalid: Spill<M>,
}

/// The series for label sets that cannot have their own.
struct Spill<M> {
    /// The value of each of its labels.
    value: &'static str,
    /// Made in advance, so that spilling cannot fail.
    spare: M,
    /// Its metric, once that is in `series`.
    shown: OnceLock<M>,
}

impl<S, M> Family<S, M>
where
    S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    M: Clone + Send + Sync,
{
    pub(crate) fn new(
        kind: MetricType,
        make: impl Fn() -> Result<M, Error> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let spill = |value| make().map(|spare| Spill { value, spare, shown: OnceLock::new() });
        Ok(Self(Arc::new(Shared {
            kind,
            limit: Ordered::new(DEFAULT_MAX_SERIES),
            known: Map::new(),
            series: Map::new(),
            growing: Mutex::new(()),
            overflow: spill("__overflow__")?,
            invalid: spill("__invalid__")?,
            make: Box::new(make),
        })))
    }

    /// The metric with these labels, which is made if there is none. If it cannot be, this returns
    /// one that is [shared](Self#the-limit) with other such label sets.
    ///
    /// Finding a metric costs what [`get`](Self::get) does. Making one allocates, and waits for
    /// other threads that add to this family, but never for a scrape. The result holds no lock:
    /// keep it as long as you like, or clone it.
    #[inline]
    pub fn get_or_create(&self, label_set: &S) -> &M {
        self.try_get_or_create(label_set).unwrap_or_else(|error| self.spill(&error))
    }

    /// As [`get_or_create`](Self::get_or_create), but says why a metric cannot be made.
    ///
    /// # Errors
    ///
    /// [`Error::TooManySeries`], [`Error::InvalidLabel`] or [`Error::NoRoom`].
    #[inline]
    pub fn try_get_or_create(&self, label_set: &S) -> Result<&M, Error> {
        self.get(label_set).map_or_else(|| self.create(label_set), Ok)
    }

    /// The metric that was made for this label set, if any.
    ///
    /// It is wait-free, and writes and allocates nothing. It hashes the label set, and visits about
    /// log₈ n of the family's n entries.
    #[inline]
    pub fn get(&self, label_set: &S) -> Option<&M> {
        self.0.known.get(label_set)
    }

    /// How many label sets the family takes. It starts at 10,000.
    #[must_use]
    #[expect(clippy::cast_possible_truncation, reason = "it was a `usize`")]
    pub fn max_series(&self) -> usize {
        self.0.limit.load(SeqCst) as usize
    }

    /// Changes how many label sets the family takes. Those that it has stay, and so does what was
    /// counted [past the limit](Self#the-limit).
    #[doc(alias = "cardinality", alias = "limit")]
    pub fn set_max_series(&self, limit: usize) {
        self.0.limit.store(limit as u64, SeqCst);
    }

    #[cold]
    fn create(&self, label_set: &S) -> Result<&M, Error> {
        let Shared { kind, make, known, series, .. } = &*self.0;
        // A flood of label sets past the limit takes no lock. The last place may have just gone to
        // this very one.
        if let Err(full) = self.check_room() {
            return self.get(label_set).ok_or(full);
        }
        let (key, labels) = (label_set.clone(), Labels::of(label_set.clone(), *kind)?);
        let _growing = self.lock();
        known.get_or_insert(key, || {
            self.check_room()?;
            series.get_or_insert(labels, make).cloned()
        })
    }

    fn check_room(&self) -> Result<(), Error> {
        let limit = self.max_series();
        if self.0.known.len() < limit { Ok(()) } else { Err(Error::TooManySeries { limit }) }
    }

    #[cold]
    fn spill(&self, error: &Error) -> &M {
        let Shared { series, overflow, invalid, .. } = &*self.0;
        let spill = if matches!(error, Error::InvalidLabel { .. }) { invalid } else { overflow };
        spill.shown.get_or_init(|| {
            let _growing = self.lock();
            let labels = Labels::all(series.iter().next().map(|(first, _)| first), spill.value);
            // A caller may have used these very labels, and then that series is the one.
            let spare = || Ok::<_, Infallible>(spill.spare.clone());
            let Ok(metric) = series.get_or_insert(labels, spare);
            metric.clone()
        })
    }

    fn lock(&self) -> MutexGuard<'_, ()> {
        // A label set's `Hash` or `Eq` can only panic before a map is changed.
        self.0.growing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Send + Sync + 'static, M: Source> Source for Family<S, M> {
    fn metric_type() -> MetricType {
        M::metric_type()
    }

    fn is_empty(&self) -> bool {
        self.0.series.len() == 0
    }

    fn encode(&self, cut: &mut Cut<'_>, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        let mut series = self.0.series.iter();
        series.try_for_each(|(labels, metric)| {
            metric.encode(cut, encoder.encode_family(labels.pairs())?)
        })
    }
}

impl<S, M> Clone for Family<S, M> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<S, M> fmt::Debug for Family<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family").field("type", &self.0.kind).finish_non_exhaustive()
    }
}
