//! Every algorithm and building block through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod arrays;
mod preallocated;
mod primitives;
mod registers;
mod retries;
mod steps;
mod trees;

use adapter::{blocks, bounds};
use maxarray_snapshot::algorithm::Cramped;
use maxarray_snapshot::max_array::MaxArray;
use testkit::{Subject, Tracked};

/// Fewer programs, for the search that stops at every step of operations this long.
fn few_programs(subject: Subject) -> Subject {
    Subject { effort: 3, ..subject }
}

const CRAMPED_PATHS: [&str; 2] = ["the right side moved on", "the window was gone"];

fn cramped<T: testkit::Sample>() -> Subject {
    adapter::paper::<T>(Cramped, bounds::cramped, &CRAMPED_PATHS)
}

/// Its segments and windows have two values.
fn cramped_array() -> Subject {
    let subject = blocks::array("MaxArray, cramped", MaxArray::cramped, bounds::cramped);
    Subject { paths: CRAMPED_PATHS.to_vec(), ..subject }
}

testkit::models! {
    tuned => adapter::tuned::<Tracked>(),
}

testkit::suite!(model, tuned_u64, adapter::tuned::<u64>(), loom shuttle crossing);
testkit::suite!(model, read_write, adapter::read_write::<Tracked>(),
    shuttle sleepers flat_out stalls steps);
testkit::suite!(model, cramped, cramped::<Tracked>(), shuttle sleepers flat_out);
testkit::suite!(model, read_write_few, few_programs(adapter::read_write::<Tracked>()), loom frozen);
testkit::suite!(model, cramped_few, few_programs(cramped::<Tracked>()), frozen);

testkit::suite!(model, word_register, blocks::word_register(), shuttle frozen flat_out);
testkit::suite!(model, bounded_register, blocks::bounded_register(), shuttle frozen second_preemption flat_out);
testkit::suite!(model, unbounded_register, blocks::unbounded_register(),
    shuttle sleepers frozen second_preemption flat_out);
testkit::suite!(model, checked_register, blocks::checked_register(), shuttle sleepers second_preemption);
testkit::suite!(model, bounded_array, blocks::bounded_array(),
    shuttle sleepers frozen second_preemption flat_out);
testkit::suite!(model, unbounded_array, blocks::unbounded_array(), shuttle sleepers flat_out);
testkit::suite!(model, unbounded_array_few, few_programs(blocks::unbounded_array()), frozen);
testkit::suite!(model, cramped_array, cramped_array(), shuttle sleepers frozen flat_out);

// Only the model build has the cramped sizes, so their tests on real threads are here.
testkit::suite!(checks, cramped_threads, cramped::<Tracked>(),
    sequential histories invariants);
testkit::suite!(checks, cramped_array_threads, cramped_array(), sequential histories);
