//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod component;
mod many;
mod memory;

for_each_subject!(testkit::checks);

testkit::suite!(checks, tuned_f64, adapter::tuned::<f64>(), sequential);
testkit::suite!(checks, helping_rate_0, adapter::paper::<u64>(0), sequential histories);
testkit::suite!(checks, helping_rate_64, adapter::paper::<u64>(64), sequential);

type Plain = adaptive_rmw_snapshot::Inline<testkit::NeverCloned>;
testkit::suite!(checks, tuned_inline, adapter::tuned::<Plain>(), sequential);
testkit::suite!(checks, record_after_write_inline, adapter::paper::<Plain>(1), sequential);
