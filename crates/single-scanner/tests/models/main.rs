//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod costs;
mod schedules;
mod stages;

for_each_subject!(testkit::models);

testkit::suite!(model, tuned_peeks, adapter::peeking(adapter::tuned::<Shared>()), shuttle);
testkit::suite!(model, rt_peeks, adapter::peeking(adapter::rt::<Shared>()), shuttle);
testkit::suite!(model, csnap, adapter::csnap::<u64>(), crossing);
testkit::suite!(model, clearing, adapter::clearing::<u64>(), crossing);

// A stored `None` has the bits of a blank spare.
type Optional = Option<Shared>;
testkit::suite!(model, tuned_option, adapter::tuned::<Optional>(), nones);
testkit::suite!(model, t_opt_option, adapter::t_opt::<Optional>(), nones);
testkit::suite!(model, rt_option, adapter::rt::<Optional>(), nones);
testkit::suite!(model, rt_opt_option, adapter::rt_opt::<Optional>(None), nones);
testkit::suite!(model, csnap_option, adapter::csnap::<Optional>(), nones);
testkit::suite!(model, clearing_option, adapter::clearing::<Optional>(), nones);
