//! Every algorithm and building block through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;

use adapter::blocks;
use testkit::Tracked;

testkit::models! {
    tuned => adapter::tuned::<Tracked>(),
    read_write => adapter::read_write::<Tracked>(),
}

testkit::suite!(model, cramped, adapter::cramped::<Tracked>(), shuttle frozen flat_out);

testkit::suite!(model, word_register, blocks::word_register(), shuttle frozen flat_out);
testkit::suite!(model, bounded_register, blocks::bounded_register(), shuttle frozen flat_out);
testkit::suite!(model, unbounded_register, blocks::unbounded_register(), shuttle frozen flat_out);
testkit::suite!(model, bounded_array, blocks::bounded_array(), shuttle frozen flat_out);
testkit::suite!(model, unbounded_array, blocks::unbounded_array(), shuttle frozen flat_out);
