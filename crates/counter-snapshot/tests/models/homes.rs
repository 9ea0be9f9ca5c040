//! Races over the shared copies. The budget is one block for each writer, and each cell has a block
//! of its own.

use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, loom_on, sweep, weak_on};
use testkit::{Op, Scenario, Subject};

use crate::{adapter, batch, race};

/// Each writer's shard has cell 0, so the other cells go to their homes. They have a batch there
/// already, which no scan has seen.
fn full(subject: &Subject, cells: usize, writers: &[&[Op]], scans: usize) -> Scenario {
    let each = |race, op: Op| {
        let ops = [op];
        (0..writers.len()).fold(race, |race: Scenario, writer| race.after(writer, &ops))
    };
    let all: Vec<_> = (0..cells).collect();
    each(each(race(subject, cells, writers, scans), batch(&[0], 1)), batch(&all, 1))
}

#[test]
fn one_writer() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[0, 1], 2), batch(&[1], 4)]], 1);
    loom_on(&subject, "shard and home", &race, 2).assert_passed(&[
        "left out a holder",
        "read a held copy again",
        "a shared copy had turned",
    ]);
}

#[test]
fn two_writers() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[0, 1], 2)], &[batch(&[1], 4)]], 1);
    loom_on(&subject, "one home", &race, 1).assert_passed(&["passed a busy copy"]);
}

/// The budget runs out inside a batch, while another writer spends it too.
#[test]
fn the_budget_runs_out() {
    let subject = adapter::budgeted();
    let race = race(&subject, 3, &[&[batch(&[1, 0, 2, 0], 2)], &[batch(&[0], 4)]], 1);
    loom_on(&subject, "the last block", &race, 1)
        .assert_passed(&["took a batch back", "left out a holder"]);
}

/// The scan stops at each of its steps, while the holder commits and its thread runs on.
#[test]
fn a_straggler_commits_and_its_thread_runs_on() {
    let subject = adapter::budgeted();
    let race = full(&subject, 3, &[&[batch(&[1, 2], 2), batch(&[2, 0, 1], 4)]], 1);
    let stops = (0..100).flat_map(|scan| (0..120).step_by(5).map(move |write| (scan, write)));
    let scripts = stops.map(|(scan, write)| {
        vec![Until(0, "read the epoch"), Steps(1, scan), Steps(0, write + scan % 5), Finish(1)]
    });
    sweep(&subject, "two copies", &race, scripts).assert_passed(&["merged a copy twice"]);
}

/// Among its stops is one between the commit and giving a copy back.
#[test]
fn a_holder_sleeps_through_scans() {
    let subject = adapter::budgeted();
    let race = full(&subject, 3, &[&[batch(&[1, 2, 1], 2)]], 3);
    let stops = (0..80).flat_map(|first| [1, 2, 4, 8, 80].map(|second| (first, second)));
    let scripts = stops.map(|(first, second)| {
        vec![Steps(0, first), Ops(1, 2), Steps(0, second), Ops(1, 1), Finish(0)]
    });
    sweep(&subject, "a sleeping holder", &race, scripts).assert_passed(&["left out a holder"]);
}

/// The holder has committed when the scan begins. Its next batch turns the copy, and writes to it, at
/// each point while the scan reads it.
#[test]
fn a_shared_copy_turns_under_the_scan() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[1], 2), batch(&[1], 4)]], 1);
    let stops = (12..24).flat_map(|write| (0..70).map(move |scan| (write, scan)));
    let scripts = stops.map(|(write, scan)| {
        vec![Until(0, "read the epoch"), Steps(0, write), Steps(1, scan), Finish(0)]
    });
    sweep(&subject, "a turn in a home", &race, scripts)
        .assert_passed(&["a shared copy had turned"]);
}

#[test]
fn a_batch_takes_one_copy_of_a_block() {
    let subject = adapter::budgeted();
    let race = full(&subject, 3, &[&[batch(&[1, 1, 2, 1], 2), batch(&[1], 4)]], 0);
    let history = model::script(&subject, "a batch alone", &race, &[Finish(0)]);
    assert_eq!(history.marked("passed a busy copy"), 0);
}

/// Another batch takes the copy at each point while the first gives it back, which it tries twice.
#[test]
fn a_block_is_named_twice() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[1, 1], 2)], &[batch(&[1], 4)]], 1);
    let stops = (0..30).flat_map(|first| (0..32).map(move |second| (first, second)));
    let scripts = stops.map(|(first, second)| {
        vec![Until(0, "read the epoch"), Steps(0, first), Steps(1, second), Finish(0), Finish(2)]
    });
    sweep(&subject, "a block named twice", &race, scripts).assert_passed(&["left out a holder"]);
}

/// The first writer meets two holders in a row, and so takes the block into its shard.
#[test]
fn a_block_leaves_its_home() {
    let subject = adapter::budgeted();
    let writers = [[batch(&[1], 2), batch(&[1, 0, 1], 8)], [batch(&[1], 4), batch(&[1], 16)]];
    let race = full(&subject, 2, &[&writers[0], &writers[1]], 1);
    let holds = Until(1, "read the epoch");
    let stops = (0..90).step_by(7).flat_map(|scan| (0..50).map(move |write| (scan, write)));
    let scripts = stops.map(|(scan, write)| {
        vec![holds, Ops(0, 1), Ops(1, 1), holds, Steps(2, scan), Steps(0, write), Finish(2)]
    });
    sweep(&subject, "two holders", &race, scripts).assert_passed(&["left a contended home"]);
}

/// One holder twice is only asleep, and is no reason to spend a thread's spare bytes.
#[test]
fn a_block_stays_in_a_home_whose_holder_sleeps() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&vec![batch(&[1], 2); 3], &[batch(&[1], 4)]], 0);
    let script = [Until(1, "read the epoch"), Finish(0)];
    let history = model::script(&subject, "one holder twice", &race, &script);
    let passes = ["passed a busy copy", "left a contended home"].map(|mark| history.marked(mark));
    assert_eq!(passes, [3, 0]);
}

#[test]
fn orderings_of_a_copy() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[0, 1], 2), batch(&[1], 4)]], 1);
    weak_on(&subject, "a shared copy", &race, 2).assert_passed(&["read an old write"]);
}

#[test]
fn orderings_between_holders() {
    let subject = adapter::budgeted();
    let race = full(&subject, 2, &[&[batch(&[1], 2)], &[batch(&[1], 4)]], 0);
    weak_on(&subject, "two holders", &race, 2).assert_passed(&["passed a busy copy"]);
}
