//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod function;
mod tree;

use adapter::{Fold, Function, Identity, inner};
use f_snapshot::Inline;
use testkit::{NeverCloned, Reads, Ret, Sample, Values};

testkit::checks! {
    tuned_fold => adapter::tuned::<Fold>(),
    tuned_identity => adapter::tuned::<Identity>(),
    bounded_flags_fold => adapter::bounded_flags::<Fold>(),
    bounded_flags_identity => adapter::bounded_flags::<Identity>(),
    snapshot_of_flags_identity => adapter::snapshot_of_flags::<Identity>(),
}

testkit::suite!(checks, snapshot_of_flags_fold, adapter::snapshot_of_flags::<Fold>(), sequential histories);
testkit::suite!(checks, handshake, inner::handshake(), sequential histories invariants);
testkit::suite!(checks, rounds, inner::rounds(), sequential histories invariants memory);
testkit::suite!(checks, tuned_inline, adapter::tuned::<PlainFold>(), sequential);
testkit::suite!(checks, bounded_flags_inline, adapter::bounded_flags::<PlainFold>(), sequential);

/// An inline answer that cannot be cloned.
struct PlainFold;

impl Function for PlainFold {
    type Cell = u64;
    type Answer = Inline<NeverCloned>;
    const NAME: &'static str = "plain fold";
    const READS: Reads = Reads::Folded;

    fn apply(cells: &[u64]) -> Self::Answer {
        Values::default().make(Fold::apply(cells))
    }

    fn ret(answer: Self::Answer) -> Ret {
        Ret::Value(answer.number())
    }
}
