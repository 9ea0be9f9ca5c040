//! Updates of prometheus-snapshot's counters and gauges, beside prometheus-client's own.

use std::hint::black_box;

use counter_snapshot::Snapshot;
use prometheus_client::metrics::{counter, gauge, histogram};
use prometheus_snapshot::{Counter, Gauge, Histogram, Metrics};

use super::histograms::BOUNDS;
use super::job::{Contender, Goal, Job, JobTarget, per_call};
use crate::results::Metric;
use crate::subject::Role;

const OURS: &str = "prometheus-snapshot";
const BY_HAND: &str = "counter-snapshot by hand";
const CLIENT: &str = "prometheus-client";

pub fn jobs() -> Vec<Job> {
    vec![inc(), gauge_inc(), gauge_set(), finish()]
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

fn inc() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let counter = <Counter>::default();
            move |_| black_box(&counter).inc()
        }),
        timed(BY_HAND, || {
            let snapshot = Snapshot::new();
            let held = (snapshot.owned::<counter_snapshot::Counter<u64>>().unwrap(), snapshot);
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

/// prometheus-client's gauge is one bare atomic.
fn gauge_job(
    (name, description, times): (&'static str, &'static str, f64),
    ours: impl Fn(&Gauge) + Copy + 'static,
    theirs: impl Fn(&gauge::Gauge) -> i64 + Copy + 'static,
) -> Job {
    let contenders = vec![
        timed(OURS, move || {
            let gauge = Gauge::default();
            move |_| ours(black_box(&gauge))
        }),
        timed(CLIENT, move || {
            let gauge = gauge::Gauge::default();
            move |_| _ = theirs(black_box(&gauge))
        }),
    ];
    Job { value: "i64", targets: at_most(times, CLIENT), ..job(name, description, contenders) }
}

fn gauge_inc() -> Job {
    let description = "`inc` on a held gauge, on one thread";
    gauge_job(("metric-gauge-inc", description, 2.5), Gauge::inc, gauge::Gauge::inc)
}

fn gauge_set() -> Job {
    let description = "`set` on a held gauge, on one thread";
    gauge_job(("metric-gauge-set", description, 4.0), |it| it.set(7), |it| it.set(7))
}

fn finish() -> Job {
    let contenders = vec![
        timed(OURS, || {
            let held = (<Gauge>::default(), <Counter>::default(), Histogram::new(BOUNDS));
            move |turn| {
                let (gauge, counter, latency) = black_box(&held);
                let timed = latency.observing(seconds(turn));
                Metrics::global().apply(&[gauge.adding(-1), counter.adding(1), timed]);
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
