//! Every algorithm and building block through the layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod interface;
mod memory;
mod preallocated;

use adapter::blocks;
use testkit::Tracked;

testkit::checks! {
    tuned_u64 => adapter::tuned::<u64>(),
    tuned_tracked => adapter::tuned::<Tracked>(),
    read_write_tracked => adapter::read_write::<Tracked>(),
}

testkit::suite!(checks, read_write_u64, adapter::read_write::<u64>(), sequential histories);

testkit::suite!(checks, word_register, blocks::word_register(), sequential histories);
testkit::suite!(checks, bounded_register, blocks::bounded_register(), sequential histories);
testkit::suite!(checks, unbounded_register, blocks::unbounded_register(), sequential histories);
testkit::suite!(checks, checked_register, blocks::checked_register(), sequential histories);
testkit::suite!(checks, bounded_array, blocks::bounded_array(), sequential histories);
testkit::suite!(checks, unbounded_array, blocks::unbounded_array(), sequential histories);
