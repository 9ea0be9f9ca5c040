//! The recorder for the `metrics` facade.
//!
//! Each macro call looks up a name, and then its labels among that name's series. Neither look-up
//! takes a lock or writes anything.

mod handles;
mod key;
mod raisable;

use std::collections::HashMap;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use metrics::{Key, KeyName, Metadata, SharedString, Unit};
use prims::sync::{Mutex, MutexGuard};
use prometheus_client::collector::Collector;
use prometheus_client::encoding::DescriptorEncoder;
use prometheus_client::metrics::MetricType;

use self::handles::{Handle, Series};
use self::key::{SeriesKey, family_name, sample_name};
use self::raisable::Raisable;
use crate::bounds::Bounds;
use crate::collector::{Help, Metrics};
use crate::counter::Counter;
use crate::error::Error;
use crate::family::Family;
use crate::gauge::Gauge;
use crate::histogram::Histogram;
use crate::map::Map;
use crate::scrape::Store;
use crate::series::{DEFAULT_LIMIT, SeriesMap};
use crate::source::Metric;

/// Records what the macros of the [`metrics`] crate report, and is a collector for
/// prometheus-client's `Registry`. Clones are the same recorder. It needs the feature `metrics`.
///
/// Every page shows all its metrics at one moment. Histograms take fixed memory, and there is no
/// upkeep to run.
///
/// ```
/// use prometheus_client::registry::Registry;
/// use prometheus_snapshot::{Recorder, encode};
///
/// let recorder = Recorder::new([0.01, 0.1, 1.0])?;
/// recorder.set_bounds("body.bytes", [1e3, 1e6])?;
/// let mut registry = Registry::default();
/// registry.register_collector(Box::new(recorder.clone()));
/// metrics::set_global_recorder(recorder)?;
///
/// metrics::counter!("requests", "route" => "/").increment(1);
/// metrics::histogram!("body.bytes").record(512);
///
/// let mut page = String::new();
/// encode(&mut page, &registry)?;
/// assert!(page.contains("requests_total{route=\"/\"} 1\n"));
/// assert!(page.contains("body_bytes_bucket{le=\"1000.0\"} 1\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Names and labels
///
/// Names, labels and descriptions may be any text. Each character that Prometheus does not allow in
/// a name becomes `_`, and names or label sets that are then equal share their series.
///
/// - A name belongs to the kind of metric that used it first, and so do its suffixes, as in
///   [`Metrics`](Metrics#names). Updates of another kind under that name are dropped. The page then
///   shows `recorder_refused{kind="..",name=".."} 1`.
/// - Each name has at most 10,000 series, unless you [say otherwise](Self::set_max_series). Later
///   label sets share one whose values are `__overflow__`, as in a [`Family`](Family#the-limit).
///   Calls of `set` and `absolute` act on that shared value.
/// - A label set goes to a series whose values are `__invalid__` if it repeats a name, has a name
///   that starts with `__`, or has `le` in a histogram.
/// - The number of names has no limit, so take them from the program and not from its clients.
/// - A collector cannot see the rest of its registry. **If the registry has a label or a metric of
///   the same name as a recorded one, the page repeats it, and is invalid.** So give the recorder a
///   registry with no labels, and have Prometheus add them as target labels. If other metrics share
///   the page, register them under a prefix of their own.
///
/// # What differs from metrics-exporter-prometheus
///
/// Given the same bounds, the same macro calls give the same samples. The rules above are the
/// exception, where the exporter writes repeated or unlimited series, and so are these.
///
/// | With the exporter | With this recorder |
/// |---|---|
/// | A counter's name gets `_total` only with `with_recommended_naming`. | It always ends in `_total`. **A query for a counter that lacked the suffix must add it.** |
/// | A histogram with no bounds is a summary, and bounds can be set by prefix or suffix. | There are no summaries, and bounds are set by whole name. |
/// | A unit can be added to the name. | Units are ignored. |
/// | Idle series can expire. | Series are never removed. |
/// | It can serve or push its page, and add global labels. | You serve the page, and Prometheus adds its target's labels. |
/// | A recorded NaN or infinity stays in the sum. | It is counted, and left out of the sum. |
/// | A backslash in a label value or a description may be taken for an escape. | Text arrives unchanged. |
/// | Floats are added in one sequence, and a bound of one reads `le="1"`. | The last digits of a sum may differ. OpenMetrics text has `le="1.0"`, and `prometheus_text` has `le="1"`. |
///
/// # What waits or allocates
///
/// Updates are wait-free, as those of the [crate's own metrics](crate#guarantees) are, and so is
/// the macros' look-up of a series that the thread has used before. A counter's `absolute` is the
/// exception: it reads the total, and waits for other readers and for other calls of `absolute` on
/// the same series. Describing a metric takes a lock, and so does the first use of a name or a
/// series.
///
/// The facade counts references to each handle. So that threads do not share that count, a series
/// has up to 31 handles of 128 bytes, which threads take in turn.
#[derive(Clone)]
pub struct Recorder(Arc<Shared>);

struct Shared {
    metrics: Metrics,
    counters: ByName<Raisable>,
    gauges: ByName<Gauge<f64>>,
    histograms: ByName<Histogram>,
    refused: Family<[(&'static str, String); 2], Gauge>,
    /// Also held to insert a name.
    settings: Mutex<Settings>,
}

/// The series of each name, both as it was given and as its samples have it. A name that was
/// refused has none.
type ByName<M> = Map<String, Option<Arc<SeriesOfName<M>>>>;

type SeriesOfName<M> = SeriesMap<SeriesKey<Key>, Series<M>>;

/// Its maps are by the names that samples have.
struct Settings {
    default_bounds: Arc<Bounds>,
    bounds: HashMap<String, Arc<Bounds>>,
    help: HashMap<String, Help>,
    max_series: usize,
}

impl Recorder {
    /// A recorder whose histograms have these upper bounds, and `+Inf` if that is not the last.
    ///
    /// # Errors
    ///
    /// If the bounds are such as [`Metrics::histogram`] refuses.
    pub fn new(bounds: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let settings = Settings {
            default_bounds: Arc::new(Bounds::checked(bounds)?),
            bounds: HashMap::new(),
            help: HashMap::new(),
            max_series: DEFAULT_LIMIT,
        };
        let metrics = Metrics::new();
        let help = "Metrics whose updates are dropped, as their name was taken or memory ran out.";
        Ok(Self(Arc::new(Shared {
            counters: Map::new(),
            gauges: Map::new(),
            histograms: Map::new(),
            refused: metrics.gauge_family("recorder_refused", help)?,
            settings: Mutex::new(settings),
            metrics,
        })))
    }

    /// Gives the histograms called `name` bounds of their own. Call it before their first use.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and [`Error::NameTaken`] if there is such a histogram already.
    #[doc(alias = "buckets", alias = "set_buckets_for_metric")]
    pub fn set_bounds(
        &self,
        name: &str,
        bounds: impl IntoIterator<Item = f64>,
    ) -> Result<(), Error> {
        let (bounds, name) = (Bounds::checked(bounds)?, sample_name(name, MetricType::Histogram));
        let mut settings = self.settings();
        if self.0.histograms.find(&name).is_some() {
            return Err(Error::NameTaken { by: name.clone(), name });
        }
        settings.bounds.insert(name, Arc::new(bounds));
        Ok(())
    }

    /// Changes how many series each name may have, as [`Family::set_max_series`] does. It applies
    /// to the names in use, and to later ones.
    #[doc(alias = "cardinality", alias = "limit")]
    pub fn set_max_series(&self, limit: usize) {
        fn set_in<M: Metric>(names: &ByName<M>, limit: usize) {
            names.iter().flat_map(|(_, series)| series).for_each(|series| series.set_limit(limit));
        }

        let mut settings = self.settings();
        settings.max_series = limit;
        set_in(&self.0.counters, limit);
        set_in(&self.0.gauges, limit);
        set_in(&self.0.histograms, limit);
    }

    /// The first description of a name stays.
    fn describe(&self, name: &KeyName, kind: MetricType, description: SharedString) {
        let name = sample_name(name.as_str(), kind);
        self.settings().help.entry(name).or_default().get_or_init(|| description.into_owned());
    }

    /// This thread's handle for `key`, unless its name is refused. `make` makes a name's first metric.
    #[inline]
    fn handle<M: Metric>(
        &self,
        names: &ByName<M>,
        key: &Key,
        make: fn(&Store, &Arc<Bounds>) -> Result<M, Error>,
    ) -> Option<Arc<Handle<M>>> {
        let of_name = match names.find(key.name()) {
            Some((_, series)) => series.as_deref()?,
            None => self.add_name(names, key.name(), make)?,
        };
        Some(of_name.get(&SeriesKey(key)).unwrap_or_else(|| add_series(of_name, key)).handle())
    }

    #[cold]
    fn add_name<'a, M: Metric>(
        &self,
        names: &'a ByName<M>,
        given: &str,
        make: fn(&Store, &Arc<Bounds>) -> Result<M, Error>,
    ) -> Option<&'a SeriesOfName<M>> {
        let Shared { metrics, refused, .. } = &*self.0;
        let (name, mut settings) = (sample_name(given, M::TYPE), self.settings());
        let series = get_or_insert(names, &name, || {
            let help = Arc::clone(settings.help.entry(name.clone()).or_default());
            let bounds = settings.bounds.get(&name).unwrap_or(&settings.default_bounds);
            let added = metrics.add_source(family_name(&name, M::TYPE), help, M::TYPE, |store| {
                let series = SeriesMap::new(Series::new(make(store, bounds)?))?;
                series.set_limit(settings.max_series);
                Ok(series)
            });
            if added.is_err() {
                let labels = [("kind", M::TYPE.as_str().to_owned()), ("name", name.clone())];
                refused.get_or_create(&labels).inc();
            }
            added.ok()
        });
        get_or_insert(names, given, || series.clone()).as_deref()
    }

    fn settings(&self) -> MutexGuard<'_, Settings> {
        self.0.settings.lock()
    }
}

fn get_or_insert<'a, V: Send + Sync>(
    names: &'a Map<String, V>,
    name: &str,
    make: impl FnOnce() -> V,
) -> &'a V {
    match names.find(name) {
        Some((_, value)) => value,
        None => names.at(names.insert(name.to_owned(), make())),
    }
}

#[cold]
fn add_series<'a, M: Metric>(of_name: &'a SeriesOfName<M>, key: &Key) -> &'a Series<M> {
    key::labels(key, M::TYPE)
        .and_then(|labels| of_name.create(SeriesKey(key.to_retained()), labels))
        .unwrap_or_else(|error| of_name.spill(&error))
}

impl metrics::Recorder for Recorder {
    fn describe_counter(&self, name: KeyName, _: Option<Unit>, description: SharedString) {
        self.describe(&name, MetricType::Counter, description);
    }

    fn describe_gauge(&self, name: KeyName, _: Option<Unit>, description: SharedString) {
        self.describe(&name, MetricType::Gauge, description);
    }

    fn describe_histogram(&self, name: KeyName, _: Option<Unit>, description: SharedString) {
        self.describe(&name, MetricType::Histogram, description);
    }

    fn register_counter(&self, key: &Key, _: &Metadata<'_>) -> metrics::Counter {
        let handle = self
            .handle(&self.0.counters, key, |store, _| Counter::permanent(store).map(Raisable::new));
        handle.map_or_else(metrics::Counter::noop, Into::into)
    }

    fn register_gauge(&self, key: &Key, _: &Metadata<'_>) -> metrics::Gauge {
        let handle = self.handle(&self.0.gauges, key, |store, _| Gauge::permanent(store));
        handle.map_or_else(metrics::Gauge::noop, Into::into)
    }

    fn register_histogram(&self, key: &Key, _: &Metadata<'_>) -> metrics::Histogram {
        let handle = self.handle(&self.0.histograms, key, |store, bounds| {
            Histogram::permanent(store, Arc::clone(bounds))
        });
        handle.map_or_else(metrics::Histogram::noop, Into::into)
    }
}

impl Collector for Recorder {
    fn encode(&self, encoder: DescriptorEncoder<'_>) -> fmt::Result {
        self.0.metrics.encode(encoder)
    }
}

// No code of the user's runs while a recorder is being changed.
impl UnwindSafe for Recorder {}
impl RefUnwindSafe for Recorder {}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Recorder").field(&self.0.metrics).finish()
    }
}
