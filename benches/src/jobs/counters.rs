//! counter-snapshot beside atomics, locks and three metrics libraries.
//!
//! Each operation gets its state through `black_box`, so that it finds its cells afresh every time.
#![expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]

use std::hint::black_box;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use counter_snapshot::Snapshot;
use metrics_exporter_prometheus::PrometheusBuilder;
use parking_lot::Mutex;

use super::job::Goal::{self, AtMost, Beats};
use super::job::{Contender, Job, JobTarget, after_writes};
use super::threads::{apart, sharing, writers};
use crate::alloc;
use crate::results::Metric;
use crate::subject::Role;
use crate::subjects::MUTEX;

const OURS: &str = "counter-snapshot";
const OURS_WRITER: &str = "counter-snapshot Writer";
const BARE: &str = "bare atomics";
const PLAIN: &str = "plain counters per thread";
const MUTEX_EACH: &str = "Mutex per thread";
const LIBRARIES: [&str; 3] = ["prometheus", "prometheus-client", "metrics"];

const MANY: usize = 65_536;

const FITS: &str = "the sizes and names are valid";

pub fn jobs() -> Vec<Job> {
    vec![
        job(
            "counter-add",
            "One thread adds 1 to a counter",
            1,
            1,
            adders(1),
            &[(AtMost(1.5), BARE)],
        ),
        job(
            "counter-add-2",
            "Two threads add to one counter",
            1,
            2,
            adders(2),
            &[(Beats(2.0), BARE)],
        ),
        job(
            "counter-scan-8",
            "The totals of two writers, after they have changed 8 cells",
            MANY,
            1,
            scanners(8),
            &[(Beats(15.0), MUTEX)],
        ),
        job(
            "counter-scan-all",
            "The totals of two writers, after each has changed every cell",
            MANY,
            1,
            scanners(MANY),
            &[(AtMost(4.0), MUTEX_EACH)],
        ),
        memory(16, 16 << 10),
        memory(MANY, 48 * 8 * MANY),
    ]
}

fn job(
    name: &'static str,
    description: &'static str,
    cells: usize,
    writers: usize,
    contenders: Vec<Contender>,
    goals: &[(Goal, &'static str)],
) -> Job {
    let target = |&(goal, other)| JobTarget { ours: OURS, goal, other, metric: Metric::Nanos };
    let targets = goals.iter().map(target).collect();
    Job { name, description, value: "u64", cells, writers, contenders, targets }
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
        sharing((OURS, Role::Default, threads), ours, |(counter, snapshot), _| {
            snapshot.apply(&[counter.add(1)]);
        }),
        writers(
            (OURS_WRITER, Role::Default, threads),
            ours,
            |(_, snapshot)| snapshot.writer(),
            |(counter, _), writer, _| writer.apply(&[counter.add(1)]),
        ),
        sharing((BARE, Role::Limit, threads), AtomicU64::default, |counter, _| {
            counter.fetch_add(1, Relaxed);
        }),
        sharing((MUTEX, Role::Peer, threads), Mutex::<u64>::default, |sum, _| *sum.lock() += 1),
        apart((MUTEX_EACH, Role::Peer, threads), |sum: &Mutex<u64>, _| *sum.lock() += 1),
        sharing(prometheus, || prometheus::IntCounter::new("a", "b").expect(FITS), |c, _| c.inc()),
        sharing(client, <prometheus_client::metrics::counter::Counter>::default, |counter, _| {
            counter.inc();
        }),
        sharing(metrics, || recorded(|| metrics::counter!("a")), |counter, _| counter.increment(1)),
    ]
}

fn scanners(touched: usize) -> Vec<Contender> {
    let cells = move || (0..MANY).step_by(MANY / touched);
    let write = move |shard: &Mutex<Vec<u64>>| {
        let mut shard = shard.lock();
        cells().for_each(|cell| shard[cell] += 1);
    };
    let ours = move |time| {
        let snapshot = Snapshot::new();
        let counters = snapshot.counters::<u64>(MANY).expect(FITS);
        let changes: Vec<_> = cells().map(|cell| counters.at(cell).add(1)).collect();
        let mut writers = [snapshot.writer(), snapshot.writer()];
        writers.iter_mut().for_each(counter_snapshot::Writer::reserve);
        let mut scanner = snapshot.scanner().expect("there is no other");
        let write = || writers.iter_mut().for_each(|writer| writer.apply(&changes));
        after_writes(time, write, || _ = black_box(scanner.scan()))
    };
    let one_lock = move |time| {
        let (shared, mut totals) = (Mutex::new(vec![0; MANY]), vec![0; MANY]);
        after_writes(time, || write(&shared), || black_box(&mut totals).clone_from(&shared.lock()))
    };
    let lock_each = move |time| {
        let (shards, mut totals) = ([(); 2].map(|()| Mutex::new(vec![0; MANY])), vec![0; MANY]);
        let sum = || {
            // Both locks at once, or the totals would be from no one moment.
            let (first, second) = (shards[0].lock(), shards[1].lock());
            for (total, (a, b)) in black_box(&mut totals).iter_mut().zip(first.iter().zip(&*second))
            {
                *total = a + b;
            }
        };
        after_writes(time, || shards.iter().for_each(write), sum)
    };
    vec![
        Contender::new(OURS, Role::Default, ours),
        Contender::new(MUTEX, Role::Peer, one_lock),
        Contender::new(MUTEX_EACH, Role::Peer, lock_each),
    ]
}

/// The target is `most` bytes in all, put as a multiple of plain counters.
fn memory(cells: usize, most: usize) -> Job {
    const WRITERS: usize = 8;

    let per_cell = move |usage: alloc::Usage| {
        vec![(Metric::BytesPerCell, usage.bytes as f64 / (cells * WRITERS) as f64)]
    };
    let ours = move || {
        let snapshot = Snapshot::new();
        let counters = snapshot.counters::<u64>(cells).expect(FITS);
        let changes: Vec<_> = counters.iter().map(|counter| counter.add(1)).collect();
        let mut writers = [(); WRITERS].map(|()| snapshot.writer());
        for writer in &mut writers {
            writer.apply(&changes);
        }
        snapshot.scanner().expect("there is no other").scan();
        snapshot
    };
    let plain = move || black_box([(); WRITERS].map(|()| vec![0_u64; cells]));
    let contenders = vec![
        Contender::new(OURS, Role::Default, move |_| per_cell(alloc::measure(ours).1)),
        Contender::new(PLAIN, Role::Limit, move |_| per_cell(alloc::measure(plain).1)),
    ];
    let goal = AtMost(most as f64 / (8 * cells * WRITERS) as f64);
    let targets = vec![JobTarget { ours: OURS, goal, other: PLAIN, metric: Metric::BytesPerCell }];
    let description = "Bytes per cell and writer, when 8 writers have touched every cell";
    Job { targets, ..job("counter-memory", description, cells, 1, contenders, &[]) }
}
