//! The object through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod costs;
mod floats;
mod glances;
mod homes;
mod orderings;
mod program;
mod races;
mod sets;
mod slots;
mod traps;
mod worst_batches;
mod worst_scans;

use adapter::layout::Layout;
use testkit::model::{Go, script};
use testkit::{Op, Scenario, Subject};

testkit::suite!(model, batches, adapter::batches(), shuttle sleepers frozen flat_out);
testkit::suite!(model, spread, adapter::spread(), shuttle frozen);
testkit::suite!(model, growing, adapter::growing(), shuttle sleepers frozen flat_out);
testkit::suite!(model, anywhere, adapter::anywhere(), shuttle sleepers frozen);
testkit::suite!(model, budgeted, adapter::budgeted(), shuttle sleepers frozen flat_out);
testkit::suite!(model, in_homes, adapter::homes(), shuttle frozen);
testkit::suite!(model, gauges, adapter::gauges(), shuttle sleepers frozen flat_out);
testkit::suite!(model, gauges_in_homes, adapter::gauges_in_homes(), shuttle frozen flat_out);
testkit::suite!(model, gauges_budgeted, adapter::gauges_budgeted(), shuttle sleepers);
testkit::suite!(model, lives, adapter::lives(), shuttle sleepers frozen);
testkit::suite!(model, lives_in_homes, adapter::lives_in_homes(), shuttle);
testkit::suite!(model, stores, adapter::stores(), stalls steps);
testkit::suite!(model, stores_in_homes, adapter::stores_in_homes(), stalls);

/// A batch that changes each of `cells` by `amount`. Cell 0 is an integer, 1 a float and 2 a maximum.
fn batch(cells: &[usize], amount: u64) -> Op {
    Op::Batch(cells.iter().map(|&cell| Layout::Dense.type_of(cell).change(cell, amount)).collect())
}

/// These writers beside `scans` scans, with one more afterwards to show what those left behind.
fn race(subject: &Subject, cells: usize, writers: &[&[Op]], scans: usize) -> Scenario {
    let scenario = Scenario::new(subject, cells, writers, &[&vec![Op::Scan; scans]]);
    Scenario { epilogue: vec![Op::Scan], ..scenario }
}

/// Runs a script, and returns the steps of a thread's last operation and its bound.
#[track_caller]
fn steps_and_bound(subject: &Subject, race: &Scenario, lines: &[Go], thread: usize) -> (u64, u64) {
    let race = Scenario { epilogue: Vec::new(), ..race.clone() };
    let history = script(subject, "a worst case", &race, lines);
    let last = history.of(thread).last().expect("the thread has run");
    (last.cost.steps(), (subject.bound)(race.shape, &last.op))
}
