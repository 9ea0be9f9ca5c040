//! What the kit's adapters do not reach: views, limits, and the max arrays' refusals.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::{io, iter, panic};

use maxarray_snapshot::algorithm::{Algorithm, Preallocated, ReadWrite, Tuned};
use maxarray_snapshot::max_array::{BoundedMaxArray, Handle, MaxArray, Pair, Side};
use maxarray_snapshot::{Error, Scanner, Snapshot, View, Writer};
use testkit::exclusive;

const _: () = {
    const fn crosses_threads<T: Send + Sync + 'static>() {}
    crosses_threads::<(Snapshot<u8>, Writer<u8>, Scanner<u8>, View<u8>)>();
    crosses_threads::<(Writer<u8, ReadWrite>, Scanner<u8, ReadWrite>)>();
    crosses_threads::<(Writer<u8, Preallocated>, Scanner<u8, Preallocated>)>();
    crosses_threads::<(BoundedMaxArray, MaxArray, Handle)>();
};

fn assert_shows(view: &View<usize>, expected: &[usize]) {
    assert_eq!((view.len(), view.is_empty()), (expected.len(), expected.is_empty()));
    assert_eq!(view.to_vec(), expected);
    assert_eq!(format!("{view:?}"), format!("{expected:?}"));
    for index in (0..expected.len() + 70).chain([1 << 30, usize::MAX]) {
        assert_eq!(view.get(index), expected.get(index));
    }
    assert_iterates(view, expected, expected.len() / 3, expected.len() / 5);
    let mut values = view.iter();
    for left in (0..=expected.len()).rev() {
        assert_eq!(values.len(), left);
        assert_eq!(values.next().is_some(), left > 0);
    }
}

/// Takes some values from each end, and then the rest in each way that there is.
fn assert_iterates(view: &View<usize>, expected: &[usize], front: usize, back: usize) {
    let (mut values, mut expected) = (view.iter(), expected.iter());
    (0..front).for_each(|_| assert_eq!(values.next(), expected.next()));
    (0..back).for_each(|_| assert_eq!(values.next_back(), expected.next_back()));
    assert_eq!(values.len(), expected.len());
    assert!(values.clone().eq(expected.clone()));
    assert!(values.clone().rev().eq(expected.clone().rev()));
    let mut folded = Vec::new();
    values.for_each(|&value| folded.push(value));
    assert_eq!(folded, expected.as_slice());
}

#[test]
fn an_iterator_agrees_with_a_slices_from_both_ends() {
    let _alone = exclusive();
    for len in (0..=18).chain([63, 64, 65]) {
        let expected: Vec<usize> = (0..len).collect();
        let tuned = Snapshot::new(0..len).unwrap().scanner().scan();
        let binary = Snapshot::with_algorithm(0..len, ReadWrite).unwrap().scanner().scan();
        for (front, back) in (0..=len).flat_map(|a| (0..=len - a + 1).map(move |b| (a, b))) {
            assert_iterates(&tuned, &expected, front, back);
            assert_iterates(&binary, &expected, front, back);
        }
    }
}

fn views_outlast_stores_and_the_object(algorithm: impl Algorithm, len: usize) {
    let snapshot = Snapshot::with_algorithm(0..len, algorithm).unwrap();
    let before = snapshot.scanner().scan();
    for index in 0..len {
        snapshot.writer(index).unwrap().store(len + index);
    }
    let after = snapshot.scanner().scan();
    assert_eq!(after, snapshot.scanner().scan());
    assert_eq!(before == after, len == 0);
    drop(snapshot);
    maxarray_snapshot::reclaim();
    assert_shows(&before, &(0..len).collect::<Vec<_>>());
    assert_shows(&after, &(len..2 * len).collect::<Vec<_>>());
}

#[test]
fn views_of_every_size() {
    let _alone = exclusive();
    for len in (0..=18).chain([63, 64, 65]) {
        views_outlast_stores_and_the_object(Tuned, len);
        views_outlast_stores_and_the_object(ReadWrite, len);
    }
    views_outlast_stores_and_the_object(Tuned, 65_536);
}

#[test]
fn values_need_not_be_clone() {
    let _alone = exclusive();
    let initial = || (0..2).map(Ok::<u32, io::Error>);
    let results = Snapshot::new(initial()).unwrap();
    results.writer(1).unwrap().store(Err(io::ErrorKind::TimedOut.into()));
    let view = results.scan().clone();
    assert!(matches!(view[0], Ok(0)) && view[1].is_err());
    assert!(matches!(Snapshot::with_algorithm(initial(), ReadWrite).unwrap().scan()[1], Ok(1)));
}

fn views_are_the_same_until_a_store(algorithm: impl Algorithm) {
    let new = |len| Snapshot::with_algorithm(vec![0; len], algorithm).unwrap();
    for len in [0, 1, 2, 5] {
        let snapshot = new(len);
        let mut previous = snapshot.scanner().scan();
        assert!(!previous.ptr_eq(&new(len).scan()));
        for cell in (0..len).cycle().take(20) {
            assert!(snapshot.scan().ptr_eq(&previous) && previous.clone().ptr_eq(&previous));
            snapshot.writer(cell).unwrap().store(0);
            let view = snapshot.scan();
            assert!(view == previous && !view.ptr_eq(&previous));
            previous = view;
        }
        assert!(snapshot.scanner().scan().ptr_eq(&previous));
    }
}

#[test]
fn ptr_eq_tells_whether_anything_was_stored() {
    let _alone = exclusive();
    views_are_the_same_until_a_store(Tuned);
    views_are_the_same_until_a_store(ReadWrite);
    views_are_the_same_until_a_store(Preallocated::for_stores(20));
}

#[test]
fn a_view_panics_past_its_end_as_a_slice_does() {
    let _alone = exclusive();
    let view = Snapshot::new([1, 2, 3]).unwrap().scanner().scan();
    let message = panic::catch_unwind(|| view[3]).unwrap_err().downcast::<String>().unwrap();
    assert_eq!(*message, "index out of bounds: the len is 3 but the index is 3");
}

#[test]
fn each_marker_has_its_limit() {
    let _alone = exclusive();
    let too_large = |given, limit| Error::TooLarge { what: "the number of cells", given, limit };
    assert_eq!(Snapshot::new(iter::repeat(0)).unwrap_err(), too_large(usize::MAX, 1 << 24));
    assert_eq!(Snapshot::with_algorithm(0..1025, ReadWrite).unwrap_err(), too_large(1025, 1024));
    let largest = Snapshot::with_algorithm(0..1024, ReadWrite).unwrap();
    largest.writer(1023).unwrap().store(0);
    assert_eq!(largest.scanner().scan()[1023], 0);
}

#[test]
fn a_bounded_array_takes_its_limit_and_refuses_more() {
    let _alone = exclusive();
    for max in [0, 1, 5, 8, u64::MAX] {
        let array = BoundedMaxArray::new(max);
        for side in [Side::Left, Side::Right] {
            if let Some(above) = max.checked_add(1) {
                let before = array.scan();
                assert!(matches!(array.update(side, above), Err(Error::TooLarge { .. })));
                assert_eq!(array.scan(), before);
            }
            array.update(side, max).unwrap();
        }
        assert_eq!(array.scan(), Pair { left: max, right: max });
    }
}

/// In the paper nothing checks the increment, and a write that skips a segment is lost.
#[test]
fn an_unbounded_array_refuses_a_jump_and_loses_no_write() {
    let _alone = exclusive();
    for increment in [1, 2, 3, 4, 1024] {
        // With one handle, a segment is no larger than an increment.
        for handles in [1, 2] {
            let mut writer = MaxArray::new(handles, increment).unwrap().handle().unwrap();
            for limit in (1..=20).map(|turn| (turn * increment) as u64) {
                for given in [limit + 1, 4 * limit, u64::MAX] {
                    let refusal = Err(Error::IncrementTooLarge { given, limit });
                    assert_eq!(writer.update(Side::Left, given), refusal);
                }
                writer.update(Side::Left, limit).unwrap();
                assert_eq!(writer.scan(), Pair { left: limit, right: 0 });
            }
        }
    }
}

#[test]
fn an_unbounded_array_checks_its_settings_and_lends_its_handles() {
    let _alone = exclusive();
    for (handles, increment) in [(0, 1), (1, 0)] {
        assert!(matches!(MaxArray::new(handles, increment), Err(Error::TooSmall { .. })));
    }
    for (handles, increment) in [(1025, 1), (1, 1025), (usize::MAX, usize::MAX)] {
        assert!(matches!(MaxArray::new(handles, increment), Err(Error::TooLarge { .. })));
    }
    let array = MaxArray::new(1, 1).unwrap();
    for value in 1..10 {
        let mut handle = array.handle().unwrap();
        assert_eq!(array.handle().unwrap_err(), Error::NoFreeHandle { role: "handle", limit: 1 });
        handle.update(Side::Right, value).unwrap();
        assert_eq!(handle.scan(), Pair { left: 0, right: value });
    }
}

#[test]
fn a_scan_under_a_mutex_runs_no_destructor_that_needs_it() {
    static LOCK: Mutex<()> = Mutex::new(());
    static DEADLOCKS: AtomicUsize = AtomicUsize::new(0);

    #[derive(Clone)]
    struct Locks;

    impl Drop for Locks {
        fn drop(&mut self) {
            DEADLOCKS.fetch_add(usize::from(LOCK.try_lock().is_err()), SeqCst);
        }
    }

    let _alone = exclusive();
    let (locking, unrelated) = (Snapshot::new([Locks]).unwrap(), Snapshot::new([7]).unwrap());
    let mut writer = locking.writer(0).unwrap();
    (0..64).for_each(|_| writer.store(Locks));
    let held = LOCK.lock().unwrap();
    for _ in 0..1000 {
        assert_eq!(unrelated.scanner().scan()[0], 7);
        assert_eq!(locking.scanner().scan().len(), 1);
    }
    drop(held);
    assert_eq!(DEADLOCKS.load(SeqCst), 0);
}
