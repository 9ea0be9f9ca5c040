//! Values, alone and in batches.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use openmetrics_parser::{HistogramValue, OpenMetricsValue};
use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::{counter, family, gauge, histogram};
use prometheus_client::registry::Registry;
use prometheus_snapshot::Metrics;

use crate::page::{Page, buckets};
use crate::{Pairs, pairs, registry, scrape, text_of};

pub fn histogram_of<'a>(page: &'a Page, name: &str) -> &'a HistogramValue {
    match page.series(name).next() {
        Some((_, OpenMetricsValue::Histogram(histogram))) => histogram,
        other => panic!("{name} is {other:?}"),
    }
}

#[test]
fn the_page_is_that_of_prometheus_clients_own_metrics() {
    let [mut ours, mut theirs] = [(); 2].map(|()| {
        Registry::with_prefix_and_labels("app", [("zone".into(), "b".into())].into_iter())
    });
    let metrics = Metrics::new();
    ours.register_collector(Box::new(metrics.clone()));

    // Makes a metric on both sides, and runs the same code on each.
    macro_rules! both {
        ($make:ident $(::<$labels:ty>)? ($($bounds:expr)?), $theirs:expr, |$it:ident| $work:block) => {
            let name = stringify!($make);
            let $it = metrics.$make$(::<$labels>)?(name, "Help." $(, $bounds)?).unwrap();
            $work
            let $it = $theirs;
            $work
            theirs.register(name, "Help", $it);
        };
    }
    let (bounds, set) = ([-1.0, 0.5, 2.0, f64::INFINITY], pairs([("a", "\"1\""), ("b", "")]));
    both!(counter(), <counter::Counter>::default(), |it| {
        it.inc();
        it.clone().inc_by(u64::MAX - 1);
    });
    both!(float_counter(), counter::Counter::<f64>::default(), |it| {
        it.inc();
        it.inc_by(0.25);
    });
    both!(gauge(), <gauge::Gauge>::default(), |it| {
        it.inc();
        it.inc_by(20);
        it.dec_by(300);
        it.dec_by(i64::MIN);
        it.dec();
    });
    both!(histogram(bounds), histogram::Histogram::new(bounds), |it| {
        for value in [-3.0, -1.0, 0.0, 0.5, 0.75, 2.0, 2.5] {
            it.observe(value);
        }
    });
    both!(counter_family::<Pairs>(), family::Family::<Pairs, counter::Counter>::default(), |it| {
        it.get_or_create(&set).inc();
        it.get(&set).unwrap().inc();
    });
    let floats = family::Family::<Pairs, counter::Counter<f64>>::default();
    both!(float_counter_family::<Pairs>(), floats, |it| {
        assert!(it.get(&set).is_none());
    });
    both!(gauge_family::<Pairs>(), family::Family::<Pairs, gauge::Gauge>::default(), |it| {
        it.get_or_create(&Vec::new()).dec();
    });
    let histograms =
        family::Family::<Pairs, _, _>::new_with_constructor(|| histogram::Histogram::new([]));
    both!(histogram_family::<Pairs>([]), histograms, |it| {
        it.get_or_create(&set).observe(7.0);
    });

    assert_eq!(text_of(&ours), text_of(&theirs));
    let [ours, theirs] = [ours, theirs].map(|registry| {
        let mut text = String::new();
        prometheus_text::encode(&mut text, &registry).unwrap();
        text
    });
    assert_eq!(ours, theirs);
    assert!(ours.contains("app_histogram_bucket{zone=\"b\",le=\"0.5\"} 4\n"), "{ours}");
}

#[test]
fn nan_and_infinities_are_counted_and_spoil_no_sum() {
    let metrics = Metrics::new();
    let (histogram, counter) =
        (metrics.histogram("h", "", [1.0, 2.0]), metrics.float_counter("c", ""));
    let (histogram, counter) = (histogram.unwrap(), counter.unwrap());
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1.5] {
        histogram.observe(value);
        counter.inc_by(value);
        metrics.apply(&[histogram.observing(value), counter.adding(value), counter.adding(-1.0)]);
    }
    let page = scrape(&metrics);
    let read = histogram_of(&page, "h");
    assert_eq!((buckets(read), read.count), (vec![2, 4, 8], Some(8)));
    assert_eq!((read.sum.unwrap().as_i64(), page.total("c")), (Some(3), 3));
}

#[test]
fn a_sum_that_overflows_stays_readable() {
    let metrics = Metrics::new();
    let (histogram, counter) = (metrics.histogram("h", "", []), metrics.float_counter("c", ""));
    let changes = [histogram.unwrap().observing(f64::MAX), counter.unwrap().adding(f64::MAX)];
    metrics.apply(&changes.repeat(2));
    assert_eq!(histogram_of(&scrape(&metrics), "h").sum.map(|sum| sum.as_f64()), Some(f64::MAX));
}

#[test]
fn sums_that_overflow_in_opposite_directions_stay_readable() {
    let metrics = Metrics::new();
    let histogram = metrics.histogram("h", "", []).unwrap();
    // This thread keeps its shard, so the other has one of its own.
    (0..2).for_each(|_| histogram.observe(f64::MAX));
    thread::scope(|scope| _ = scope.spawn(|| (0..2).for_each(|_| histogram.observe(f64::MIN))));
    let page = text_of(&registry(&metrics));
    assert!(page.contains("h_sum 1.7976931348623157e308\nh_count 4\n"), "{page}");
}

#[test]
fn a_batch_of_any_length_is_whole_and_does_not_allocate() {
    let metrics = Metrics::new();
    let change = metrics.histogram("h", "", [1.0]).unwrap().observing(2.0);
    metrics.apply(&[change]);
    let mut expected = 1;
    for len in 0..20 {
        let batch = vec![change; len];
        let ((), usage) = testkit::alloc::measure(|| metrics.apply(&batch));
        assert_eq!(usage.allocations, 0, "{len} changes");
        expected += i64::try_from(len).unwrap();
        let page = scrape(&metrics);
        let sum = histogram_of(&page, "h").sum.unwrap().as_i64();
        assert_eq!((page.total("h"), sum), (expected, Some(2 * expected)));
    }
}

#[test]
fn a_batch_with_a_foreign_metric_panics_and_changes_nothing() {
    let metrics = Metrics::new();
    let [own, foreign] = [&metrics, &Metrics::new()].map(|it| it.counter("c", "").unwrap());
    let batch = AssertUnwindSafe(|| metrics.apply(&[own.adding(10), foreign.adding(10)]));
    assert!(panic::catch_unwind(batch).is_err());
    own.inc();
    assert_eq!(scrape(&metrics).total("c"), 1);
}
