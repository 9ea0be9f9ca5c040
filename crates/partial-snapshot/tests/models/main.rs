//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod properties;
mod schedules;

use partial_snapshot::algorithm::Impatient;
use testkit::Subject;

for_each_subject!(testkit::models);

testkit::suite!(model, impatient_u64, impatient::<u64>(), loom shuttle crossing sleepers frozen flat_out);
testkit::suite!(model, impatient_arc, impatient::<Shared>(), shuttle frozen);

// Only these reach the copies that helping makes.
type Plain = partial_snapshot::Inline<testkit::NeverCloned>;
testkit::suite!(model, impatient_inline, impatient::<Plain>(), shuttle);
testkit::suite!(model, read_write_inline, adapter::read_write::<Plain>(), shuttle);

// A stored `None` has the bits of a blank spare.
type Optional = Option<Shared>;
testkit::suite!(model, tuned_option, adapter::tuned::<Optional>(), nones);
testkit::suite!(model, read_write_option, adapter::read_write::<Optional>(), nones);
testkit::suite!(model, per_component_option, adapter::per_component::<Optional>(), nones);
testkit::suite!(model, ll_sc_option, adapter::ll_sc::<Optional>(), nones);
testkit::suite!(model, full_option, adapter::full::<Optional>(), nones);

fn impatient<T: testkit::Sample + partial_snapshot::Value>() -> Subject {
    adapter::tuned_as::<T, Impatient>()
}

/// The algorithms in which each helper has a register for each scanner.
fn with_matrix() -> Vec<Subject> {
    use adapter::{per_component, read_write};
    vec![
        read_write::<u64>(),
        read_write::<Shared>(),
        per_component::<u64>(),
        per_component::<Shared>(),
    ]
}

/// The algorithms in which all helpers share one LL/SC register for each scanner.
fn with_mailboxes() -> Vec<Subject> {
    vec![
        adapter::ll_sc::<u64>(),
        adapter::ll_sc::<Shared>(),
        impatient::<u64>(),
        impatient::<Shared>(),
    ]
}

/// The algorithms in which every scan announces itself.
fn announcing() -> Vec<Subject> {
    [with_matrix(), with_mailboxes()].concat()
}
