//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod function;

use adapter::{Fold, Identity, inner};

testkit::checks! {
    tuned_fold => adapter::tuned::<Fold>(),
    tuned_identity => adapter::tuned::<Identity>(),
    bounded_flags_fold => adapter::bounded_flags::<Fold>(),
    bounded_flags_identity => adapter::bounded_flags::<Identity>(),
}

testkit::suite!(checks, handshake, inner::handshake(), sequential histories invariants memory);
testkit::suite!(checks, rounds, inner::rounds(), sequential histories invariants memory);
