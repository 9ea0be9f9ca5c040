//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod flags;
mod handshake;
mod inner;
mod knockout;
mod overlaps;
mod rivals;
mod tree;
mod tuned;
mod watched;
mod watermark;

use adapter::{Fold, Function, Identity};
use testkit::{History, Op, Reads, Ret, Subject, Tracked};

testkit::models! {
    tuned_fold => adapter::tuned::<Fold>(),
    tuned_identity => adapter::tuned::<Identity>(),
    bounded_flags_fold => adapter::bounded_flags::<Fold>(),
}

// `BoundedFlags` steps and pins alike for any answer, so its step counts and its stalls, which hold
// back much memory, run only once.
testkit::suite!(model, bounded_flags_identity, adapter::bounded_flags::<Identity>(),
    loom shuttle frozen flat_out);
testkit::suite!(
    model,
    snapshot_of_flags_identity,
    adapter::snapshot_of_flags::<Identity>(),
    shuttle
);
testkit::suite!(model, snapshot_of_flags_fold, adapter::snapshot_of_flags::<Fold>(),
    loom shuttle sleepers flat_out steps);
testkit::suite!(model, rounds, adapter::inner::rounds(), loom shuttle sleepers frozen flat_out steps);

testkit::suite!(model, tuned_option, optional(adapter::tuned::<UnlessZero>()), nones);
testkit::suite!(
    model,
    bounded_flags_option,
    optional(adapter::bounded_flags::<UnlessZero>()),
    nones
);

#[test]
fn snapshot_of_flags_beside_a_frozen_thread() {
    let subject = adapter::snapshot_of_flags::<Fold>();
    testkit::model::frozen(&subject);
    // A million of these stores take many seconds, and hold back a gigabyte.
    if testkit::deep() {
        testkit::model::stalls(&subject);
    }
}

/// [`Identity`], but `None` while all cells are zero. That shows as an empty view.
struct UnlessZero;

impl Function for UnlessZero {
    type Cell = Tracked;
    type Answer = Option<<Identity as Function>::Answer>;
    const NAME: &'static str = "Option";
    const READS: Reads = Reads::Whole;

    fn apply(cells: &[Tracked]) -> Self::Answer {
        cells.iter().any(|cell| testkit::Sample::number(cell) != 0).then(|| Identity::apply(cells))
    }

    fn ret(answer: Self::Answer) -> Ret {
        answer.map_or(Ret::View(Vec::new()), Identity::ret)
    }
}

/// Takes each empty view for one of zeros, which is how the cells start.
fn optional(subject: Subject) -> Subject {
    let judge = |history: &History| {
        let mut history = history.clone();
        for event in history.events.iter_mut().filter(|event| event.ret == Ret::View(Vec::new())) {
            event.ret = history.start.apply(0, &Op::Scan);
        }
        history.linearize()
    };
    Subject { judge, zeroed: true, ..subject }
}

/// One store to `cell` for each of `values`.
fn stores(cell: usize, values: impl IntoIterator<Item = u64>) -> Vec<Op> {
    values.into_iter().map(|value| Op::Store(cell, value)).collect()
}
