//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod flags;
mod inner;
mod knockout;
mod overlaps;
mod tree;
mod tuned;

use adapter::{Fold, Identity};
use testkit::Op;

testkit::models! {
    tuned_fold => adapter::tuned::<Fold>(),
    tuned_identity => adapter::tuned::<Identity>(),
    bounded_flags_fold => adapter::bounded_flags::<Fold>(),
}

// `BoundedFlags` steps and pins alike for any answer, so its step counts and its stalls, which hold
// back much memory, run only once.
testkit::suite!(model, bounded_flags_identity, adapter::bounded_flags::<Identity>(),
    loom shuttle frozen flat_out);
testkit::suite!(model, rounds, adapter::inner::rounds(), loom shuttle frozen flat_out steps);

/// A preemption bound that `--deep` does not raise, for a search that would then take minutes.
fn at_any_depth(preemptions: usize) -> usize {
    preemptions - usize::from(testkit::deep())
}

/// One store to `cell` for each of `values`.
fn stores(cell: usize, values: impl IntoIterator<Item = u64>) -> Vec<Op> {
    values.into_iter().map(|value| Op::Store(cell, value)).collect()
}
