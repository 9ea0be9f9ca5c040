//! The object through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod arithmetic;
mod bad_input;
mod gauges;
mod memory;
mod owned;
mod readers;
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
testkit::suite!(checks, stores, adapter::stores(), sequential invariants churn runtimes memory);
