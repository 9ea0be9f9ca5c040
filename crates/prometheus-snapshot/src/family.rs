//! Metrics of one name, told apart by their labels.

use std::fmt;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::MetricType;

use crate::error::Error;
use crate::labels::Labels;
use crate::series::SeriesMap;

/// A metric `M` for each label set `S` that is asked for. Clones are the same family.
///
/// [`Metrics::counter_family`](crate::Metrics::counter_family) and its like make one. Unlike
/// prometheus-client's `Family`, it looks a series up with no lock, checks the names of labels, and
/// limits its series. It cannot remove one.
///
/// `S` is any of prometheus-client's label sets: a struct that derives `EncodeLabelSet`, or an array
/// or a `Vec` of pairs. Label values may hold any text. Sets that differ only in their order, or in
/// labels with empty values, share a series, since Prometheus cannot tell them apart.
///
/// # The limit
///
/// A family makes at most 10,000 series unless you [say otherwise](Self::set_max_series). All later
/// label sets share one further series, so whatever is added or observed still counts in the family's
/// total. A `set` replaces that shared value, so it says little for gauges that are set. The series
/// has the label names of the family's first one (or the name `series`), each with the value
/// `__overflow__`. Label sets with a bad name share another, whose values are `__invalid__`.
///
/// Such a label set is not remembered, so a flood of them uses up no memory. Each use of one encodes
/// it again, which allocates but takes no lock. The same holds for other spellings of a series, such
/// as its labels in another order, once the family remembers as many of those as its limit.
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
pub struct Family<S, M> {
    kind: MetricType,
    series: Arc<SeriesMap<S, M>>,
}

impl<S, M> Family<S, M>
where
    S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    M: Clone + Send + Sync,
{
    pub(crate) fn new(kind: MetricType, series: Arc<SeriesMap<S, M>>) -> Self {
        Self { kind, series }
    }

    /// The metric with these labels, which is made if there is none. If it cannot be, this returns
    /// one that is [shared](Self#the-limit) with other such label sets.
    ///
    /// Finding a metric costs what [`get`](Self::get) does. Making one allocates, and waits for
    /// other threads that add to this family, but never for a scrape. The result holds no lock:
    /// keep it as long as you like, or clone it.
    #[inline]
    pub fn get_or_create(&self, label_set: &S) -> &M {
        self.get(label_set).unwrap_or_else(|| self.create_or_spill(label_set))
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

    /// The metric of this label set, if the family [remembers](Self#the-limit) it.
    ///
    /// It is wait-free, and writes and allocates nothing. It usually hashes the label set once and
    /// compares it once. Label sets that were crafted to collide cost about 20 comparisons, and a
    /// second hash by the standard library's hasher.
    #[inline]
    pub fn get(&self, label_set: &S) -> Option<&M> {
        self.series.get(label_set)
    }

    /// How many series the family makes at most. It starts at 10,000.
    #[must_use]
    pub fn max_series(&self) -> usize {
        self.series.limit()
    }

    /// Changes how many series the family makes at most. Those that it has stay, and so does what
    /// was counted [past the limit](Self#the-limit).
    #[doc(alias = "cardinality", alias = "limit")]
    pub fn set_max_series(&self, limit: usize) {
        self.series.set_limit(limit);
    }

    #[cold]
    fn create_or_spill(&self, label_set: &S) -> &M {
        self.create(label_set).unwrap_or_else(|error| self.series.spill(&error))
    }

    #[cold]
    fn create(&self, label_set: &S) -> Result<&M, Error> {
        // One clone is first lent to an encoder, which takes nothing borrowed, and then kept.
        let key = Arc::new(label_set.clone());
        let labels = Labels::of(Arc::clone(&key), self.kind)?;
        self.series.create(Arc::unwrap_or_clone(key), labels)
    }
}

// A label set's own code can only panic while the family is whole.
impl<S, M> UnwindSafe for Family<S, M> {}
impl<S, M> RefUnwindSafe for Family<S, M> {}

impl<S, M> Clone for Family<S, M> {
    fn clone(&self) -> Self {
        Self { kind: self.kind, series: Arc::clone(&self.series) }
    }
}

impl<S, M> fmt::Debug for Family<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family").field("type", &self.kind).finish_non_exhaustive()
    }
}
