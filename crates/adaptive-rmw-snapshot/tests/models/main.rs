//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod costs;
mod glances;
mod laps;
mod one_cell;
mod ring_size;
mod story;
mod traps;

for_each_subject!(testkit::models);

testkit::suite!(model, tuned, adapter::tuned::<u64>(), crossing);
testkit::suite!(model, record_after_write, adapter::paper::<u64>(1), crossing);

testkit::suite!(model, helping_rate_0, adapter::paper::<u64>(0), shuttle frozen steps);
testkit::suite!(model, helping_rate_3, adapter::paper::<u64>(3), shuttle steps);

// A stored `None` has the bits of a blank spare.
type Optional = Option<Shared>;
testkit::suite!(model, tuned_option, adapter::tuned::<Optional>(), nones);
testkit::suite!(model, record_after_write_option, adapter::paper::<Optional>(1), nones);
