//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod interface;

for_each_subject!(testkit::checks);

testkit::suite!(checks, tuned_f64, adapter::tuned::<f64>(), sequential);

type Plain = partial_snapshot::Inline<testkit::NeverCloned>;
testkit::suite!(checks, tuned_inline, adapter::tuned::<Plain>(), sequential);
testkit::suite!(checks, read_write_inline, adapter::read_write::<Plain>(), sequential);
testkit::suite!(checks, per_component_inline, adapter::per_component::<Plain>(), sequential);
testkit::suite!(checks, ll_sc_inline, adapter::ll_sc::<Plain>(), sequential);
testkit::suite!(checks, full_inline, adapter::full::<Plain>(), sequential);
