//! The object through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod arithmetic;
mod bad_input;
mod gauges;
mod memory;
mod owned;
mod readers;
mod stress;
mod threads;

use counter_snapshot::Snapshot;

/// An object whose budget is spent, one whose budget runs out at its second block, and a usual one.
fn each_budget() -> [Snapshot; 3] {
    [Snapshot::with_budget(0), Snapshot::with_budget(1), Snapshot::new()]
}

testkit::suite!(checks, batches, adapter::batches(), sequential histories);
testkit::suite!(checks, spread, adapter::spread(), sequential histories);
testkit::suite!(checks, growing, adapter::growing(), sequential histories);
testkit::suite!(checks, anywhere, adapter::anywhere(), sequential histories);
testkit::suite!(checks, budgeted, adapter::budgeted(), sequential histories);
testkit::suite!(checks, in_homes, adapter::homes(), sequential histories);
testkit::suite!(checks, sets, adapter::gauges(), sequential histories);
testkit::suite!(checks, sets_in_homes, adapter::gauges_in_homes(), sequential histories);
testkit::suite!(checks, sets_budgeted, adapter::gauges_budgeted(), sequential histories);
testkit::suite!(checks, lives, adapter::lives(), sequential histories);
testkit::suite!(checks, lives_in_homes, adapter::lives_in_homes(), sequential histories);
testkit::suite!(checks, stores_in_homes, adapter::stores_in_homes(), invariants churn runtimes);
testkit::suite!(checks, stores, adapter::stores(), sequential invariants churn runtimes memory);
