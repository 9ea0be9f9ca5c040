//! `Preallocated` on real threads, and at its limits.
//!
//! It keeps every value, and takes only so many stores. So the kit's checks of flat memory and of
//! prompt drops do not apply, and its endless race is replaced by one that uses up every store.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread;

use maxarray_snapshot::algorithm::Preallocated;
use maxarray_snapshot::{Error, Snapshot, Writer, reclaim};
use testkit::{Subject, Tracked, alloc, exclusive};

use crate::adapter::preallocated;

testkit::suite!(checks, short_runs, preallocated::<Tracked>(200),
    sequential histories drop_panics reclaim_elsewhere bad_index);
testkit::suite!(checks, long_runs, preallocated::<Tracked>(3000), churn runtimes foreign_code);
testkit::suite!(checks, each_panic, preallocated::<Tracked>(32), panics);
testkit::suite!(checks, widest, Subject { max_writers: 32, ..preallocated::<u64>(1) }, limits);

fn zeros(cells: usize, stores: usize) -> Result<Snapshot<usize, Preallocated>, Error> {
    Snapshot::with_algorithm(vec![0; cells], Preallocated::for_stores(stores))
}

#[test]
fn pairs_stay_in_step_up_to_the_last_store() {
    let _alone = exclusive();
    let stores = preallocated::<u64>(1).scale(10_000).min(10_000);
    let cells = zeros(4, stores).unwrap();
    let raise = |pair: [usize; 2]| {
        let mut writers = pair.map(|cell| cells.writer(cell).unwrap());
        (1..=stores).for_each(|round| writers.iter_mut().for_each(|writer| writer.store(round)));
    };
    thread::scope(|threads| {
        // Each pair has a cell on either side of the root.
        let writers = [[0, 2], [3, 1]].map(|pair| threads.spawn(move || raise(pair)));
        let (mut scanner, mut last) = (cells.scanner(), vec![0; 4]);
        while writers.iter().any(|writer| !writer.is_finished()) {
            let now = scanner.scan().to_vec();
            let in_step = |first: usize, second: usize| first == second || first == second + 1;
            assert!(in_step(now[0], now[2]) && in_step(now[3], now[1]), "{now:?}");
            assert!(last.iter().zip(&now).all(|(last, now)| last <= now), "{last:?}, {now:?}");
            last = now;
        }
    });
    assert_eq!(cells.scanner().scan().to_vec(), [stores; 4]);
}

fn refusal(writer: &mut Writer<usize, Preallocated>) -> String {
    let refused = panic::catch_unwind(AssertUnwindSafe(|| writer.store(usize::MAX)));
    *refused.unwrap_err().downcast().unwrap()
}

#[test]
fn one_store_too_many_panics_and_changes_nothing() {
    let _alone = exclusive();
    let cells = zeros(3, 2).unwrap();
    let mut writer = cells.writer(1).unwrap();
    writer.store(1);
    writer.store(2);
    let message = "too many stores: cell 1 has had 2, and the limit is 2";
    assert_eq!([refusal(&mut writer), refusal(&mut writer)], [message; 2]);
    drop(writer);
    assert_eq!(refusal(&mut cells.writer(1).unwrap()), message);
    assert_eq!(cells.scanner().scan().to_vec(), [0, 2, 0]);

    cells.writer(0).unwrap().store(7);
    assert_eq!(cells.scanner().scan().to_vec(), [7, 2, 0]);
}

#[test]
fn the_constructor_refuses_what_would_not_fit() {
    let _alone = exclusive();
    let what = "the number of stores";
    assert_eq!(zeros(2, 0).unwrap_err(), Error::TooSmall { what, given: 0, limit: 1 });
    let limits = [(0, 1 << 21), (2, 1 << 21), (3, 1 << 18), (8, 32_768), (16, 4096), (17, 512)];
    for (cells, limit) in limits {
        for given in [limit + 1, usize::MAX] {
            assert_eq!(zeros(cells, given).unwrap_err(), Error::TooLarge { what, given, limit });
        }
        // At the limit it asks for its memory, in one piece and before it has made anything.
        let refused = alloc::capped(1 << 20, || zeros(cells, limit)).unwrap_err();
        assert!(matches!(refused, Error::OutOfMemory { bytes } if bytes < 2047 << 20), "{refused}");
    }
    let what = "the number of cells";
    assert_eq!(zeros(33, 1).unwrap_err(), Error::TooLarge { what, given: 33, limit: 32 });
}

#[test]
fn it_has_its_documented_size() {
    let _alone = exclusive();
    for (cells, stores) in [(2_usize, 256), (4, 256), (8, 64), (16, 32)] {
        let bytes = alloc::measure(|| zeros(cells, stores).unwrap()).1.bytes.unsigned_abs();
        let documented = 64 * cells.pow(3) * stores;
        assert!((documented / 2..documented * 3 / 2).contains(&bytes), "{cells} cells: {bytes}");
    }
}

#[test]
fn replaced_values_go_with_the_object() {
    let _alone = exclusive();
    let value = Arc::new(());
    let cells = Snapshot::with_algorithm([Arc::clone(&value)], Preallocated::default()).unwrap();
    (0..100).for_each(|_| cells.writer(0).unwrap().store(Arc::clone(&value)));
    reclaim();
    assert_eq!(Arc::strong_count(&value), 102);
    drop(cells);
    assert_eq!(Arc::strong_count(&value), 1);
}
