//! The object through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod arithmetic;
mod bad_input;
mod memory;
mod threads;

testkit::suite!(checks, batches, adapter::batches(), sequential histories);
testkit::suite!(checks, spread, adapter::spread(), sequential histories);
testkit::suite!(checks, growing, adapter::growing(), sequential histories);
testkit::suite!(checks, anywhere, adapter::anywhere(), sequential histories);
testkit::suite!(checks, stores, adapter::stores(), sequential invariants churn runtimes memory);
