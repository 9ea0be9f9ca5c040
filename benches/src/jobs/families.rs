//! Labelled series: finding them, making them, their memory, and scraping them.
#![expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]

use std::hash::Hash;
use std::hint::black_box;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Barrier, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::family::Family as TheirFamily;
use prometheus_client::metrics::{TypedMetric, counter, histogram};
use prometheus_client::registry::{self, Registry};
use prometheus_snapshot::{Counter, Family, Histogram, Metrics, encode};

use super::histograms::BOUNDS;
use super::job::Goal::{self, AtMost, Beats};
use super::job::{Contender, Job, JobTarget, after_writes};
use super::threads::sharing;
use crate::alloc;
use crate::results::{Metric, Sample, Spread};
use crate::subject::Role;

/// Our metrics in our `Family`.
const OURS: &str = "prometheus-snapshot's Family";
/// Our metrics in prometheus-client's `Family`.
const DROP_IN: &str = "prometheus-snapshot";
const NO_MOMENT: &str = "prometheus-snapshot, outside at_one_moment";
const CLIENT: &str = "prometheus-client";

const SERIES: usize = 10_000;

type Text = Vec<(String, String)>;

/// A label set with no heap of its own, which leaves the most to the family and the metric.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Peer {
    id: usize,
}

pub fn jobs() -> Vec<Job> {
    vec![
        look_up("metric-look-up", 1, 1.5),
        look_up("metric-look-up-2", 2, 3.0),
        making(),
        counter_heap("metric-heap-counter", 1, 5.0),
        counter_heap("metric-heap-counter-300", 300, 8.0),
        histogram_heap("metric-heap-histogram", 1, 4.0),
        histogram_heap("metric-heap-histogram-64", 64, 8.0),
        scrape(SERIES),
        scrape(10 * SERIES),
    ]
}

fn job(
    (name, description): (&'static str, &'static str),
    (cells, writers): (usize, usize),
    contenders: Vec<Contender>,
    targets: Vec<JobTarget>,
) -> Job {
    Job { name, description, value: "u64", cells, writers, contenders, targets }
}

fn target(ours: &'static str, goal: Goal) -> JobTarget {
    JobTarget { ours, goal, other: CLIENT, metric: Metric::Nanos }
}

fn text_sets(count: usize) -> Vec<Text> {
    let labels = |n| [("route", format!("/items/{}", n / 4)), ("status", format!("{}", n % 4))];
    (0..count).map(|n| labels(n).map(|(name, value)| (name.to_owned(), value)).into()).collect()
}

fn our_family<S>(metrics: &Metrics) -> Family<S, Counter>
where
    S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
{
    let family = metrics.counter_family("requests", "Requests.").unwrap();
    family.set_max_series(usize::MAX);
    family
}

fn look_up(name: &'static str, threads: usize, ahead: f64) -> Job {
    const KNOWN: usize = 256;

    let contenders = vec![
        sharing(
            (OURS, Role::Default, threads),
            || (our_family(&Metrics::new()), text_sets(KNOWN)),
            |(family, sets), turn| family.get_or_create(&sets[turn * 97 % KNOWN]).inc(),
        ),
        sharing(
            (DROP_IN, Role::Default, threads),
            || (TheirFamily::<_, Counter>::default(), text_sets(KNOWN)),
            |(family, sets), turn| family.get_or_create(&sets[turn * 97 % KNOWN]).inc(),
        ),
        sharing(
            (CLIENT, Role::Peer, threads),
            || (TheirFamily::<_, counter::Counter>::default(), text_sets(KNOWN)),
            |(family, sets), turn| _ = family.get_or_create(&sets[turn * 97 % KNOWN]).inc(),
        ),
    ];
    let description = "`get_or_create` of two text labels, and `inc`";
    job((name, description), (KNOWN, threads), contenders, vec![target(OURS, Beats(ahead))])
}

fn making() -> Job {
    fn contender<F>(
        (name, role): (&'static str, Role),
        family: impl Fn() -> F + 'static,
        make: impl Fn(&F, &Text) + 'static,
    ) -> Contender {
        Contender::new(name, role, move |time| {
            let (sets, began, mut times) = (text_sets(SERIES), Instant::now(), Vec::new());
            while times.is_empty() || began.elapsed() < time {
                let (family, start) = (family(), Instant::now());
                for labels in &sets {
                    make(&family, labels);
                }
                times.push(start.elapsed().as_secs_f64() * 1e9 / SERIES as f64);
            }
            vec![(Metric::Nanos, Spread::of(times.into_iter()).median)]
        })
    }

    let contenders = vec![
        contender(
            (OURS, Role::Default),
            || our_family(&Metrics::new()),
            |family, labels| {
                family.get_or_create(labels).inc();
            },
        ),
        contender(
            (DROP_IN, Role::Default),
            TheirFamily::<_, Counter>::default,
            |family, labels| {
                family.get_or_create(labels).inc();
            },
        ),
        contender(
            (CLIENT, Role::Peer),
            TheirFamily::<_, counter::Counter>::default,
            |it, labels| {
                it.get_or_create(labels).inc();
            },
        ),
    ];
    let description = "Making a counter with two text labels in a family, and its first `inc`";
    let targets = [OURS, DROP_IN].map(|ours| target(ours, AtMost(3.0))).into();
    job(("metric-make", description), (SERIES, 1), contenders, targets)
}

/// The heap for each series that `update` makes, after that many threads have each updated them all,
/// and `scrape` has run. The threads take turns, and all stay alive until the last has finished.
fn heap(writers: usize, update: impl Fn(&Peer) + Sync, scrape: impl FnOnce()) -> Vec<Sample> {
    let (turn, all_done) = (Mutex::new(()), Barrier::new(writers));
    let write = || {
        let turn = turn.lock().unwrap();
        let bytes = alloc::measure(|| (0..SERIES).for_each(|id| update(&Peer { id }))).1.bytes;
        drop(turn);
        all_done.wait();
        bytes
    };
    let written: isize = thread::scope(|scope| {
        let threads: Vec<_> = (0..writers).map(|_| scope.spawn(write)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    });
    vec![(Metric::BytesPerCell, (written + alloc::measure(scrape).1.bytes) as f64 / SERIES as f64)]
}

/// Only our own `Family` is measured. The global set keeps its memory from one round to the next.
fn heap_job(
    name: &'static str,
    times: f64,
    ours: impl Fn(&Metrics, &dyn Fn()) -> Vec<Sample> + 'static,
    theirs: impl Fn() -> Vec<Sample> + 'static,
) -> Job {
    let ours = move |_| {
        let (metrics, mut registry) = (Metrics::new(), Registry::default());
        registry.register_collector(Box::new(metrics.clone()));
        ours(&metrics, &|| text::encode(&mut String::new(), &registry).unwrap())
    };
    let contenders = vec![
        Contender::new(OURS, Role::Default, ours),
        Contender::new(CLIENT, Role::Peer, move |_| theirs()),
    ];
    let description = "Bytes for each series with one number as its label, after a scrape. Each \
        writer has updated every series, and there is one unless the job's name says otherwise";
    let target = JobTarget { metric: Metric::BytesPerCell, ..target(OURS, AtMost(times)) };
    job((name, description), (SERIES, 1), contenders, vec![target])
}

fn counter_heap(name: &'static str, writers: usize, times: f64) -> Job {
    let ours = move |metrics: &Metrics, scrape: &dyn Fn()| {
        let family = our_family(metrics);
        heap(writers, |peer| family.get_or_create(peer).inc(), scrape)
    };
    // Its memory does not depend on the writers.
    let theirs = || {
        let family = TheirFamily::<_, counter::Counter>::default();
        heap(1, |peer| _ = family.get_or_create(peer).inc(), || ())
    };
    heap_job(name, times, ours, theirs)
}

fn histogram_heap(name: &'static str, writers: usize, times: f64) -> Job {
    let ours = move |metrics: &Metrics, scrape: &dyn Fn()| {
        let family: Family<_, Histogram> = metrics.histogram_family("a", "", BOUNDS).unwrap();
        heap(writers, |peer| family.get_or_create(peer).observe(0.2), scrape)
    };
    let theirs = || {
        let family =
            TheirFamily::<_, _>::new_with_constructor(|| histogram::Histogram::new(BOUNDS));
        heap(1, |peer| family.get_or_create(peer).observe(0.2), || ())
    };
    heap_job(name, times, ours, theirs)
}

type Encode = fn(&mut String, &Registry) -> fmt::Result;

fn scrape(series: usize) -> Job {
    let ours = move |time| {
        let (metrics, mut registry) = (Metrics::new(), Registry::default());
        let (family, sets) = (our_family(&metrics), text_sets(series));
        let held: Vec<_> = sets.iter().map(|labels| family.get_or_create(labels).clone()).collect();
        registry.register_collector(Box::new(metrics));
        scrapes(time, (&registry, text::encode), &held, <Counter>::inc)
    };
    let theirs = |counter: &counter::Counter| _ = counter.inc();
    let contenders = vec![
        Contender::new(OURS, Role::Default, ours),
        in_their_family((DROP_IN, Role::Default), series, encode, <Counter>::inc),
        in_their_family((NO_MOMENT, Role::Default), series, text::encode, <Counter>::inc),
        in_their_family((CLIENT, Role::Peer), series, text::encode, theirs),
    ];
    let description = "OpenMetrics text for a family of m counters with two labels, while another \
        thread updates them without pause";
    let targets = vec![target(OURS, AtMost(1.3)), target(DROP_IN, AtMost(2.0))];
    job(("metric-scrape", description), (series, 1), contenders, targets)
}

fn in_their_family<M: registry::Metric + TypedMetric + Clone + Default>(
    (name, role): (&'static str, Role),
    series: usize,
    encode: Encode,
    inc: fn(&M),
) -> Contender {
    Contender::new(name, role, move |time| {
        let (family, mut registry) = (TheirFamily::<_, M>::default(), Registry::default());
        let held: Vec<_> =
            text_sets(series).iter().map(|it| family.get_or_create_owned(it)).collect();
        registry.register("requests", "Requests", family);
        scrapes(time, (&registry, encode), &held, inc)
    })
}

/// Times scrapes into one buffer, while another thread updates `metrics` in a scattered order.
fn scrapes<M: Sync>(
    time: Duration,
    (registry, encode): (&Registry, Encode),
    metrics: &[M],
    inc: fn(&M),
) -> Vec<Sample> {
    let (done, mut page) = (AtomicBool::new(false), String::new());
    let scrape = || {
        page.clear();
        encode(black_box(&mut page), registry).unwrap();
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut at = 0;
            while !done.load(Relaxed) {
                at = (at + 7919) % metrics.len();
                inc(&metrics[at]);
            }
        });
        let samples = after_writes(time, || (), scrape);
        done.store(true, Relaxed);
        samples
    })
}
