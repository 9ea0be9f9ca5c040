//! counter-snapshot beside atomics, locks and three metrics libraries.
//!
//! Each operation gets its state through `black_box`, so that it finds its cells afresh every time.
#![expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]

use std::hint::black_box;
use std::sync::Barrier;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use counter_snapshot::{Change, Counter, Counters, Snapshot};
use metrics_exporter_prometheus::PrometheusBuilder;
use parking_lot::Mutex;

use super::job::Goal::{self, AtMost, Beats};
use super::job::{Contender, Job, JobTarget, after_writes, per_call};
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

pub const BOUNDS: [f64; 11] = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];
const BUCKETS: usize = BOUNDS.len() + 1;
const MANY: usize = 65_536;

const FITS: &str = "the sizes and names are valid";

pub fn jobs() -> Vec<Job> {
    let ahead = |by| LIBRARIES.map(|library| (Beats(by), library));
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
            "counter-observe",
            "One thread searches 11 bounds, and adds to a bucket, a count and a sum. `metrics` only \
             queues the value, and its upkeep is not timed",
            BUCKETS + 2,
            1,
            observers(1),
            &[&ahead(1.0)[..], &[(AtMost(1.7), PLAIN)]].concat(),
        ),
        job(
            "counter-observe-2",
            "Two threads observe into one histogram",
            BUCKETS + 2,
            2,
            observers(2),
            &ahead(4.0),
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

/// Keeps a thread's own state off the cache lines of others.
#[derive(Default)]
#[repr(align(128))]
struct Apart<T>(T);

/// Threads that share what `build` makes, and each have what `open` makes of it. The figure is the
/// mean of their times per `operation`.
fn writers<S: Sync, T>(
    (name, role, threads): (&'static str, Role, usize),
    build: impl Fn() -> S + 'static,
    open: impl Fn(&S) -> T + Sync + 'static,
    operation: impl Fn(&S, &mut T, usize) + Sync + 'static,
) -> Contender {
    Contender::new(name, role, move |time| {
        let (shared, start) = (Apart(build()), Barrier::new(threads));
        let cores = core_affinity::get_core_ids().filter(|all| threads > 1 && all.len() >= threads);
        let run = |lane: usize| {
            if let Some(cores) = &cores {
                core_affinity::set_for_current(cores[lane]);
            }
            let mut own = Apart(open(&shared.0));
            start.wait();
            per_call(time, |turn| operation(black_box(&shared.0), black_box(&mut own.0), turn)).1
        };
        let total: f64 = thread::scope(|scope| {
            let all: Vec<_> = (0..threads).map(|lane| scope.spawn(move || run(lane))).collect();
            all.into_iter().map(|thread| thread.join().expect("no benchmark thread panics")).sum()
        });
        vec![(Metric::Nanos, total / threads as f64)]
    })
}

/// As [`writers`], where the threads have nothing of their own.
fn sharing<S: Sync>(
    entry: (&'static str, Role, usize),
    build: impl Fn() -> S + 'static,
    operation: impl Fn(&S, usize) + Sync + 'static,
) -> Contender {
    writers(entry, build, |_| (), move |shared, (), turn| operation(shared, turn))
}

/// As [`writers`], where the threads share nothing.
fn apart<T: Default>(
    entry: (&'static str, Role, usize),
    operation: impl Fn(&T, usize) + Sync + 'static,
) -> Contender {
    writers(entry, || (), |()| T::default(), move |(), own, turn| operation(own, turn))
}

/// An addition to a word that only this thread writes, and that a reader could load.
fn bump(word: &AtomicU64, add: impl FnOnce(u64) -> u64) {
    word.store(add(word.load(Relaxed)), Relaxed);
}

/// Registers a metric with the `metrics` crate's Prometheus recorder.
fn recorded<M>(register: impl FnOnce() -> M) -> M {
    let recorder = PrometheusBuilder::new().set_buckets(&BOUNDS).expect(FITS).build_recorder();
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

/// Durations that fall in each bucket in turn.
fn seconds(turn: usize) -> f64 {
    const SECONDS: [f64; 16] =
        [0.003, 0.2, 0.007, 4.0, 0.02, 0.7, 0.04, 12.0, 0.08, 0.4, 2.0, 0.01, 7.0, 0.03, 0.1, 0.06];
    SECONDS[turn % SECONDS.len()]
}

fn bucket(seconds: f64) -> usize {
    BOUNDS.partition_point(|&bound| bound < seconds)
}

#[derive(Default)]
struct Histogram<Count, Sum> {
    buckets: [Count; BUCKETS],
    count: Count,
    sum: Sum,
}

struct Ours {
    snapshot: Snapshot,
    buckets: Counters<u64>,
    count: Counter<u64>,
    sum: Counter<f64>,
}

impl Ours {
    fn new() -> Self {
        let snapshot = Snapshot::new();
        let buckets = snapshot.counters(BUCKETS).expect(FITS);
        let (count, sum) = (snapshot.counter().expect(FITS), snapshot.counter().expect(FITS));
        Self { snapshot, buckets, count, sum }
    }

    #[inline]
    fn observation(&self, seconds: f64) -> [Change; 3] {
        [self.buckets.at(bucket(seconds)).add(1), self.count.add(1), self.sum.add(seconds)]
    }
}

fn observers(threads: usize) -> Vec<Contender> {
    type Words = Histogram<AtomicU64, AtomicU64>;

    let [prometheus, client, metrics] = LIBRARIES.map(|name| (name, Role::Peer, threads));
    let plus = |bits, turn| (f64::from_bits(bits) + seconds(turn)).to_bits();
    let locked = |histogram: &Mutex<Histogram<u64, f64>>, turn| {
        let bucket = bucket(seconds(turn));
        let mut histogram = histogram.lock();
        histogram.buckets[bucket] += 1;
        histogram.count += 1;
        histogram.sum += seconds(turn);
    };
    let options = || prometheus::HistogramOpts::new("a", "b").buckets(BOUNDS.to_vec());
    vec![
        sharing((OURS, Role::Default, threads), Ours::new, |ours, turn| {
            ours.snapshot.apply(&ours.observation(seconds(turn)));
        }),
        writers(
            (OURS_WRITER, Role::Default, threads),
            Ours::new,
            |ours| ours.snapshot.writer(),
            |ours, writer, turn| writer.apply(&ours.observation(seconds(turn))),
        ),
        apart((PLAIN, Role::Limit, threads), move |words: &Words, turn| {
            bump(&words.buckets[bucket(seconds(turn))], |count| count + 1);
            bump(&words.count, |count| count + 1);
            bump(&words.sum, |sum| plus(sum, turn));
        }),
        sharing((BARE, Role::Limit, threads), Words::default, move |words, turn| {
            words.buckets[bucket(seconds(turn))].fetch_add(1, Relaxed);
            words.count.fetch_add(1, Relaxed);
            words.sum.update(Relaxed, Relaxed, |sum| plus(sum, turn));
        }),
        sharing((MUTEX, Role::Peer, threads), Mutex::default, locked),
        apart((MUTEX_EACH, Role::Peer, threads), locked),
        sharing(
            prometheus,
            move || prometheus::Histogram::with_opts(options()).expect(FITS),
            |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(
            client,
            || prometheus_client::metrics::histogram::Histogram::new(BOUNDS),
            |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(
            metrics,
            || recorded(|| metrics::histogram!("a")),
            |histogram, turn| histogram.record(seconds(turn)),
        ),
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
