//! The macros of the `metrics` facade, through prometheus-snapshot's `Recorder` and through
//! metrics-exporter-prometheus.

use std::hint::black_box;

use metrics::{counter, histogram, with_local_recorder};
use metrics_exporter_prometheus::PrometheusBuilder;
use prometheus_snapshot::Recorder;

use super::histograms::{BOUNDS, keep_up};
use super::job::{Goal, Job, JobTarget};
use super::threads::sharing;
use crate::results::Metric;
use crate::subject::Role;

const OURS: &str = "prometheus-snapshot";
const EXPORTER: &str = "metrics-exporter-prometheus";

pub fn jobs() -> Vec<Job> {
    let count = |_| counter!("requests", "route" => "/items", "status" => "200").increment(1);
    let record = |turn: usize| {
        histogram!("seconds", "route" => "/items").record(black_box(BOUNDS[turn % BOUNDS.len()]));
    };
    let counts = "`counter!` with two fixed labels, and `increment`";
    let records = "`histogram!` with a fixed label, and `record`. The exporter's upkeep is timed";
    vec![
        job("facade-counter", counts, 1, false, count),
        job("facade-counter-2", counts, 2, false, count),
        job("facade-histogram", records, 1, true, record),
        job("facade-histogram-2", records, 2, true, record),
    ]
}

fn job(
    name: &'static str,
    description: &'static str,
    threads: usize,
    needs_upkeep: bool,
    call: impl Fn(usize) + Copy + Sync + 'static,
) -> Job {
    let exporter = || {
        let recorder = PrometheusBuilder::new().set_buckets(&BOUNDS).unwrap().build_recorder();
        (recorder.handle(), recorder)
    };
    let contenders = vec![
        sharing(
            (OURS, Role::Default, threads),
            || Recorder::new(BOUNDS).unwrap(),
            move |recorder, turn| with_local_recorder(recorder, || call(turn)),
        ),
        sharing((EXPORTER, Role::Peer, threads), exporter, move |(handle, recorder), turn| {
            with_local_recorder(recorder, || call(turn));
            if needs_upkeep {
                keep_up(handle, turn);
            }
        }),
    ];
    let ahead =
        JobTarget { ours: OURS, goal: Goal::Beats(1.0), other: EXPORTER, metric: Metric::Nanos };
    let targets = if threads > 1 { vec![ahead] } else { Vec::new() };
    Job { name, description, value: "u64", cells: 1, writers: threads, contenders, targets }
}
