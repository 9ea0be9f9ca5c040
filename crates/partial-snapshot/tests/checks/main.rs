//! Every algorithm through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod interface;

for_each_subject!(testkit::checks);

testkit::suite!(checks, tuned_f64, adapter::tuned::<f64>(), sequential);
