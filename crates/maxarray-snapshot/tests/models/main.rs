//! Every algorithm and building block through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod arrays;
mod registers;
mod steps;
mod trees;

use adapter::blocks;
use testkit::{Subject, Tracked};

/// A preemption bound that `--deep` does not raise, where one more would take many minutes.
fn at_any_depth(preemptions: usize) -> usize {
    preemptions - usize::from(testkit::deep())
}

/// The searches that stop at every step grow too fast for `--deep` when operations are long.
fn fixed(subject: Subject) -> Subject {
    Subject { effort: 3, preemptions: at_any_depth(subject.preemptions), ..subject }
}

testkit::models! {
    tuned => adapter::tuned::<Tracked>(),
}

testkit::suite!(model, tuned_u64, adapter::tuned::<u64>(), loom shuttle);
testkit::suite!(model, read_write, adapter::read_write::<Tracked>(),
    shuttle flat_out stalls steps);
testkit::suite!(model, cramped, adapter::cramped::<Tracked>(), shuttle flat_out);
testkit::suite!(model, read_write_fixed, fixed(adapter::read_write::<Tracked>()), loom frozen);
testkit::suite!(model, cramped_fixed, fixed(adapter::cramped::<Tracked>()), frozen);

testkit::suite!(model, word_register, blocks::word_register(), shuttle frozen flat_out);
testkit::suite!(model, bounded_register, blocks::bounded_register(), shuttle frozen flat_out);
testkit::suite!(model, unbounded_register, blocks::unbounded_register(), shuttle frozen flat_out);
testkit::suite!(model, checked_register, blocks::checked_register(), shuttle);
testkit::suite!(model, bounded_array, blocks::bounded_array(), shuttle frozen flat_out);
testkit::suite!(model, unbounded_array, blocks::unbounded_array(), shuttle frozen flat_out);
