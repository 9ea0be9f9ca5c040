//! The time of a batch.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};

use counter_snapshot::{Counter, Snapshot};
use metrics_exporter_prometheus::PrometheusBuilder;
use parking_lot::Mutex;
use prometheus_client::metrics::histogram::Histogram;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::rows::{FITS, OURS, job};
use crate::jobs::job::Goal::{AtMost, Beats};
use crate::jobs::job::{Contender, Job};
use crate::jobs::threads::{apart, sharing, writers};
use crate::subject::Role;
use crate::subjects::MUTEX;

const OURS_WRITER: &str = "counter-snapshot Writer";
const OURS_SPENT: &str = "counter-snapshot, budget 0";
const OURS_MIXED: &str = "counter-snapshot with gauges too";
const BARE: &str = "bare atomics";
const SHARDED: &str = "fast-telemetry";
const MUTEX_EACH: &str = "Mutex per thread";
const LIBRARIES: [&str; 3] = ["prometheus", "prometheus-client", "metrics"];

/// Of the jobs that choose their cells at random.
const CELLS: usize = 10_000;

/// How many random choices are made beforehand.
const CHOICES: usize = 1 << 16;

const BOUNDS: [f64; 11] = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];

pub fn jobs() -> Vec<Job> {
    let (near, far) = (AtMost(1.5), AtMost(2.0));
    let on_two = [(Beats(2.0), BARE), (AtMost(1.5), SHARDED)];
    let spent = [(AtMost(4.0), LIBRARIES[1])];
    vec![
        job("counter-add", "One thread adds 1 to a counter", 1, 1, lone_adders(), &[(near, BARE)]),
        job("counter-add-2", "Two threads add to one counter", 1, 2, adders(2), &on_two),
        job(
            "counter-add-far",
            "One thread adds 1 to the last of many counters",
            CELLS,
            1,
            far_adders(),
            &[(far, BARE)],
        ),
        job(
            "counter-random-1",
            "A batch adds to one random counter",
            CELLS,
            1,
            batches::<1>(),
            &[],
        ),
        job("counter-random-8", "A batch adds to 8 random counters", CELLS, 1, batches::<8>(), &[]),
        job(
            "counter-random-32",
            "A batch adds to 32 random counters",
            CELLS,
            1,
            batches::<32>(),
            &[],
        ),
        job(
            "counter-random-observe",
            "One thread observes into a random histogram, with a budget of 0",
            CELLS,
            1,
            random_observers(),
            &spent,
        ),
        job(
            "gauge-add",
            "One thread adds 1 to a gauge",
            1,
            1,
            gauge_adders(1),
            &[(AtMost(2.5), BARE)],
        ),
        job("gauge-add-2", "Two threads add to one gauge", 1, 2, gauge_adders(2), &[]),
        job(
            "gauge-set",
            "One thread sets a gauge. The bare atomic makes a `fetch_add`",
            1,
            1,
            setters(1),
            &[(AtMost(4.0), BARE)],
        ),
        job(
            "gauge-set-2",
            "Two threads set one gauge. The bare atomic makes a `fetch_add`",
            1,
            2,
            setters(2),
            &[],
        ),
    ]
}

fn add(
    entry: (&'static str, Role, usize),
    build: impl Fn() -> (Counter<u64>, Snapshot) + 'static,
) -> Contender {
    sharing(entry, build, |(counter, snapshot), _| snapshot.apply(&[counter.add(1)]))
}

fn bare(threads: usize) -> Contender {
    sharing((BARE, Role::Limit, threads), AtomicU64::default, |counter, _| {
        counter.fetch_add(1, Relaxed);
    })
}

/// Registers a metric with the `metrics` crate's Prometheus recorder.
fn recorded<M>(register: impl FnOnce() -> M) -> M {
    let recorder = PrometheusBuilder::new().build_recorder();
    metrics::with_local_recorder(&recorder, register)
}

fn adders(threads: usize) -> Vec<Contender> {
    let [prometheus, client, metrics] = LIBRARIES.map(|name| (name, Role::Peer, threads));
    let ours = || {
        let snapshot = Snapshot::new();
        (snapshot.counter::<u64>().expect(FITS), snapshot)
    };
    vec![
        add((OURS, Role::Default, threads), ours),
        writers(
            (OURS_WRITER, Role::Default, threads),
            ours,
            |(_, snapshot)| snapshot.writer(),
            |(counter, _), writer, _| writer.apply(&[counter.add(1)]),
        ),
        bare(threads),
        // Enough shards that two threads made one after the other never share one.
        sharing(
            (SHARDED, Role::Peer, threads),
            || fast_telemetry::Counter::new(16),
            |c, _| c.inc(),
        ),
        sharing((MUTEX, Role::Peer, threads), Mutex::<u64>::default, |sum, _| *sum.lock() += 1),
        apart((MUTEX_EACH, Role::Peer, threads), |sum: &Mutex<u64>, _| *sum.lock() += 1),
        sharing(prometheus, || prometheus::IntCounter::new("a", "b").expect(FITS), |c, _| c.inc()),
        sharing(client, <prometheus_client::metrics::counter::Counter>::default, |counter, _| {
            counter.inc();
        }),
        sharing(metrics, || recorded(|| metrics::counter!("a")), |counter, _| counter.increment(1)),
    ]
}

/// The extra rows show what a spent budget costs a counter, and that gauges cost it nothing.
fn lone_adders() -> Vec<Contender> {
    let spent = || {
        let snapshot = Snapshot::with_budget(0);
        (snapshot.counter().expect(FITS), snapshot)
    };
    let mixed = || {
        let snapshot = Snapshot::new();
        let (gauge, buckets) = (snapshot.gauge().expect(FITS), snapshot.buckets(12).expect(FITS));
        snapshot.apply(&[gauge.set(1_u64), buckets.observe(0, 1.0)]);
        (snapshot.counter().expect(FITS), snapshot)
    };
    let mut all = adders(1);
    all.extend([
        add((OURS_SPENT, Role::Default, 1), spent),
        add((OURS_MIXED, Role::Default, 1), mixed),
    ]);
    all
}

fn far_adders() -> Vec<Contender> {
    let ours = || {
        let snapshot = Snapshot::new();
        (snapshot.counters(CELLS).expect(FITS).at(CELLS - 1), snapshot)
    };
    vec![add((OURS, Role::Default, 1), ours), bare(1)]
}

/// The same random cells for every contender.
fn choices() -> Vec<usize> {
    let mut rng = StdRng::seed_from_u64(1);
    (0..CHOICES).map(|_| rng.random_range(0..CELLS)).collect()
}

fn batches<const LEN: usize>() -> Vec<Contender> {
    fn chosen<const LEN: usize>(choices: &[usize], turn: usize) -> [usize; LEN] {
        std::array::from_fn(|at| choices[(turn * LEN + at) % CHOICES])
    }

    let ours = |name, make: fn() -> Snapshot| {
        let build = move || {
            let snapshot = make();
            (snapshot.counters::<u64>(CELLS).expect(FITS), snapshot, choices())
        };
        sharing((name, Role::Default, 1), build, |(counters, snapshot, choices), turn| {
            snapshot.apply(&chosen::<LEN>(choices, turn).map(|cell| counters.at(cell).add(1)));
        })
    };
    let atomics = || ((0..CELLS).map(|_| AtomicU64::new(0)).collect::<Vec<_>>(), choices());
    let locked = || (Mutex::new(vec![0_u64; CELLS]), choices());
    vec![
        ours(OURS, Snapshot::new),
        ours(OURS_SPENT, || Snapshot::with_budget(0)),
        sharing((BARE, Role::Limit, 1), atomics, |(counters, choices), turn| {
            for cell in chosen::<LEN>(choices, turn) {
                counters[cell].fetch_add(1, Relaxed);
            }
        }),
        sharing((MUTEX, Role::Peer, 1), locked, |(counters, choices), turn| {
            let mut counters = counters.lock();
            for cell in chosen::<LEN>(choices, turn) {
                counters[cell] += 1;
            }
        }),
    ]
}

fn random_observers() -> Vec<Contender> {
    let value = |turn: usize| BOUNDS[turn % BOUNDS.len()];
    let ours = || {
        let snapshot = Snapshot::with_budget(0);
        let all: Vec<_> =
            (0..CELLS).map(|_| snapshot.buckets(BOUNDS.len() + 1).expect(FITS)).collect();
        (all, snapshot, choices())
    };
    let theirs = || ((0..CELLS).map(|_| Histogram::new(BOUNDS)).collect::<Vec<_>>(), choices());
    vec![
        sharing((OURS, Role::Default, 1), ours, move |(all, snapshot, choices), turn| {
            let bucket = BOUNDS.partition_point(|&bound| bound < value(turn));
            snapshot.apply(&[all[choices[turn % CHOICES]].observe(bucket, value(turn))]);
        }),
        sharing((LIBRARIES[1], Role::Peer, 1), theirs, move |(all, choices), turn| {
            all[choices[turn % CHOICES]].observe(value(turn));
        }),
    ]
}

fn gauge() -> (counter_snapshot::Gauge<u64>, Snapshot) {
    let snapshot = Snapshot::new();
    (snapshot.gauge().expect(FITS), snapshot)
}

fn gauge_adders(threads: usize) -> Vec<Contender> {
    let ours = (OURS, Role::Default, threads);
    vec![
        sharing(ours, gauge, |(gauge, snapshot), _| snapshot.apply(&[gauge.add(1)])),
        bare(threads),
    ]
}

fn setters(threads: usize) -> Vec<Contender> {
    let client = prometheus_client::metrics::gauge::Gauge::<i64, AtomicI64>::default;
    vec![
        sharing((OURS, Role::Default, threads), gauge, |(gauge, snapshot), turn| {
            snapshot.apply(&[gauge.set(turn as u64)]);
        }),
        bare(threads),
        sharing((LIBRARIES[1], Role::Peer, threads), client, |gauge, _| _ = gauge.set(1)),
    ]
}
