//! Every algorithm through the layers that run on real threads.

mod adapter;

for_each_subject!(testkit::checks);

testkit::suite!(checks, handshake, adapter::inner::handshake(), sequential histories invariants memory);
testkit::suite!(checks, rounds, adapter::inner::rounds(), sequential histories invariants memory);
