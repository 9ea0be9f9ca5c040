//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
#[macro_use]
mod adapter;
mod interface;

for_each_subject!(testkit::checks);

testkit::suite!(checks, tuned_f64, adapter::tuned::<f64>(), sequential);
testkit::suite!(checks, csnap_f64, adapter::csnap::<f64>(), sequential);
testkit::suite!(checks, peeks, adapter::peeking(adapter::tuned::<Shared>()), sequential histories);

type Plain = single_scanner::Inline<testkit::NeverCloned>;
testkit::suite!(checks, tuned_inline, adapter::tuned::<Plain>(), sequential);
testkit::suite!(checks, t_opt_inline, adapter::t_opt::<Plain>(), sequential);
testkit::suite!(checks, rt_inline, adapter::rt::<Plain>(), sequential);
testkit::suite!(checks, rt_opt_inline, adapter::rt_opt::<Plain>(None), sequential);
testkit::suite!(checks, csnap_inline, adapter::csnap::<Plain>(), sequential);
testkit::suite!(checks, clearing_inline, adapter::clearing::<Plain>(), sequential);
