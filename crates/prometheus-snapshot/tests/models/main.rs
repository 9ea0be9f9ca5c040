//! Batches, new series and scrapes, through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod drop_in;

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use prometheus_client::registry::Registry;
use prometheus_snapshot::{Counter, Metrics, Recorder};
use testkit::{Op, Scenario, model};

testkit::suite!(model, named, adapter::named(), shuttle frozen flat_out);
testkit::suite!(model, warm, adapter::named_and_warm(), stalls);
testkit::suite!(model, recorded, adapter::recorded(), shuttle frozen flat_out stalls);

#[test]
fn loom_a_new_series_is_scraped_with_its_first_batch() {
    let subject = adapter::named();
    let scenario = Scenario::new(&subject, 1, &[&[Op::Store(0, 1)]], &[&[Op::Scan]]);
    model::loom_on(&subject, "a new series", &scenario, 2);
}

#[test]
fn loom_a_series_that_another_thread_finds_is_scraped() {
    let subject = adapter::named();
    let scenario =
        Scenario::new(&subject, 2, &[&[Op::Store(0, 1)], &[Op::Store(1, 2)]], &[&[Op::Scan]]);
    model::loom_on(&subject, "a series is found as it is made", &scenario, 1);
}

#[test]
fn loom_a_recorded_update_races_a_scrape() {
    let subject = adapter::recorded();
    let scenario = Scenario::new(&subject, 1, &[&[Op::Store(0, 1)]], &[&[Op::Scan]]);
    model::loom_on(&subject, "a recorded update", &scenario, 2);
}

/// Stalls `work` at this step, while a real thread runs `rival`. Returns both results.
fn race<A, B: Send + 'static>(
    stall_at: u64,
    work: impl FnOnce() -> A,
    rival: impl FnOnce() -> B + Send + 'static,
) -> (A, B) {
    let (answer, answered) = mpsc::channel();
    let meanwhile = move || {
        let (done, wait) = mpsc::channel::<()>();
        thread::spawn(move || {
            answer.send(rival()).unwrap();
            drop(done);
        });
        // It may be waiting for our lock. Going on too soon only makes the test weaker.
        _ = wait.recv_timeout(Duration::from_millis(20));
    };
    (model::interrupt(stall_at, meanwhile, work), answered.recv().unwrap())
}

fn steps(work: impl FnOnce()) -> std::ops::Range<u64> {
    0..model::count(work).1.steps()
}

type Family = prometheus_snapshot::Family<[(&'static str, u8); 1], Counter>;

fn family_of(series: u8) -> Family {
    let family = Metrics::new().counter_family("x", "").unwrap();
    (0..series).for_each(|n| _ = family.get_or_create(&[("n", n)]));
    family
}

#[test]
fn the_last_place_goes_to_one_label_set_and_to_all_who_ask_for_it() {
    let nearly_full = || {
        let family = family_of(1);
        family.set_max_series(2);
        family
    };
    let ask = |family: &Family, n| u8::from(family.try_get_or_create(&[("n", n)]).is_ok());
    let family = nearly_full();
    for (step, asked) in steps(|| _ = ask(&family, 1)).flat_map(|step| [(step, 1), (step, 2)]) {
        let family = nearly_full();
        let same = family.clone();
        let (ours, theirs) = race(step, || ask(&family, 1), move || ask(&same, asked));
        assert_eq!(ours + theirs, if asked == 1 { 2 } else { 1 }, "after {step} steps");
    }
}

/// The seventh series is the first that needs a larger index.
#[test]
fn a_look_up_finds_every_series_while_the_index_grows() {
    let grow = |family: &Family| _ = family.get_or_create(&[("n", 6)]);
    let finds_all = |family: &Family| (0..6).all(|n| family.get(&[("n", n)]).is_some());
    let family = family_of(6);
    for step in steps(|| grow(&family)) {
        let family = family_of(6);
        let same = family.clone();
        assert!(race(step, || grow(&family), move || finds_all(&same)).1, "after {step} steps");
    }
    let family = family_of(6);
    for step in steps(|| _ = finds_all(&family)) {
        let family = family_of(6);
        let same = family.clone();
        assert!(race(step, || finds_all(&family), move || grow(&same)).0, "after {step} steps");
    }
}

#[test]
fn two_calls_of_absolute_raise_a_counter_once() {
    let counter = || {
        let (recorder, mut registry) = (Recorder::new([]).unwrap(), Registry::default());
        let counter = metrics::with_local_recorder(&recorder, || metrics::counter!("x"));
        counter.increment(1);
        registry.register_collector(Box::new(recorder));
        (counter, registry)
    };
    let first = counter().0;
    for step in steps(|| first.absolute(5)) {
        let ((counter, registry), mut page) = (counter(), String::new());
        let same = counter.clone();
        race(step, || counter.absolute(5), move || same.absolute(5));
        prometheus_client::encoding::text::encode(&mut page, &registry).unwrap();
        assert!(page.contains("x_total 5\n"), "after {step} steps:\n{page}");
    }
}

/// A call is stalled at its commit, under its own lock and no other.
#[test]
fn absolute_waits_for_no_other_series() {
    let recorder = Recorder::new([]).unwrap();
    let series = |n| metrics::with_local_recorder(&recorder, || metrics::counter!("x", "n" => n));
    let (stalled, other) = (series("1"), series("2"));
    stalled.absolute(1);
    let commit = steps(|| stalled.absolute(2)).end - 1;
    let meanwhile = move || {
        let (done, wait) = mpsc::channel();
        thread::spawn(move || {
            other.absolute(1);
            done.send(()).unwrap();
        });
        // The timeout only turns a deadlock into a failure.
        wait.recv_timeout(Duration::from_secs(30)).expect("the other call returns");
    };
    model::interrupt(commit, meanwhile, || stalled.absolute(3));
}
