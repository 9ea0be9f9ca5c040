//! What the kit's operations do not reach.

use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::sync::Mutex;
use std::{mem, thread};

use buffered_snapshot::{Error, Iter, Scanner, Snapshot, View, Writer};
use testkit::{Sample, Tracked, Values};

fn changes<T>(view: View<'_, T>) -> Vec<bool> {
    (0..view.len()).map(|index| view.changed(index)).collect()
}

#[test]
fn a_view_reads_like_a_slice() {
    let mut scanner = Snapshot::new([10, 11, 12, 13]).unwrap().scanner().unwrap();
    let view = scanner.scan();
    assert_eq!((view.len(), view.is_empty(), view[1]), (4, false, 11));
    assert_eq!((view.get(3), view.get(4), view.get(usize::MAX)), (Some(&13), None, None));
    assert!(view.iter().rev().eq(&[13, 12, 11, 10]));

    let mut iter = view.iter();
    assert_eq!((iter.next_back(), iter.nth(1), iter.len()), (Some(&13), Some(&11), 1));
    assert_eq!(format!("{view:?} {iter:?}"), "[10, 11, 12, 13] [12]");
    assert_eq!((iter.next(), iter.next(), iter.next_back()), (Some(&12), None, None));

    for payload in [panic::catch_unwind(|| view[4] > 0), panic::catch_unwind(|| view.changed(4))] {
        let message = payload.unwrap_err().downcast::<String>().unwrap();
        assert_eq!(*message, "index out of bounds: the len is 4 but the index is 4");
    }
}

#[test]
fn views_compare_by_their_values_and_can_be_kept() {
    let scanner = |values: &[f64]| Snapshot::new(values.to_vec()).unwrap().scanner().unwrap();
    let cells = Snapshot::new([1.0, 0.0]).unwrap();
    let (mut writer, mut changing) = (cells.writer(1).unwrap(), cells.scanner().unwrap());
    let before = changing.scan().to_vec();
    writer.store(2.0);
    let view = changing.scan();
    assert_eq!((before, view.to_vec()), (vec![1.0, 0.0], vec![1.0, 2.0]));
    assert_eq!(view, scanner(&[1.0, 2.0]).scan());
    for other in [&[1.0, 3.0][..], &[1.0], &[1.0, 2.0, 3.0], &[]] {
        assert_ne!(view, scanner(other).scan());
    }
    writer.store(f64::NAN);
    let view = changing.scan();
    let copy = view;
    assert_ne!(view, copy, "as for a slice");
}

#[test]
fn changed_means_published_since_the_arrays_last_scan() {
    let cells = Snapshot::new([0, 0]).unwrap();
    let mut writer = cells.writer(1).unwrap();
    assert_eq!(changes(cells.scanner().unwrap().scan()), [false, false]);
    for publications in [1, 2, 0, 3, 4, 0, 0, 5, 8, 1, 1] {
        (0..publications).for_each(|_| writer.store(0));
        *writer.draft() = 9;
        assert_eq!(changes(cells.scanner().unwrap().scan()), [false, publications > 0]);
    }
}

#[test]
fn a_view_stays_whole_while_its_cell_changes_writer() {
    let cells = Snapshot::new([String::new()]).unwrap();
    let mut scanner = cells.scanner().unwrap();
    for round in 0..6 {
        cells.writer(0).unwrap().store(format!("round {round}"));
        let view = scanner.scan();
        for _ in 0..=round {
            let mut writer = cells.writer(0).unwrap();
            writer.draft().clear();
            writer.update(|text| text.push('!'));
        }
        assert_eq!(view[0], format!("round {round}"));
    }
}

#[test]
fn an_idle_cell_keeps_its_value() {
    let cells = Snapshot::new([0]).unwrap();
    let mut scanner = cells.scanner().unwrap();
    cells.writer(0).unwrap().store(1);
    for scan in 0..crate::scale(1 << 21) {
        let view = scanner.scan();
        assert_eq!((view[0], view.changed(0)), (1, scan == 0));
    }
}

#[test]
fn a_forgotten_view_or_scanner_holds_up_no_writer() {
    /// As good as `mem::forget`, and a leak checker sees no leak.
    static FORGOTTEN: Mutex<Option<Scanner<i32>>> = Mutex::new(None);

    let cells = Snapshot::new([0]).unwrap();
    let (mut writer, mut forgotten) = (cells.writer(0).unwrap(), FORGOTTEN.lock().unwrap());
    let scanner = forgotten.insert(cells.scanner().unwrap());
    let _ = mem::ManuallyDrop::new(scanner.scan());
    writer.store(1);
    let view = scanner.scan();
    (2..20).for_each(|value| writer.store(value));
    assert_eq!(cells.scanner().err(), Some(Error::NoFreeHandle { role: "scanner", limit: 1 }));
    drop((cells, writer));
    assert_eq!(view[0], 1);
}

#[test]
fn a_panic_in_update_publishes_nothing_and_one_in_drop_comes_after_the_store() {
    let values = Values::default();
    let cells = Snapshot::new([values.make::<Tracked>(1)]).unwrap();
    let (mut writer, mut scanner) = (cells.writer(0).unwrap(), cells.scanner().unwrap());
    // The clone, the drop of the draft, the drop of the clone, and the closure.
    for nth in 1..=4 {
        values.panic_at(nth);
        let change = |value: &mut Tracked| {
            *value = values.make(2);
            values.burn_fuse();
        };
        panic::catch_unwind(AssertUnwindSafe(|| writer.update(change))).unwrap_err();
        let view = scanner.scan();
        assert_eq!((writer.latest().number(), view[0].number(), view.changed(0)), (1, 1, false));
    }
    values.panic_at(1);
    panic::catch_unwind(AssertUnwindSafe(|| writer.store(values.make(3)))).unwrap_err();
    assert_eq!(scanner.scan()[0].number(), 3);
    drop((cells, writer, scanner));
    values.assert_all_dropped();
}

#[test]
fn from_fn_needs_no_clone_and_refuses_before_it_calls() {
    struct Unique(usize, u32);

    let mut turns = 0..;
    let cells = Snapshot::from_fn(2, |index| Unique(index, turns.next().unwrap())).unwrap();
    let mut scanner = cells.scanner().unwrap();
    assert!(scanner.scan().iter().map(|cell| (cell.0, cell.1)).eq([(0, 0), (1, 4)]));

    let refusal = |len| Snapshot::<[u8; 4096]>::from_fn(len, |_| unreachable!()).unwrap_err();
    for given in [(1 << 26) + 1, usize::MAX] {
        let what = "the number of cells";
        assert_eq!(refusal(given), Error::TooLarge { what, given, limit: 1 << 26 });
    }
    let refusal = testkit::alloc::capped(1 << 20, || refusal(1 << 26));
    assert!(matches!(refusal, Error::OutOfMemory { .. }), "{refusal}");
}

#[test]
fn values_may_be_borrowed_empty_or_strictly_aligned() {
    #[derive(Clone)]
    #[repr(align(512))]
    struct Aligned(u8);

    let text = String::from("borrowed");
    let cells = Snapshot::new([""]).unwrap();
    thread::scope(|scope| drop(scope.spawn(|| cells.writer(0).unwrap().store(&text))));
    assert_eq!(cells.scanner().unwrap().scan()[0], "borrowed");

    let cells = Snapshot::new([(), ()]).unwrap();
    cells.writer(1).unwrap().publish();
    assert_eq!(changes(cells.scanner().unwrap().scan()), [false, true]);

    let mut writer = Snapshot::new([Aligned(1)]).unwrap().writer(0).unwrap();
    assert_eq!(writer.update(|value| mem::replace(&mut value.0, 2)), 1);
    assert!(std::ptr::from_ref(writer.latest()).is_aligned());
}

#[test]
fn the_types_have_the_usual_traits() {
    fn usual<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}

    usual::<(Snapshot<String>, Writer<String>, Scanner<String>, View<String>, Iter<String>)>();
    let cells = Snapshot::new([0; 3]).unwrap();
    assert_eq!(
        format!("{cells:?} {:?} {:?}", cells.writer(2).unwrap(), cells.scanner().unwrap()),
        "Snapshot { len: 3, .. } Writer { index: 2, .. } Scanner { len: 3, .. }"
    );
}
