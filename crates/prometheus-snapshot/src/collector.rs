//! The collector, which makes metrics and scrapes them.

use std::fmt;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use counter_snapshot::Snapshot;
use prims::bytemuck::TransparentWrapper;
use prims::sync::{Global, Mutex, OnceLock};
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeLabelSet};
use prometheus_client::metrics::MetricType;

use crate::bounds::Bounds;
use crate::change::Change;
use crate::counter::Counter;
use crate::error::Error;
use crate::family::Family;
use crate::gauge::Gauge;
use crate::histogram::Histogram;
use crate::list::List;
use crate::names::{self, Names};
use crate::scrape::Store;
use crate::series::SeriesMap;
use crate::source::{Metric, Source};
use crate::text;

/// A set of metrics that change in batches, and are scraped at one moment. Clones are the same set.
///
/// Metrics that `default` or `new` made are in the [global](Self::global) set, and get their names
/// from prometheus-client's `Registry`. The constructors here make metrics that have checked names
/// and are never freed. To show those, give a clone of the set to `Registry::register_collector`,
/// before or after making them. Every encoder then shows them at one moment, with or without
/// [`at_one_moment`](crate::at_one_moment).
///
/// ```
/// use prometheus_client::registry::Registry;
/// use prometheus_snapshot::{Metrics, encode};
///
/// let (metrics, mut registry) = (Metrics::new(), Registry::default());
/// registry.register_collector(Box::new(metrics.clone()));
/// let in_flight = metrics.gauge("in_flight", "Requests being served.")?;
/// let finished = metrics.counter_family("finished", "Requests served.")?;
///
/// in_flight.inc();
/// metrics.apply(&[in_flight.adding(-1), finished.get_or_create(&[("status", 200)]).adding(1)]);
///
/// let mut page = String::new();
/// encode(&mut page, &registry)?;
/// assert!(page.contains("in_flight 0\n") && page.contains("finished_total{status=\"200\"} 1\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Names
///
/// A name must match `[a-zA-Z_:][a-zA-Z0-9_:]*`, and a counter's leaves out `_total`. It must differ
/// from the others, also with the suffixes of the page: there cannot be both a histogram `x` and a
/// gauge `x_count`. Help may be any text, and arrives as it was given, with no full stop added.
///
/// A collector cannot see the rest of its registry. Keeping clear of the names of other metrics
/// there, and of the registry's own labels, is up to you.
///
/// # Limits
///
/// A set holds 2<sup>26</sup> words. A counter takes one, or two if `default` made it. A gauge takes
/// 8, and a histogram of up to 13 bounds at most 16. Making a metric allocates, and waits for other
/// threads that are making one.
#[derive(Clone)]
pub struct Metrics {
    /// The store's, here so that a batch follows no other pointer.
    snapshot: Snapshot,
    shared: Arc<Shared>,
}

struct Shared {
    store: Store,
    /// Held to push an entry.
    names: Mutex<Names>,
    /// A metric is here before its maker gets it.
    entries: List<Entry>,
}

/// A name's help, which may be given after its metric is made.
pub(crate) type Help = Arc<OnceLock<String>>;

struct Entry {
    name: String,
    help: Help,
    kind: MetricType,
    source: Arc<dyn Source>,
}

impl Metrics {
    /// A set with no metrics yet.
    #[must_use]
    pub fn new() -> Self {
        Self::over(Store::new())
    }

    /// The set of all metrics that `default` or `new` made. Use it to [`apply`](Self::apply) a batch
    /// to them.
    #[inline]
    #[must_use]
    pub fn global() -> &'static Self {
        static GLOBAL: Global<Metrics> = Global::new();
        GLOBAL.get_or_init(|| Self::over(Store::global().clone()))
    }

    fn over(store: Store) -> Self {
        let snapshot = store.snapshot().clone();
        let shared = Shared { store, names: Mutex::default(), entries: List::new() };
        Self { snapshot, shared: Arc::new(shared) }
    }

    /// Makes all the changes at one moment: a scrape shows all of them, or none. A metric may appear
    /// more than once.
    ///
    /// It is wait-free, apart from the memory that it [may allocate](crate#guarantees). To change two
    /// series of one of prometheus-client's families, take them with `get_or_create_owned`. The result
    /// of its `get_or_create` holds the family's lock, so a second call can deadlock.
    ///
    /// # Panics
    ///
    /// If a metric belongs to another `Metrics`. Nothing has changed then.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a batch is fastest where its kinds are constants")]
    #[track_caller]
    #[doc(alias = "batch", alias = "transaction")]
    pub fn apply(&self, changes: &[Change]) {
        self.snapshot.apply(Change::peel_slice(changes));
    }

    /// Adds a counter of whole numbers.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidName`] or [`Error::NameTaken`] if the name breaks [the rules](Self#names),
    /// and [`Error::NoRoom`] past [the limits](Self#limits).
    pub fn counter(&self, name: &str, help: &str) -> Result<Counter, Error> {
        self.add(name, help, Counter::permanent)
    }

    /// Adds a counter of floats.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn float_counter(&self, name: &str, help: &str) -> Result<Counter<f64>, Error> {
        self.add(name, help, Counter::permanent)
    }

    /// Adds a gauge of whole numbers.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn gauge(&self, name: &str, help: &str) -> Result<Gauge, Error> {
        self.add(name, help, Gauge::permanent)
    }

    /// Adds a histogram with these upper bounds, and `+Inf` if that is not the last.
    ///
    /// Strict OpenMetrics has no place for a negative bound or sum, though Prometheus takes both.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter). Also [`Error::InvalidBound`] if a bound is NaN, minus infinity
    /// or not above the one before, and [`Error::NoRoom`] past [`Histogram::MAX_BOUNDS`].
    pub fn histogram(
        &self,
        name: &str,
        help: &str,
        bounds: impl IntoIterator<Item = f64>,
    ) -> Result<Histogram, Error> {
        let bounds = Arc::new(Bounds::checked(bounds)?);
        self.add(name, help, |store| Histogram::permanent(store, bounds))
    }

    /// Adds a family of counters of whole numbers.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn counter_family<S>(&self, name: &str, help: &str) -> Result<Family<S, Counter>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        self.add_family(name, help, Counter::permanent)
    }

    /// Adds a family of counters of floats.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn float_counter_family<S>(
        &self,
        name: &str,
        help: &str,
    ) -> Result<Family<S, Counter<f64>>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        self.add_family(name, help, Counter::permanent)
    }

    /// Adds a family of gauges.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn gauge_family<S>(&self, name: &str, help: &str) -> Result<Family<S, Gauge>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        self.add_family(name, help, Gauge::permanent)
    }

    /// Adds a family of histograms, which all have these bounds.
    ///
    /// # Errors
    ///
    /// As [`histogram`](Self::histogram).
    pub fn histogram_family<S>(
        &self,
        name: &str,
        help: &str,
        bounds: impl IntoIterator<Item = f64>,
    ) -> Result<Family<S, Histogram>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        let bounds = Arc::new(Bounds::checked(bounds)?);
        self.add_family(name, help, |store| Histogram::permanent(store, bounds))
    }

    fn add<M: Metric>(
        &self,
        name: &str,
        help: &str,
        make: impl FnOnce(&Store) -> Result<M, Error>,
    ) -> Result<M, Error> {
        names::check_metric(name, M::TYPE)?;
        self.add_source(name, given(help), M::TYPE, make).map(Arc::unwrap_or_clone)
    }

    fn add_family<S, M: Metric>(
        &self,
        name: &str,
        help: &str,
        make: impl FnOnce(&Store) -> Result<M, Error>,
    ) -> Result<Family<S, M>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        names::check_metric(name, M::TYPE)?;
        let series = self.add_source(name, given(help), M::TYPE, |it| SeriesMap::new(make(it)?))?;
        Ok(Family::new(M::TYPE, series))
    }

    /// Puts what `make` returns on the page, under a name that is known to be well formed.
    pub(crate) fn add_source<T: Source>(
        &self,
        name: &str,
        help: Help,
        kind: MetricType,
        make: impl FnOnce(&Store) -> Result<T, Error>,
    ) -> Result<Arc<T>, Error> {
        let Shared { store, names, entries } = &*self.shared;
        let mut names = names.lock();
        names.check_free(name, kind)?;
        let source = Arc::new(make(store)?);
        names.take(name, kind);
        entries.push(Entry { name: name.to_owned(), help, kind, source: source.clone() });
        Ok(source)
    }
}

fn given(help: &str) -> Help {
    let given = Help::default();
    given.get_or_init(|| help.to_owned());
    given
}

impl Collector for Metrics {
    fn encode(&self, mut encoder: DescriptorEncoder<'_>) -> fmt::Result {
        // The moment comes before any list is read, or a batch could show without a new series.
        let moment = self.shared.store.moment();
        for entry in self.shared.entries.iter().filter(|entry| !entry.source.is_empty()) {
            let help = text::help_for(&encoder, entry.help.get().map_or("", String::as_str));
            let metric = encoder.encode_descriptor(&entry.name, &help, None, entry.kind)?;
            entry.source.encode_at(&moment, metric)?;
        }
        Ok(())
    }
}

// No code of the user's runs while a set is being changed.
impl UnwindSafe for Metrics {}
impl RefUnwindSafe for Metrics {}

impl Default for Metrics {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Metrics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.shared.entries.iter().map(|entry| &entry.name).collect();
        f.debug_struct("Metrics").field("names", &names).finish_non_exhaustive()
    }
}
