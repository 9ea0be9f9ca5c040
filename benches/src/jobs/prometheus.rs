//! prometheus-snapshot, beside prometheus-client's own metrics and the same batches written by hand.

use std::hint::black_box;
use std::time::Duration;

use counter_snapshot::{Counter, Counters, Snapshot};
use prometheus_snapshot::Metrics;
use prometheus_snapshot::prometheus_client::encoding::text::encode;
use prometheus_snapshot::prometheus_client::metrics::{counter, family, gauge, histogram};
use prometheus_snapshot::prometheus_client::registry::Registry;

use super::histograms::BOUNDS;
use super::job::{Contender, Goal, Job, JobTarget, after_writes, per_call};
use crate::results::{Metric, Sample};
use crate::subject::Role;

const OURS: &str = "prometheus-snapshot";
const BY_HAND: &str = "counter-snapshot by hand";
const CLIENT: &str = "prometheus-client";

/// How many label sets a look-up chooses among.
const KNOWN: usize = 256;

type Labels = Vec<(String, String)>;
type ClientFamily = family::Family<Labels, counter::Counter>;

pub fn jobs() -> Vec<Job> {
    vec![inc(), observe(), finish(), look_up(), scrape(10_000), scrape(100_000)]
}

fn job(name: &'static str, description: &'static str, contenders: Vec<Contender>) -> Job {
    Job { name, description, value: "u64", cells: 1, writers: 1, contenders, targets: Vec::new() }
}

fn at_most(times: f64, other: &'static str) -> Vec<JobTarget> {
    vec![JobTarget { ours: OURS, goal: Goal::AtMost(times), other, metric: Metric::Nanos }]
}

/// A contender that times what `prepare` returns.
fn timed<F: FnMut(usize)>(name: &'static str, prepare: impl Fn() -> F + 'static) -> Contender {
    let role = match name {
        OURS => Role::Default,
        BY_HAND => Role::Limit,
        _ => Role::Peer,
    };
    Contender::new(name, role, move |time| vec![per_call(time, prepare())])
}

/// A latency, in each bucket by turns.
fn seconds(turn: usize) -> f64 {
    black_box(BOUNDS[turn % BOUNDS.len()])
}

/// A histogram, as a user of counter-snapshot would write it.
struct ByHand {
    snapshot: Snapshot,
    bounds: Vec<f64>,
    buckets: Counters<u64>,
    sum: Counter<f64>,
}

impl ByHand {
    fn new() -> Self {
        let snapshot = Snapshot::new();
        let buckets = snapshot.counters(BOUNDS.len() + 1).unwrap();
        Self { bounds: BOUNDS.into(), buckets, sum: snapshot.counter().unwrap(), snapshot }
    }

    fn bucket(&self, value: f64) -> Counter<u64> {
        self.buckets.at(self.bounds.partition_point(|&bound| bound < value))
    }
}

fn inc() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let counter = Metrics::new().counter("a", "").unwrap();
            move |_| black_box(&counter).inc()
        }),
        timed(BY_HAND, || {
            let snapshot = Snapshot::new();
            let held = (snapshot.counter::<u64>().unwrap(), snapshot);
            move |_| {
                let (counter, snapshot) = black_box(&held);
                snapshot.apply(&[counter.add(1)]);
            }
        }),
        timed(CLIENT, || {
            let counter: counter::Counter = counter::Counter::default();
            move |_| _ = black_box(&counter).inc()
        }),
    ];
    let description = "`inc` on a held counter, on one thread";
    Job { targets: at_most(1.2, BY_HAND), ..job("metric-inc", description, contenders) }
}

fn observe() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let latency = Metrics::new().histogram("a", "", BOUNDS).unwrap();
            move |turn| black_box(&latency).observe(seconds(turn))
        }),
        timed(BY_HAND, || {
            let latency = ByHand::new();
            move |turn| {
                let (latency, value) = (black_box(&latency), seconds(turn));
                latency.snapshot.apply(&[latency.bucket(value).add(1), latency.sum.add(value)]);
            }
        }),
        timed(CLIENT, || {
            let latency = histogram::Histogram::new(BOUNDS);
            move |turn| black_box(&latency).observe(seconds(turn))
        }),
    ];
    let description = "`observe` on a held histogram of 11 bounds, on one thread";
    let job = job("metric-observe", description, contenders);
    Job { value: "f64", cells: 13, targets: at_most(1.2, BY_HAND), ..job }
}

fn finish() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let metrics = Metrics::new();
            let latency = metrics.histogram("a", "", BOUNDS).unwrap();
            let (gauge, counter) = (metrics.gauge("b", ""), metrics.counter("c", ""));
            let held = (gauge.unwrap(), counter.unwrap(), latency, metrics);
            move |turn| {
                let (gauge, counter, latency, metrics) = black_box(&held);
                let timed = latency.observing(seconds(turn));
                metrics.apply(&[gauge.adding(-1), counter.adding(1), timed]);
            }
        }),
        timed(BY_HAND, || {
            let latency = ByHand::new();
            let (gauge, counter) = (latency.snapshot.counter(), latency.snapshot.counter());
            let held: (Counter<i64>, Counter<u64>, _) = (gauge.unwrap(), counter.unwrap(), latency);
            move |turn| {
                let ((gauge, counter, latency), value) = (black_box(&held), seconds(turn));
                let (bucket, sum) = (latency.bucket(value).add(1), latency.sum.add(value));
                latency.snapshot.apply(&[gauge.add(-1), counter.add(1), bucket, sum]);
            }
        }),
        timed(CLIENT, || {
            let (gauge, counter): (gauge::Gauge, counter::Counter) = Default::default();
            let held = (gauge, counter, histogram::Histogram::new(BOUNDS));
            move |turn| {
                let (gauge, counter, latency) = black_box(&held);
                gauge.dec();
                counter.inc();
                latency.observe(seconds(turn));
            }
        }),
    ];
    let description = "A gauge, a counter and a histogram change, on one thread. With \
        prometheus-client a scrape can come between them";
    Job { value: "f64", cells: 15, ..job("metric-batch", description, contenders) }
}

fn label_sets(count: usize) -> Vec<Labels> {
    let labels = |n| [("route", format!("/items/{}", n / 4)), ("status", format!("{}", n % 4))];
    (0..count).map(|n| labels(n).map(|(name, value)| (name.to_owned(), value)).into()).collect()
}

fn look_up() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let (family, sets) =
                (Metrics::new().counter_family("a", "").unwrap(), label_sets(KNOWN));
            move |turn| family.get_or_create(&sets[turn * 97 % KNOWN]).inc()
        }),
        timed(CLIENT, || {
            let (family, sets) = (ClientFamily::default(), label_sets(KNOWN));
            move |turn| _ = family.get_or_create(&sets[turn * 97 % KNOWN]).inc()
        }),
    ];
    let description = "`get_or_create` of two text labels, and `inc`, on one thread";
    Job { cells: KNOWN, ..job("metric-look-up", description, contenders) }
}

fn scrape(series: usize) -> Job {
    let contenders = vec![
        Contender::new(OURS, Role::Default, move |time| {
            let (metrics, mut registry) = (Metrics::new(), Registry::default());
            let family = metrics.counter_family("requests", "Requests.").unwrap();
            family.set_max_series(series);
            let sets = label_sets(series);
            let held: Vec<_> = sets.iter().map(|labels| family.get_or_create(labels)).collect();
            registry.register_collector(Box::new(metrics));
            scrapes(time, &registry, || held.iter().for_each(|counter| counter.inc()))
        }),
        Contender::new(CLIENT, Role::Peer, move |time| {
            let (family, mut registry) = (ClientFamily::default(), Registry::default());
            let sets = label_sets(series);
            let held: Vec<_> = sets.iter().map(|it| family.get_or_create_owned(it)).collect();
            registry.register("requests", "Requests", family);
            scrapes(time, &registry, || held.iter().for_each(|counter| _ = counter.inc()))
        }),
    ];
    let description = "OpenMetrics text for a family of m counters with two labels, all of which \
        have changed since the last scrape";
    let job = job("metric-scrape", description, contenders);
    Job { cells: series, targets: at_most(1.3, CLIENT), ..job }
}

/// Times scrapes into one buffer, each after `change`.
fn scrapes(time: Duration, registry: &Registry, change: impl Fn()) -> Vec<Sample> {
    let mut page = String::new();
    after_writes(time, change, || {
        page.clear();
        encode(&mut page, registry).unwrap();
    })
}
