//! Batches, new series and scrapes, through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use prometheus_snapshot::Metrics;
use testkit::{Op, Scenario, model};

testkit::suite!(model, metrics, adapter::subject(), shuttle frozen flat_out stalls);

#[test]
fn loom_a_new_series_is_scraped_with_its_first_batch() {
    let subject = adapter::subject();
    let scenario = Scenario::new(&subject, 1, &[&[Op::Store(0, 1)]], &[&[Op::Scan]]);
    model::loom_on(&subject, "a new series", &scenario, 2);
}

#[test]
fn loom_a_series_that_another_thread_finds_is_scraped() {
    let subject = adapter::subject();
    let scenario =
        Scenario::new(&subject, 2, &[&[Op::Store(0, 1)], &[Op::Store(1, 2)]], &[&[Op::Scan]]);
    model::loom_on(&subject, "a series is found as it is made", &scenario, 1);
}

/// A thread stalls at each step of taking a family's last place, while a real one asks for the same
/// label set, or for another.
#[test]
fn the_last_place_goes_to_one_label_set_and_to_all_who_ask_for_it() {
    let nearly_full = || {
        let family = Metrics::new().counter_family::<[(&str, u8); 1]>("x", "").unwrap();
        family.set_max_series(2);
        family.get_or_create(&[("n", 0)]);
        family
    };
    let family = nearly_full();
    let steps = model::count(|| family.get_or_create(&[("n", 1)])).1.steps();
    for (stall_at, asked) in (0..steps).flat_map(|step| [(step, 1), (step, 2)]) {
        let family = nearly_full();
        let (rival, (answer, answered)) = (family.clone(), mpsc::channel());
        let meanwhile = move || {
            let (done, wait) = mpsc::channel::<()>();
            thread::spawn(move || {
                answer.send(rival.try_get_or_create(&[("n", asked)]).is_ok()).unwrap();
                drop(done);
            });
            // It may be waiting for our lock. Going on too soon only makes the test weaker.
            _ = wait.recv_timeout(Duration::from_millis(50));
        };
        let ours =
            model::interrupt(stall_at, meanwhile, || family.try_get_or_create(&[("n", 1)]).is_ok());
        let served = u8::from(ours) + u8::from(answered.recv().unwrap());
        assert_eq!(served, if asked == 1 { 2 } else { 1 }, "after {stall_at} steps");
    }
}
