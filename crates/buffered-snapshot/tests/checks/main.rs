//! The layers that run on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod interface;
mod memory;
mod races;

testkit::checks! {
    stored => adapter::stored(),
}

testkit::suite!(checks, updated, adapter::updated(), sequential histories panics drop_panics);
testkit::suite!(checks, drafted, adapter::drafted(), sequential histories invariants);

/// `usual`, adjusted by the kit's settings.
fn scale(usual: usize) -> usize {
    adapter::stored().scale(usual)
}
