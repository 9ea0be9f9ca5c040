//! When replaced values are dropped.

use std::cell::Cell;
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

/// Each destructor retires another value, and so may set the reclaimer going again.
#[test]
fn destructors_that_write_do_not_nest() {
    struct Writes(Arc<Register<Arc<u8>>>);

    thread_local! {
        /// How many of those destructors are running, and the most that ever were.
        static DEPTH: Cell<(u32, u32)> = const { Cell::new((0, 0)) };
    }

    impl Drop for Writes {
        fn drop(&mut self) {
            DEPTH.with(|depth| depth.update(|(now, most)| (now + 1, most.max(now + 1))));
            self.0.store(Arc::new(0));
            DEPTH.with(|depth| depth.update(|(now, most)| (now - 1, most)));
        }
    }

    let _alone = exclusive();
    let log = Arc::new(Register::new(Arc::new(0)));
    let (cell, pin) = (Register::new(Arc::new(Writes(Arc::clone(&log)))), Guard::new());
    cell.peek(&pin);
    (0..5000).for_each(|_| cell.store(Arc::new(Writes(Arc::clone(&log)))));
    drop(pin);
    reclaim();
    assert_eq!((DEPTH.get(), Arc::strong_count(&log)), ((0, 1), 2));
}

#[test]
fn one_call_drops_a_backlog_of_many_small_batches() {
    let (_alone, values) = (exclusive(), Values::default());
    let (cell, pin) = (cell(&values), Guard::new());
    cell.peek(&pin);
    for number in 0..70_000 {
        cell.store(values.make(number));
        prims::epoch::flush();
    }
    drop(pin);
    reclaim();
    assert_eq!(values.live(), 1);
}
