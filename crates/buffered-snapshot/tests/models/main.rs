//! The model checks.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod changes;
mod orderings;
mod traps;

use buffered_snapshot::Snapshot;
use testkit::Op;
use testkit::model::count;

testkit::models! {
    stored => adapter::stored(),
}

testkit::suite!(model, updated, adapter::updated(), loom frozen);
testkit::suite!(model, drafted, adapter::drafted(), loom shuttle frozen flat_out stalls);

/// One store to `cell` for each of `values`.
fn stores(cell: usize, values: impl IntoIterator<Item = u64>) -> Vec<Op> {
    values.into_iter().map(|value| Op::Store(cell, value)).collect()
}

#[test]
fn operations_take_their_documented_steps_and_never_pin() {
    fn cost<R>(work: impl FnOnce() -> R) -> (R, [u64; 4]) {
        let (result, cost) = count(work);
        (result, [cost.reads, cost.writes, cost.updates, cost.pins])
    }

    for len in [1, 100] {
        let cells = Snapshot::new((0..len).map(|_| String::new())).unwrap();
        let (mut writer, to_claim) = cost(|| cells.writer(0).unwrap());
        let (mut scanner, to_open) = cost(|| cells.scanner().unwrap());
        assert_eq!([to_claim, to_open], [[1, 0, 1, 0]; 2]);
        assert_eq!(cost(|| writer.store("a".into())).1, [2, 1, 0, 0]);
        assert_eq!(cost(|| writer.update(|text| text.push('b'))).1, [2, 1, 0, 0]);
        assert_eq!(
            cost(|| scanner.scan().iter().map(String::len).sum()),
            (2_usize, [len, 1, 0, 0])
        );
    }
}
