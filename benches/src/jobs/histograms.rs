//! prometheus-snapshot's `observe`, beside locks and five metrics libraries.

use std::sync::LazyLock;

use measured::metric::histogram::Thresholds;
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use parking_lot::Mutex;
use prometheus_snapshot::Histogram;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::job::Goal::Beats;
use super::job::{Contender, Job, JobTarget};
use super::threads::{apart, sharing};
use crate::results::Metric;
use crate::subject::Role;
use crate::subjects::MUTEX;

const OURS: &str = "prometheus-snapshot";
const MUTEX_EACH: &str = "Mutex per thread";
const PROMETHEUS: &str = "prometheus";
const CLIENT: &str = "prometheus-client";
const METRICS: &str = "metrics";
const MEASURED: &str = "measured";
const SHARDED: &str = "fast-telemetry";

pub const BOUNDS: [f64; 11] = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];

const FITS: &str = "the sizes and names are valid";

/// More than a branch predictor can learn. A power of two, so that picking one is cheap.
const SAMPLES: usize = 1 << 16;

/// Durations in microseconds, for the peer that takes only integers, and in seconds.
type Samples = [(u64, f64); SAMPLES];

/// The buckets in turn, which the processor learns.
static REGULAR: LazyLock<Box<Samples>> = LazyLock::new(|| samples(|turn| turn % 16));

static RANDOM: LazyLock<Box<Samples>> = LazyLock::new(|| {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    samples(|_| random.random_range(0..16))
});

pub fn jobs() -> Vec<Job> {
    let alone = [PROMETHEUS, CLIENT, MEASURED, MUTEX_EACH, SHARDED].map(|peer| (1.0, peer));
    let two = [(4.0, PROMETHEUS), (4.0, CLIENT), (4.0, METRICS), (1.0, MEASURED), (1.0, SHARDED)];
    let job = |name, description, threads, samples, goals: [(f64, &'static str); 5]| {
        let target =
            |(by, other)| JobTarget { ours: OURS, goal: Beats(by), other, metric: Metric::Nanos };
        let (contenders, targets) = (observers(threads, samples), goals.map(target).into());
        Job { name, description, value: "f64", cells: 13, writers: threads, contenders, targets }
    };
    vec![
        job(
            "observe",
            "One thread observes into a histogram of 11 bounds, in an order that the processor \
             can predict. The time of `metrics` includes its upkeep",
            1,
            &REGULAR,
            alone,
        ),
        job("observe-random", "One thread observes values of random buckets", 1, &RANDOM, alone),
        job("observe-2", "Two threads observe predictably into one histogram", 2, &REGULAR, two),
        job("observe-random-2", "Two threads observe values of random buckets", 2, &RANDOM, two),
    ]
}

fn samples(mut pick: impl FnMut(usize) -> usize) -> Box<Samples> {
    const MILLIS: [u32; 16] =
        [3, 200, 7, 4000, 20, 700, 40, 12_000, 80, 400, 2000, 10, 7000, 30, 100, 60];
    let sample = |millis| (1000 * u64::from(millis), f64::from(millis) / 1e3);
    let all: Box<[_]> = (0..SAMPLES).map(|turn| sample(MILLIS[pick(turn)])).collect();
    all.try_into().expect("there are that many")
}

/// The `metrics` exporter only queues an observation, and puts it in a bucket during its upkeep.
/// This runs that often enough for the queue to stay in the cache.
pub fn keep_up(exporter: &PrometheusHandle, turn: usize) {
    if turn.is_multiple_of(4096) {
        exporter.run_upkeep();
    }
}

#[derive(Default)]
struct Plain {
    buckets: [u64; BOUNDS.len() + 1],
    sum: f64,
}

fn observers(threads: usize, samples: &'static LazyLock<Box<Samples>>) -> Vec<Contender> {
    let peer = |name| (name, Role::Peer, threads);
    let seconds = move |turn: usize| samples[turn % SAMPLES].1;
    let locked = move |histogram: &Mutex<Plain>, turn| {
        let seconds = seconds(turn);
        let bucket = BOUNDS.partition_point(|&bound| bound < seconds);
        let mut histogram = histogram.lock();
        histogram.buckets[bucket] += 1;
        histogram.sum += seconds;
    };
    let options = || prometheus::HistogramOpts::new("a", "b").buckets(BOUNDS.to_vec());
    let exported = || {
        let recorder = PrometheusBuilder::new().set_buckets(&BOUNDS).expect(FITS).build_recorder();
        (metrics::with_local_recorder(&recorder, || metrics::histogram!("a")), recorder.handle())
    };
    #[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "they are whole")]
    let micros = BOUNDS.map(|bound| (bound * 1e6).round() as u64);
    vec![
        sharing(
            (OURS, Role::Default, threads),
            || Histogram::new(BOUNDS),
            move |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(peer(MUTEX), Mutex::default, locked),
        apart(peer(MUTEX_EACH), locked),
        sharing(
            peer(PROMETHEUS),
            move || prometheus::Histogram::with_opts(options()).expect(FITS),
            move |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(
            peer(CLIENT),
            || prometheus_client::metrics::histogram::Histogram::new(BOUNDS),
            move |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(peer(METRICS), exported, move |(histogram, exporter), turn| {
            histogram.record(seconds(turn));
            keep_up(exporter, turn);
        }),
        sharing(
            peer(MEASURED),
            || measured::Histogram::with_metadata(Thresholds::with_buckets(BOUNDS)),
            move |histogram, turn| histogram.observe(seconds(turn)),
        ),
        sharing(
            peer(SHARDED),
            // Enough shards that two threads made one after the other never share one.
            move || fast_telemetry::Histogram::new(&micros, 16),
            move |histogram, turn| histogram.record(samples[turn % SAMPLES].0),
        ),
    ]
}
