//! Foreign cells, indices and sizes out of range, and scarce memory.

use std::panic::{AssertUnwindSafe, catch_unwind};

use counter_snapshot::{Error, Snapshot};
use testkit::alloc;

fn panic_of<R>(work: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).err().expect("it panics");
    let text = payload.downcast_ref::<&str>().map(ToString::to_string);
    text.or_else(|| payload.downcast_ref().cloned()).expect("a message")
}

#[test]
fn a_foreign_cell_panics_and_changes_nothing() {
    let _alone = testkit::exclusive();
    // Its object is gone, so the next may well have the same address.
    let foreign = Snapshot::new().counter::<u64>().unwrap();
    let snapshot = Snapshot::new();
    let own = snapshot.counter::<u64>().unwrap();
    assert_ne!(own.id(), foreign.id());
    let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());

    let mixed = [own.add(100), foreign.add(100)];
    let messages = [
        panic_of(|| snapshot.apply(&mixed)),
        panic_of(|| writer.apply(&mixed)),
        panic_of(|| scanner.scan().get(foreign)),
        panic_of(|| scanner.scan().delta(foreign)),
    ];
    assert_eq!(messages, ["the cell belongs to another snapshot"; 4]);
    snapshot.apply(&[own.add(1)]);
    writer.apply(&[own.add(2)]);
    assert_eq!(scanner.scan().get(own), 3);
}

#[test]
fn readers_refuse_a_foreign_cell_and_stay_usable() {
    let (snapshot, foreign) = (Snapshot::new(), Snapshot::new().owned_buckets(2).unwrap());
    let (own, readers) = (snapshot.gauge::<u64>().unwrap(), snapshot.scanner().unwrap().share());
    let messages = [
        panic_of(|| readers.get(*foreign)),
        panic_of(|| readers.moment().get(*foreign)),
        panic_of(|| readers.moment().has(&foreign)),
        panic_of(|| snapshot.writer().apply(&[own.set(1), foreign.observe(0, 1.0)])),
    ];
    assert_eq!(messages, ["the cell belongs to another snapshot"; 4]);
    assert_eq!(readers.get(own), 0);
}

#[test]
fn buckets_check_their_length_and_their_index() {
    let (snapshot, limit) = (Snapshot::new(), Snapshot::MAX_CELLS / 16 * 14);
    let expected = Error::TooLarge { what: "the number of buckets", given: usize::MAX, limit };
    assert_eq!(snapshot.buckets(usize::MAX).unwrap_err(), expected);

    let buckets = snapshot.buckets(3).unwrap();
    let messages =
        [panic_of(|| buckets.observe(3, 1.0)), panic_of(|| buckets.observe_many(3, 1, 1.0))];
    assert_eq!(messages, ["index out of bounds: the len is 3 but the index is 3"; 2]);
    assert!(matches!(snapshot.owned_buckets(limit), Err(Error::TooLarge { .. })));
    assert_eq!(snapshot.len(), 16);
}

#[test]
fn an_index_past_a_run_panics_as_a_slice_does() {
    let snapshot = Snapshot::new();
    let [run, _next] = [3, 3].map(|len| snapshot.counters::<u64>(len).unwrap());
    assert_eq!(panic_of(|| run.at(3)), "index out of bounds: the len is 3 but the index is 3");
    assert!(snapshot.counters::<u64>(0).unwrap().is_empty());
}

#[test]
fn too_many_cells_are_refused() {
    let (snapshot, limit) = (Snapshot::new(), Snapshot::MAX_CELLS);
    snapshot.counter::<u64>().unwrap();
    for (len, given) in [(limit, limit + 1), (usize::MAX, usize::MAX)] {
        let expected = Error::TooLarge { what: "the number of cells", given, limit };
        assert_eq!(snapshot.counters::<u64>(len).unwrap_err(), expected);
    }
    assert_eq!(snapshot.len(), 1);
}

#[test]
fn cells_are_refused_while_those_that_were_granted_still_fit() {
    let snapshot = Snapshot::new();
    let mut writer = snapshot.writer();
    let refusal = alloc::capped(1 << 20, || {
        let at_once = snapshot.counters::<u64>(100_000).unwrap_err();
        assert!(matches!(at_once, Error::OutOfMemory { .. }) && snapshot.is_empty());
        loop {
            match snapshot.counter::<u64>() {
                Ok(counter) => writer.apply(&[counter.add(1)]),
                Err(refusal) => {
                    break (refusal, snapshot.scanner().unwrap().scan().changed().count());
                }
            }
        }
    });
    assert!(matches!(refusal, (Error::OutOfMemory { .. }, 5000..)), "{refusal:?}");
    assert_eq!(refusal.1, snapshot.len());
    snapshot.counter::<u64>().expect("there is memory again");
}

#[test]
fn there_is_one_scanner_at_a_time() {
    let snapshot = Snapshot::new();
    let first = snapshot.scanner().unwrap();
    let refusal = snapshot.clone().scanner().unwrap_err();
    assert_eq!(refusal, Error::NoFreeHandle { role: "scanner", limit: 1 });
    drop(first);
    snapshot.scanner().unwrap();
}
