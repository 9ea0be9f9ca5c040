//! What the documentation promises beyond the kit's shared checks.

use std::fmt::Debug;
use std::iter;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread;

use single_scanner::algorithm::{Algorithm, Rt, RtOpt, Tuned};
use single_scanner::{CSnap, Error, Scanner, Snapshot, Writer};
use testkit::alloc::measure;
use testkit::{Tracked, Values};

#[test]
fn inline_values_allocate_nothing_after_set_up() {
    fn allocations<A: Algorithm>(algorithm: A) -> usize {
        let cells = Snapshot::with_algorithm([0_u64; 200], 20, algorithm).unwrap();
        let write = || (0..20_000).for_each(|turn| cells.writer().unwrap().store(turn % 200, 1));
        let scan = || (0..500).for_each(|_| assert_eq!(cells.scanner().unwrap().scan().len(), 200));
        thread::scope(|threads| {
            let writer = threads.spawn(|| measure(write).1.allocations);
            measure(scan).1.allocations + writer.join().unwrap()
        })
    }
    assert_eq!([allocations(Tuned), allocations(Rt), allocations(RtOpt::with_pace(3))], [0; 3]);
}

#[test]
fn an_inline_csnap_write_allocates_nothing() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let cells = CSnap::new([0_u64; 4]).unwrap();
    for round in 1..=3 {
        let ((), usage) = measure(|| (0..4).for_each(|index| cells.store(index, round)));
        assert_eq!(usage.allocations, 0);
        assert_eq!(cells.scan(), [round; 4]);
    }
}

#[test]
fn scan_into_replaces_the_contents_and_keeps_the_buffer() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let mut view = vec![9; 10];
    let buffer = view.as_ptr();
    CSnap::new([1, 2]).unwrap().scan_into(&mut view);
    assert_eq!((view.as_slice(), view.as_ptr()), (&[1, 2][..], buffer));
}

#[test]
fn scan_into_takes_a_buffer_of_any_length_and_contents() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let (cells, stale) = (CSnap::new((0..70).map(Arc::new)).unwrap(), Arc::new(-1));
    for len in [0, 1, 69, 70, 71] {
        let mut view = vec![Arc::clone(&stale); len];
        cells.scan_into(&mut view);
        assert!(view.iter().map(|value| **value).eq(0..70));
        assert_eq!(Arc::strong_count(&stale), 1);
    }
}

#[test]
fn a_lone_csnap_scan_allocates_only_its_result() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    // Pins allocate nothing, except that under ThreadSanitizer one in every 128 does.
    let of_1024 = |call: &mut dyn FnMut()| measure(|| (0..1024).for_each(|_| call())).1.allocations;
    let pointer = CSnap::new([Arc::new(0)]).unwrap();
    let pins = of_1024(&mut || drop(pointer.load(0)));
    assert!(pins <= 8, "{pins}");
    for len in [16, 1000] {
        let cells = CSnap::new(0..len).unwrap();
        let mut view = cells.scan();
        let mut reusing = || {
            cells.fetch_add(3, 1);
            cells.scan_into(&mut view);
        };
        assert_eq!(of_1024(&mut reusing), pins);
        assert_eq!(of_1024(&mut || drop(cells.scan())), pins + 1024);
    }
}

#[test]
fn scan_into_lets_go_of_the_old_view_unpinned_and_with_no_allocation() {
    testkit::needs_wide_cas!();
    let (_alone, values) = (testkit::exclusive(), Values::default());
    let fresh = || (0..70).map(|number| values.make(number)).collect::<Vec<Arc<Tracked>>>();
    let cells = CSnap::new(fresh()).unwrap();
    let allocations = [fresh(), fresh(), fresh()].map(|mut view| {
        let before = values.dropped();
        let ((), usage) = measure(|| cells.scan_into(&mut view));
        assert_eq!(values.dropped() - before, 70);
        usage.allocations
    });
    // Under ThreadSanitizer a pin allocates now and then.
    assert!(allocations.contains(&0), "{allocations:?}");
}

/// The scan must not stay counted: later ones would all share their views with it.
#[test]
fn a_destructor_that_panics_in_scan_into_harms_no_later_scan() {
    struct Fuse(bool);

    impl Drop for Fuse {
        fn drop(&mut self) {
            assert!(!self.0, "the fuse was lit");
        }
    }

    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let cells = CSnap::new([Arc::new(Fuse(false))]).unwrap();
    let mut view = vec![Arc::new(Fuse(true))];
    assert!(panic::catch_unwind(AssertUnwindSafe(|| cells.scan_into(&mut view))).is_err());
    let next = Arc::new(Fuse(false));
    cells.store(0, Arc::clone(&next));
    cells.scan_into(&mut view);
    assert!(Arc::ptr_eq(&view[0], &next));
    assert_eq!(measure(|| cells.scan_into(&mut view)).1.allocations, 0);
}

#[test]
fn a_peek_touches_no_count_and_outlasts_a_store() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let cells = CSnap::new([Arc::new(1)]).unwrap();
    let first = Arc::downgrade(&cells.load(0));
    let seen = cells.peek(0, |value| {
        assert_eq!(first.strong_count(), 1);
        cells.store(0, Arc::new(2));
        single_scanner::reclaim();
        (*value, first.strong_count())
    });
    assert_eq!(seen, (1, 1));
    assert!(panic::catch_unwind(|| cells.peek(0, |_| panic!("the pin must end"))).is_err());
    assert!(panic::catch_unwind(|| cells.peek(1, |_| ())).is_err());
    single_scanner::reclaim();
    assert_eq!(first.strong_count(), 0);

    let optional = CSnap::new([None, Some(Arc::new(3))]).unwrap();
    assert_eq!([0, 1].map(|index| optional.peek(index, |value| value == Some(&3))), [false, true]);
}

/// Scans copy whole blocks of 64 cells in one way, and the rest in another.
#[test]
fn scans_are_right_at_lengths_around_every_boundary() {
    let _alone = testkit::exclusive();
    for len in 0..=200_u16 {
        let expected: Vec<u16> = (1..=len).collect();
        let cells = Snapshot::new(vec![0; len.into()], 1).unwrap();
        (0..len).for_each(|index| cells.writer().unwrap().store(index.into(), index + 1));
        assert_eq!(cells.scanner().unwrap().scan(), expected);
        if testkit::has_wide_cas() {
            assert_eq!(CSnap::new(1..=len).unwrap().scan(), expected);
        }
    }
}

/// The models never take the wide loads. A writer raises each cell in turn, so a true state has one
/// step down at most.
#[test]
fn wide_copies_are_patched_beside_a_writer() {
    const LEN: usize = 200;

    fn race(mut store: impl FnMut(usize, u64) + Send, mut scan: impl FnMut() -> Vec<u64>) {
        thread::scope(|threads| {
            let rounds = (1..=2000).flat_map(|round| (0..LEN).map(move |cell| (cell, round)));
            let writer = threads.spawn(move || rounds.for_each(|(cell, round)| store(cell, round)));
            while !writer.is_finished() {
                let view = scan();
                assert!(view.iter().rev().is_sorted() && view[0] - view[LEN - 1] <= 1, "{view:?}");
            }
        });
        assert_eq!(scan(), [2000; LEN]);
    }

    let _alone = testkit::exclusive();
    let cells = Snapshot::new([0; LEN], 1).unwrap();
    let (mut writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
    race(|cell, round| writer.store(cell, round), || scanner.scan().to_vec());
    testkit::needs_wide_cas!();
    let cells = CSnap::new([0; LEN]).unwrap();
    race(|cell, round| cells.store(cell, round), || cells.scan());
}

#[test]
fn errors_name_the_cause_and_the_limit() {
    let message = |error: Option<Error>| error.expect("it is refused").to_string();
    assert_eq!(
        message(Snapshot::new([1], 0).err()),
        "max_writers is too small: got 0, and the minimum is 1"
    );
    assert_eq!(
        message(Snapshot::new([1], 65_537).err()),
        "max_writers is too large: got 65537, and the limit is 65536"
    );
    assert_eq!(
        message(Snapshot::with_algorithm([1], 1, RtOpt::with_pace(0)).err()),
        "the pace is too small: got 0, and the minimum is 1"
    );
    let cells = Snapshot::new([1], 2).unwrap();
    let _held = (cells.writer(), cells.writer(), cells.scanner());
    assert_eq!(message(cells.writer().err()), "no free writer slot: 2 in use, and the limit is 2");
    assert_eq!(
        message(cells.scanner().err()),
        "no free scanner slot: 1 in use, and the limit is 1"
    );
}

#[test]
fn an_endless_iterator_is_refused() {
    assert!(matches!(Snapshot::new(iter::repeat(0), 1), Err(Error::TooLarge { .. })));
    testkit::needs_wide_cas!();
    assert!(matches!(CSnap::new(iter::repeat(0)), Err(Error::TooLarge { .. })));
}

#[test]
fn any_pace_above_the_writers_works() {
    let cells = Snapshot::with_algorithm([1, 2], 3, RtOpt::with_pace(usize::MAX)).unwrap();
    cells.writer().unwrap().store(1, 5);
    assert_eq!(cells.scanner().unwrap().scan(), [1, 5]);
}

#[test]
fn a_million_cells_work() {
    let cells = Snapshot::new(0..1_000_000_u32, 2).unwrap();
    assert_eq!(cells.writer().unwrap().swap(999_999, 7), 999_999);
    assert!(cells.scanner().unwrap().scan().iter().copied().eq((0..999_999).chain([7])));
}

#[test]
fn handles_keep_the_array_alive_and_no_longer() {
    let _alone = testkit::exclusive();
    let value = Arc::new("held");
    let cells = Snapshot::new([Arc::clone(&value)], 1).unwrap();
    let (writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
    drop((cells, writer));
    assert!(Arc::ptr_eq(&scanner.scan()[0], &value));
    drop(scanner);
    assert_eq!(Arc::strong_count(&value), 1);
}

#[test]
fn every_type_crosses_threads_and_prints() {
    fn printed(value: &(impl Debug + Send + Sync + 'static)) -> String {
        format!("{value:?}")
    }
    let cells = Snapshot::new([true, false], 3).unwrap();
    let (writer, scanner): (Writer<bool>, Scanner<bool>) =
        (cells.writer().unwrap(), cells.scanner().unwrap());
    assert_eq!(printed(&cells), "Snapshot { len: 2, max_writers: 3 }");
    assert_eq!(printed(&writer), "Writer { len: 2, .. }");
    assert_eq!(printed(&scanner), "Scanner { len: 2, .. }");
    testkit::needs_wide_cas!();
    assert_eq!(printed(&CSnap::new([0.5]).unwrap()), "CSnap { len: 1 }");
}

/// A scan or a store that flushed the default collector would run the next destructors from inside
/// this one, and overflow the stack.
#[test]
fn another_librarys_destructors_can_store_without_nesting() {
    struct Stores(CSnap<Arc<u8>>);

    impl Drop for Stores {
        fn drop(&mut self) {
            self.0.store(0, Arc::new(1));
        }
    }

    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let (cells, left) = (CSnap::new([Arc::new(0)]).unwrap(), Arc::new(()));
    let guard = crossbeam_epoch::pin();
    for _ in 0..100_000 {
        let deferred = (Stores(cells.clone()), Arc::clone(&left));
        guard.defer(move || drop(deferred));
    }
    guard.flush();
    drop(guard);
    let flush = || {
        for _ in (0..100_000).take_while(|_| Arc::strong_count(&left) > 1) {
            crossbeam_epoch::pin().flush();
        }
    };
    let small_stack = thread::Builder::new().stack_size(256 << 10);
    thread::scope(|scope| small_stack.spawn_scoped(scope, flush).unwrap().join().unwrap());
    assert_eq!((Arc::strong_count(&left), *cells.load(0)), (1, 1));
}

#[test]
fn a_writer_peeks_without_touching_a_count() {
    let _alone = testkit::exclusive();
    let value = Arc::new(3);
    let cells = Snapshot::new([None, Some(Arc::clone(&value))], 1).unwrap();
    let mut writer = cells.writer().unwrap();
    // The first operation may save the cell, which takes a count.
    drop(writer.load(1));
    let count = Arc::strong_count(&value);
    let look = |lent: Option<&i32>| (lent.copied(), Arc::strong_count(&value));
    assert_eq!([0, 1].map(|index| writer.peek(index, look)), [(None, count), (Some(3), count)]);
}
