//! Our metrics in prometheus-client's `Registry` and `Family`: what a page reads, and when.

use std::cell::RefCell;
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{fmt, panic, thread};

use prometheus_client::encoding::{EncodeMetric, MetricEncoder, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::family::Family;
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Counter, Gauge, Histogram, Metrics, at_one_moment, encode};

use crate::{samples_of, text_of};

type Peer = [(&'static str, u32); 1];

const PEER: Peer = [("peer", 1)];

/// A metric that shows nothing, and runs some code when it is first encoded.
struct Meanwhile(Mutex<Option<Box<dyn FnOnce() + Send>>>);

impl EncodeMetric for Meanwhile {
    fn encode(&self, _: MetricEncoder<'_>) -> fmt::Result {
        let work = self.0.lock().unwrap().take();
        if let Some(work) = work {
            work();
        }
        Ok(())
    }

    fn metric_type(&self) -> MetricType {
        MetricType::Gauge
    }
}

impl fmt::Debug for Meanwhile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Meanwhile")
    }
}

#[derive(Clone, Debug, Default)]
struct Stats {
    first: Family<Peer, Counter>,
    total: Counter,
    last: Family<Peer, Gauge>,
}

impl Stats {
    /// A registry that runs `work` after `first`, and before the others.
    fn registry(&self, work: impl FnOnce(Self) + Send + 'static) -> Registry {
        let (mut registry, stats) = (Registry::default(), self.clone());
        registry.register("first", "", self.first.clone());
        registry.register("hook", "", Meanwhile(Mutex::new(Some(Box::new(|| work(stats))))));
        registry.register("all", "", self.total.clone());
        registry.register("last", "", self.last.clone());
        registry
    }

    fn count(&self) {
        let (first, last) = (self.first.get_or_create(&PEER), self.last.get_or_create(&PEER));
        Metrics::global().apply(&[first.adding(1), self.total.adding(1), last.adding(1)]);
    }
}

fn page(registry: &Registry) -> Vec<String> {
    let mut page = String::new();
    encode(&mut page, registry).unwrap();
    samples_of(&page)
}

fn counted(times: u32) -> [String; 3] {
    [r#"first_total{peer="1"}"#, "all_total", r#"last{peer="1"}"#].map(|it| format!("{it} {times}"))
}

#[test]
fn a_batch_in_mid_page_is_left_for_the_next() {
    let stats = Stats::default();
    stats.count();
    let registry = stats.registry(|stats| stats.count());
    assert_eq!(page(&registry), counted(1));
    assert_eq!(page(&registry), counted(2));
}

#[test]
fn a_batch_that_fills_a_skipped_family_is_left_out_with_its_new_series() {
    let registry = Stats::default().registry(|stats| stats.count());
    assert_eq!(page(&registry), ["all_total 0"]);
    assert_eq!(page(&registry), counted(1));
}

#[test]
fn a_series_that_is_cleared_and_set_again_in_mid_page_shows_no_false_zero() {
    let stats = Stats::default();
    stats.last.get_or_create(&PEER).set(7);
    let registry = stats.registry(|stats| {
        stats.last.clear();
        stats.last.get_or_create(&PEER).set(8);
    });
    assert_eq!(page(&registry), ["all_total 0"]);
    assert_eq!(page(&registry), ["all_total 0", r#"last{peer="1"} 8"#]);
}

#[test]
fn a_page_made_without_a_moment_has_each_series_as_it_is_then() {
    let stats = Stats::default();
    stats.count();
    let ([first, ..], [_, total, last]) = (counted(1), counted(2));
    assert_eq!(samples_of(&text_of(&stats.registry(|stats| stats.count()))), [first, total, last]);
}

/// A moment for each series would allocate a copy of all values, and take quadratic time.
#[test]
fn a_page_made_without_a_moment_takes_none() {
    let (family, mut registry) = (Family::<Peer, Counter>::default(), Registry::default());
    (0..500).for_each(|n| family.get_or_create(&[("peer", n)]).inc());
    registry.register("x", "", family);
    let mut page = String::with_capacity(1 << 16);
    let usage = testkit::alloc::measure(|| text::encode(&mut page, &registry).unwrap()).1;
    assert!(usage.allocations < 10, "{} allocations", usage.allocations);
    assert_eq!(page.matches("} 1\n").count(), 500);
}

#[test]
fn a_collector_can_read_and_scrape_in_mid_page() {
    let stats = Stats::default();
    stats.count();
    let registry = stats.registry(|stats| {
        stats.count();
        assert_eq!(stats.total.get(), 1);
        assert_eq!(page(&stats.registry(drop)), counted(1));
        let newer = Histogram::new([]);
        newer.observe(2.5);
        assert_eq!((newer.count(), newer.sum()), (1, 2.5));
    });
    assert_eq!(page(&registry), counted(1));
    assert_eq!(stats.total.get(), 2);
}

#[test]
fn a_stalled_scraper_delays_no_other() {
    let stats = Stats::default();
    stats.count();
    let registry = stats.registry(|stats| {
        let (done, wait) = mpsc::channel();
        thread::spawn(move || {
            stats.count();
            done.send((stats.total.get(), page(&stats.registry(drop)))).unwrap();
        });
        // The timeout only turns a deadlock into a failure.
        assert_eq!(wait.recv_timeout(Duration::from_mins(1)), Ok((2, counted(2).into())));
    });
    assert_eq!(page(&registry), counted(1));
}

#[test]
fn each_set_keeps_the_moment_of_its_first_read() {
    let (metrics, stats) = (Metrics::new(), Stats::default());
    let named = metrics.counter("named", "").unwrap();
    let mut registry = stats.registry(drop);
    registry.register_collector(Box::new(metrics));
    at_one_moment(|| {
        for _ in 0..2 {
            named.inc();
            stats.total.inc();
            assert_eq!((named.get(), stats.total.get()), (1, 0));
        }
        assert_eq!(page(&registry), ["all_total 0", "named_total 1"]);
    });
    assert_eq!(page(&registry), ["all_total 2", "named_total 2"]);
}

#[test]
fn a_panic_ends_the_moment() {
    let counter = <Counter>::default();
    assert!(panic::catch_unwind(|| at_one_moment(|| panic!("in a scrape"))).is_err());
    counter.inc();
    assert_eq!(counter.get(), 1);
}

#[test]
fn a_thread_local_destructor_can_scrape() {
    struct LastWords(Stats, mpsc::Sender<Vec<String>>);

    impl Drop for LastWords {
        fn drop(&mut self) {
            self.0.count();
            self.1.send(page(&self.0.registry(drop))).unwrap();
        }
    }

    thread_local!(static WORDS: RefCell<Option<LastWords>> = const { RefCell::new(None) });

    let (say, heard) = mpsc::channel();
    thread::spawn(|| {
        WORDS.set(Some(LastWords(Stats::default(), say)));
        at_one_moment(|| ());
    });
    assert_eq!(heard.recv().unwrap(), counted(1));
}

#[test]
fn removing_a_series_frees_its_cells() {
    let stats = Stats::default();
    let waits = Family::<Peer, _>::new_with_constructor(|| Histogram::new([1.0, 2.0]));
    let churn = |peers: std::ops::Range<u32>| {
        for peer in peers.map(|n| [("peer", n)]) {
            stats.first.get_or_create(&peer).inc();
            stats.last.get_or_create(&peer).dec();
            waits.get_or_create(&peer).observe(1.0);
            assert_eq!(stats.last.get_or_create(&peer).get(), -1);
            assert!(stats.first.remove(&peer) && stats.last.remove(&peer) && waits.remove(&peer));
        }
    };
    churn(0..100);
    // Kept cells would take over 3 MB. The margin is for those that other tests hand back.
    let bytes = testkit::alloc::measure(|| churn(100..10_000)).1.bytes;
    assert!(bytes < 1 << 20, "{bytes} bytes");
}

#[test]
fn new_tidies_bounds_and_panics_at_too_many() {
    let bounds = [2.0, f64::NAN, 0.0, f64::INFINITY, 2.0, -0.0, f64::NEG_INFINITY, -1.0];
    let mut registry = Registry::default();
    registry.register("x", "", Histogram::new(bounds));
    let buckets = ["-1.0", "-0.0", "2.0", "+Inf"].map(|le| format!("x_bucket{{le=\"{le}\"}} 0"));
    assert_eq!(page(&registry)[2..], buckets);

    let endless = panic::catch_unwind(|| Histogram::new(std::iter::repeat(f64::NAN))).unwrap_err();
    let expected = "the number of bounds is too large: got 65537, and the limit is 65536";
    assert_eq!(endless.downcast_ref::<String>().unwrap(), expected);
}
