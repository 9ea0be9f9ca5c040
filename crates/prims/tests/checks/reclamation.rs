//! When replaced values are dropped.

use std::sync::Arc;
use std::thread;

use prims::epoch::Guard;
use prims::reclaim;
use prims::register::Register;
use testkit::{Sample, Tracked, Values, exclusive};

fn cell(values: &Values) -> Register<Arc<Tracked>> {
    Register::new(values.make(0))
}

#[test]
fn a_peeked_value_outlives_its_replacement() {
    let (_alone, values) = (exclusive(), Values::default());
    let (cell, guard) = (cell(&values), Guard::new());
    let peeked = cell.peek(&guard).record();
    let overwrite = || {
        (1..1000).for_each(|number| cell.store(values.make(number)));
        reclaim();
    };
    thread::scope(|scope| scope.spawn(overwrite).join().unwrap());
    assert_eq!((peeked.number(), values.live()), (0, 1000));
    drop(guard);
    reclaim();
    assert_eq!(values.live(), 1);
}

#[test]
fn a_busy_thread_keeps_only_a_few_batches() {
    let (_alone, values) = (exclusive(), Values::default());
    let cell = cell(&values);
    for number in 1..20_000 {
        cell.store(values.make(number));
        assert!(values.live() <= 4 * 64, "{} values are waiting", values.live());
    }
}

#[test]
fn a_refused_value_and_a_current_one_are_dropped_at_once() {
    let (_alone, values) = (exclusive(), Values::default());
    let cell = cell(&values);
    assert!(cell.compare_exchange(values.make(1), values.make(2)).is_err());
    assert_eq!(values.live(), 1);
    drop(cell);
    assert_eq!(values.live(), 0);
}

#[test]
fn a_late_panic_stays_in_the_reclaimer() {
    let (_alone, values) = (exclusive(), Values::default());
    let cell = cell(&values);
    (1..10).for_each(|number| cell.store(values.make(number)));
    values.panic_at(3);
    reclaim();
    assert_eq!(values.live(), 1);
}
