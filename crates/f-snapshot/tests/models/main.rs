//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;

for_each_subject!(testkit::models);

testkit::suite!(model, handshake, adapter::inner::handshake(), loom shuttle frozen flat_out steps);
testkit::suite!(model, rounds, adapter::inner::rounds(), loom shuttle frozen flat_out steps);
