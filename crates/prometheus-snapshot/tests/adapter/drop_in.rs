//! A cell is a gauge in prometheus-client's `Registry`, and a store is the batch that sets it.
//!
//! The batch moves one of a few counters of their `Family` as far, which it may have to make, and
//! observes 1 in a histogram. It also sets a series that is made for it and then removed, so that
//! series come and go during a scrape, and cells are reused all the time.

use std::fmt;
use std::hash::Hash;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use prims::bytemuck::cast;
use prims::sync::{Ordered, mark};
use prometheus_client::encoding::{EncodeMetric, MetricEncoder, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::family::{Family, MetricConstructor};
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Counter, Gauge, Histogram, Metrics, encode};

/// Unless `MOMENT`, pages are made outside `at_one_moment`. They then leave out the families, whose
/// read lock would be held over steps.
pub struct DropIn<const MOMENT: bool> {
    registry: Registry,
    cells: Vec<Gauge>,
    echoes: Series<[(&'static str, i64); 1], Counter>,
    /// By cell and by value.
    brief: Series<[(&'static str, i64); 2], Gauge>,
    ones: Histogram,
}

impl<const MOMENT: bool> super::Array for DropIn<MOMENT> {
    const ECHOES: bool = MOMENT;

    fn new(len: usize) -> Self {
        // It takes steps to make, and a model's threads cannot wait for that.
        let _ = Metrics::global();
        let (mut registry, echoes, brief) = (Registry::default(), Series::new(), Series::new());
        if MOMENT {
            registry.register("before", "", Pause("came to the families"));
            registry.register("echo", "", echoes.family.clone());
            registry.register("brief", "", brief.family.clone());
            registry.register("after", "", Pause("passed the families"));
        }
        let cells: Vec<Gauge> = (0..len).map(|_| Gauge::default()).collect();
        for (index, cell) in cells.iter().enumerate() {
            registry.register(format!("cell{index}"), "", cell.clone());
        }
        let ones = Histogram::new([]);
        registry.register("ones", "", ones.clone());
        Self { registry, cells, echoes, brief, ones }
    }

    fn store(&self, index: usize, value: i64, distance: i64) {
        let labels = [("cell", index.try_into().unwrap()), ("value", value)];
        let (echo, brief) = (self.echoes.get(&[("key", value & 3)]), self.brief.get(&labels));
        Metrics::global().apply(&[
            self.cells[index].setting(value),
            echo.adding(cast(distance)),
            brief.setting(value),
            self.ones.observing(1.0),
        ]);
        mark("applied the batch");
        pause();
        self.brief.family.remove(&labels);
    }

    fn page(&self) -> String {
        let mut page = String::with_capacity(1024);
        (if MOMENT { encode } else { text::encode })(&mut page, &self.registry).unwrap();
        let rest = |start| page.lines().filter_map(move |line: &str| line.strip_prefix(start));
        let sums = rest("ones_sum ").map(|sum| sum.trim_end_matches(".0"));
        assert!(sums.eq(rest("ones_count ")), "a histogram's sum and count disagree:\n{page}");
        for (labels, shown) in rest("brief{").map(|line| line.split_once("\"} ").unwrap()) {
            mark("showed a brief series");
            let is_own = shown == "0" || labels.rsplit('"').next() == Some(shown);
            assert!(is_own, "a series shows the value of another:\n{page}");
        }
        page
    }
}

/// Their `Family`, in which a model's thread takes no step. Others could not wait for its lock.
struct Series<S, M> {
    family: Family<S, M, Ready<M>>,
    ready: Ready<M>,
}

/// Hands over a metric that was made beforehand, if there is one.
#[derive(Clone, Debug, Default)]
struct Ready<M>(Arc<Mutex<Option<M>>>);

impl<M: Default> MetricConstructor<M> for Ready<M> {
    fn new_metric(&self) -> M {
        self.0.lock().unwrap().take().unwrap_or_default()
    }
}

impl<S: Clone + Hash + Eq, M: Clone + Default> Series<S, M> {
    fn new() -> Self {
        let ready = Ready::default();
        Self { family: Family::new_with_constructor(ready.clone()), ready }
    }

    fn get(&self, labels: &S) -> M {
        let made = (cfg!(snapshot_model) && self.family.get(labels).is_none()).then(M::default);
        *self.ready.0.lock().unwrap() = made;
        let metric = self.family.get_or_create_owned(labels);
        let _unused = self.ready.0.lock().unwrap().take();
        metric
    }
}

/// A metric that shows nothing. Reading a moment takes no step, so it lets others run in mid-page.
#[derive(Debug)]
struct Pause(&'static str);

impl EncodeMetric for Pause {
    fn encode(&self, _: MetricEncoder<'_>) -> fmt::Result {
        mark(self.0);
        pause();
        Ok(())
    }

    fn metric_type(&self) -> MetricType {
        MetricType::Gauge
    }
}

fn pause() {
    Ordered::new(0_u64).load(SeqCst);
}
