//! When replaced values are dropped.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::thread;

use prims::register::Register;
use prims::{Garbage, Guard, Word, reclaim};
use testkit::checks::pinned;
use testkit::{Sample, Tracked, Values, alloc, exclusive};

/// The smallest object.
pub struct Object<T: Word> {
    pub cell: Register<T>,
    garbage: Garbage,
}

impl<T: Word> Object<T> {
    pub fn new(value: T) -> Self {
        Self { cell: Register::new(value), garbage: Garbage::new() }
    }

    pub fn guard(&self) -> Guard<'_> {
        Guard::new(&self.garbage)
    }

    pub fn store(&self, value: T) {
        self.cell.store_under(value, &self.guard());
    }
}

pub fn object(values: &Values) -> Object<Arc<Tracked>> {
    Object::new(values.make(0))
}

pub fn fill(object: &Object<Arc<Tracked>>, values: &Values, stores: u64) {
    (1..=stores).for_each(|number| object.store(values.make(number)));
}

/// What a thread may keep while it writes: those of two periods, and part of a third.
pub const IN_FLIGHT: i64 = 3 * 64;

#[test]
fn a_peeked_value_outlives_its_replacement() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    let guard = object.guard();
    let peeked = object.cell.peek(&guard).record();
    let overwrite = || {
        fill(&object, &values, 999);
        reclaim();
    };
    thread::scope(|scope| scope.spawn(overwrite).join().unwrap());
    assert_eq!((peeked.number(), values.live()), (0, 1000));
    drop(guard);
    reclaim();
    assert_eq!(values.live(), 1);
}

/// One thread reads a value, a second ends its period, and a third drops it. Their turns order no
/// memory, so under `ThreadSanitizer` this shows that the reclaimer orders the read before the drop.
#[test]
fn a_read_is_ordered_before_the_drop_by_way_of_another_thread() {
    let (_alone, turn) = (exclusive(), AtomicU8::new(0));
    let (object, other) = (Object::new(Arc::new(7)), Object::new(Arc::new(())));
    let pass_to = |next: u8| turn.store(next, Relaxed);
    let wait_for = |own: u8| {
        while turn.load(Relaxed) < own {
            thread::yield_now();
        }
    };
    let close_period = || {
        let guard = other.guard();
        other.cell.store_under(Arc::new(()), &guard);
        guard.note_large();
    };
    let read = || {
        // A thread's first pin also moves the collector on.
        drop(other.cell.load());
        let guard = object.guard();
        let peeked = object.cell.peek(&guard).record();
        pass_to(1);
        wait_for(3);
        let value = *peeked;
        drop(guard);
        pass_to(4);
        wait_for(6);
        value
    };
    let end_period = || {
        wait_for(2);
        // So many that the later calls close no more, and only end what is pending.
        (0..8).for_each(|_| close_period());
        pass_to(3);
        wait_for(4);
        close_period();
        pass_to(5);
        wait_for(6);
    };
    // Nothing that earlier tests left in the collector may be ahead of this test's period.
    reclaim();
    thread::scope(|scope| {
        let (reader, _) = (scope.spawn(read), scope.spawn(end_period));
        wait_for(1);
        object.store(Arc::new(8));
        pass_to(2);
        wait_for(5);
        object.store(Arc::new(9));
        pass_to(6);
        assert_eq!(reader.join().unwrap(), 7);
    });
}

#[test]
fn a_busy_thread_keeps_only_a_few_periods() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    for _ in 0..20_000 {
        fill(&object, &values, 1);
        assert!(values.live() <= IN_FLIGHT, "{} values are waiting", values.live());
    }
}

#[test]
fn threads_that_each_store_once_keep_memory_flat() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    for _ in 0..200 {
        thread::scope(|scope| scope.spawn(|| fill(&object, &values, 1)).join().unwrap());
    }
    assert!(values.live() <= 8, "{} values are waiting", values.live());
}

#[test]
fn a_refused_value_and_a_current_one_are_dropped_at_once() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    let (current, new) = (values.make(1), values.make(2));
    let refused = object.cell.compare_exchange_under(current, new, &object.guard()).unwrap_err();
    assert_eq!(refused.into_found().number(), 0);
    assert_eq!(values.live(), 1);
    drop(object);
    assert_eq!(values.live(), 0);
}

#[test]
fn an_object_takes_its_values_along_though_a_thread_is_pinned() {
    let (_alone, values) = (exclusive(), Values::default());
    pinned(|| {
        fill(&object(&values), &values, 100);
        values.assert_all_dropped();
    });
}

#[test]
fn an_operation_drops_at_most_eight_more_than_it_retires() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    pinned(|| fill(&object, &values, 10_000));
    fill(&object, &values, 400);
    for retired in [0, 1, 2, 100] {
        let (before, guard) = (values.dropped(), object.guard());
        object.cell.peek(&guard);
        (0..retired).for_each(|number| object.cell.store_under(values.make(number), &guard));
        assert_eq!(values.dropped(), before, "destructors wait for the guard's end");
        drop(guard);
        assert_eq!(values.dropped() - before, if retired == 0 { 0 } else { retired + 8 });
    }
}

/// Two guards that retire at once need a lane each. Afterwards only one lane is used.
#[test]
fn a_backlog_in_an_abandoned_lane_is_worked_off_and_its_room_given_back() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    let ((), usage) = alloc::measure(|| {
        let first = object.guard();
        (0..20_000).for_each(|number| object.cell.store_under(values.make(number), &first));
        fill(&object, &values, 1);
        drop(first);
        fill(&object, &values, 4000);
    });
    assert!(values.live() <= IN_FLIGHT, "{} values are waiting", values.live());
    assert!(usage.bytes < 64 << 10, "{usage:?}");
}

#[test]
fn a_late_panic_stays_in_the_reclaimer() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    pinned(|| fill(&object, &values, 9));
    values.panic_at(3);
    reclaim();
    assert_eq!(values.live(), 1);
}

#[test]
fn one_call_drops_a_large_backlog() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    pinned(|| fill(&object, &values, 70_000));
    reclaim();
    assert_eq!(values.live(), 1);
}

/// Each thread that ends leaves a bag in crossbeam-epoch's queue, ahead of the next period's.
#[test]
fn one_call_gets_past_what_many_ended_threads_left() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = object(&values);
    let store = || fill(&object, &values, 1);
    pinned(|| {
        for _ in 0..20_000 / testkit::slowdown() {
            thread::scope(|scope| scope.spawn(store).join().unwrap());
        }
    });
    for _ in 0..3 {
        reclaim();
        assert_eq!(values.live(), 1);
        store();
    }
}

/// `Tracked` notices a read after its drop and a second drop, and valgrind the rest.
#[test]
fn reclaim_races_with_writers_readers_and_drops() {
    let (_alone, values) = (exclusive(), Values::default());
    let (shared, done) = (object(&values), AtomicBool::new(false));
    let work = || {
        for _ in 0..300 {
            fill(&object(&values), &values, 3);
            fill(&shared, &values, 10);
            let guard = shared.guard();
            let peeked = shared.cell.peek(&guard).record();
            thread::yield_now();
            assert!((1..=10).contains(&peeked.number()));
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(SeqCst) {
                reclaim();
                thread::yield_now();
            }
        });
        let results = [(); 4].map(|()| scope.spawn(work)).map(thread::ScopedJoinHandle::join);
        done.store(true, SeqCst);
        assert!(results.iter().all(Result::is_ok));
    });
    drop(shared);
    values.assert_all_dropped();
}
