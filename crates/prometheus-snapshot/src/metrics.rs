//! The collector, which makes metrics and scrapes them.

use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use counter_snapshot::{Scanner, Snapshot};
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeLabelSet};
use prometheus_client::metrics::MetricType;

use crate::change::{self, Change};
use crate::counter::{self, Counter};
use crate::error::Error;
use crate::family::Family;
use crate::gauge::Gauge;
use crate::histogram::{self, Histogram};
use crate::list::List;
use crate::names::Names;
use crate::scrape::{Cut, Source};
use crate::text;

/// A set of metrics that are scraped at one moment. Clones are the same set.
///
/// Give a clone to `Registry::register_collector`, before or after making the metrics. Scrapes
/// queue among themselves, for as long as each takes to encode. Nothing else waits for one.
///
/// # Names
///
/// A name must match `[a-zA-Z_:][a-zA-Z0-9_:]*`, and a counter's leaves out `_total`. It must differ
/// from the others, also with the suffixes of the page: there cannot be both a histogram `x` and a
/// gauge `x_count`. Help may be any text.
///
/// A collector cannot see the rest of its registry. Keeping clear of the names of other metrics
/// there, and of the registry's own labels, is up to you.
///
/// # Limits
///
/// A set holds 2<sup>26</sup> values. A counter or a gauge is one, and a histogram two more than its
/// bounds. Making a metric allocates, and waits for other threads that are making one.
#[derive(Clone)]
pub struct Metrics {
    snapshot: Snapshot,
    shared: Arc<Shared>,
}

struct Shared {
    /// Held to push an entry.
    names: Mutex<Names>,
    /// A metric is here before its maker gets it.
    entries: List<Entry>,
    /// Held for the whole of a scrape, and for nothing else.
    scanner: Mutex<Scanner>,
}

struct Entry {
    name: String,
    help: String,
    escaped_help: String,
    kind: MetricType,
    source: Box<dyn Source>,
}

impl Metrics {
    /// A set with no metrics yet.
    #[must_use]
    #[expect(clippy::missing_panics_doc, reason = "it cannot")]
    pub fn new() -> Self {
        let snapshot = Snapshot::new();
        let scanner = Mutex::new(snapshot.scanner().expect("a new snapshot has no scanner"));
        let shared = Shared { names: Mutex::default(), entries: List::new(), scanner };
        Self { snapshot, shared: Arc::new(shared) }
    }

    /// Makes all the changes at one moment: a scrape shows all of them, or none. A metric may appear
    /// more than once.
    ///
    /// It is wait-free, but for what [a thread's first updates](crate#what-waits-or-allocates)
    /// allocate. A batch of more than 16 changes allocates too.
    ///
    /// # Panics
    ///
    /// If a metric belongs to another `Metrics`. Nothing has changed then.
    #[inline]
    #[track_caller]
    #[doc(alias = "batch", alias = "transaction")]
    pub fn apply(&self, changes: &[Change]) {
        change::apply(&self.snapshot, changes);
    }

    /// Adds a counter of whole numbers.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidName`] or [`Error::NameTaken`] if the name breaks [the rules](Self#names),
    /// and [`Error::NoRoom`] past [the limits](Self#limits).
    pub fn counter(&self, name: &str, help: &str) -> Result<Counter, Error> {
        self.add(name, help, counter::new)
    }

    /// Adds a counter of floats.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn float_counter(&self, name: &str, help: &str) -> Result<Counter<f64>, Error> {
        self.add(name, help, counter::new)
    }

    /// Adds a gauge that goes up and down.
    ///
    /// # Errors
    ///
    /// As [`counter`](Self::counter).
    pub fn gauge(&self, name: &str, help: &str) -> Result<Gauge, Error> {
        self.add(name, help, Gauge::new)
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
        let bounds = histogram::bounds(bounds)?;
        self.add(name, help, |snapshot| Histogram::new(snapshot, &bounds))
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
        self.add_family(name, help, counter::new)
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
        self.add_family(name, help, counter::new)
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
        self.add_family(name, help, Gauge::new)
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
        let bounds = histogram::bounds(bounds)?;
        self.add_family(name, help, move |snapshot| Histogram::new(snapshot, &bounds))
    }

    fn add_family<S, M: Source + Clone>(
        &self,
        name: &str,
        help: &str,
        make: impl Fn(&Snapshot) -> Result<M, Error> + Send + Sync + 'static,
    ) -> Result<Family<S, M>, Error>
    where
        S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    {
        self.add(name, help, |snapshot| {
            let snapshot = snapshot.clone();
            Family::new(M::metric_type(), move || make(&snapshot))
        })
    }

    fn add<M: Source + Clone>(
        &self,
        name: &str,
        help: &str,
        make: impl FnOnce(&Snapshot) -> Result<M, Error>,
    ) -> Result<M, Error> {
        let kind = M::metric_type();
        let mut names = self.shared.names.lock().unwrap_or_else(PoisonError::into_inner);
        names.check(name, kind)?;
        let metric = make(&self.snapshot)?;
        names.take(name, kind);
        self.shared.entries.push(Entry {
            name: name.to_owned(),
            help: help.to_owned(),
            escaped_help: text::escape(help),
            kind,
            source: Box::new(metric.clone()),
        });
        Ok(metric)
    }
}

impl Collector for Metrics {
    fn encode(&self, mut encoder: DescriptorEncoder<'_>) -> fmt::Result {
        let escape = text::leaves_help_to_us(&encoder);
        // If the page's writer panicked, it did so after a whole scan.
        let mut scanner = self.shared.scanner.lock().unwrap_or_else(PoisonError::into_inner);
        // The scan comes before any list is read, or a batch could show without a new series.
        let mut cut = Cut { view: scanner.scan(), buckets: Vec::new() };
        for entry in self.shared.entries.iter().filter(|entry| !entry.source.is_empty()) {
            let help = if escape { &entry.escaped_help } else { &entry.help };
            let metric = encoder.encode_descriptor(&entry.name, help, None, entry.kind)?;
            entry.source.encode(&mut cut, metric)?;
        }
        Ok(())
    }
}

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
