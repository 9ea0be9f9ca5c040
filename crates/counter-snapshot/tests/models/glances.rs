//! Races between batches and reads of one cell.

use testkit::Op::{Load, Scan};
use testkit::model::Go::{Finish, Ops};
use testkit::model::{loom_on, weak_on};

use crate::adapter;
use crate::program::{program, stop_anywhere, warm};

/// The budget gives the gauge `x` a copy in the shard, and leaves the other cells in their homes.
#[test]
fn a_glance_never_shows_half_a_batch() {
    let subject = adapter::gauges_budgeted();
    for (writer, cell) in [("xx", 0), ("Xx", 0), ("cc", 2), ("bb", 3)] {
        let race = warm(program(&subject, writer, &[Load(cell)]), cell + 1);
        stop_anywhere(&subject, "a frozen writer", &race, (&[], 0, &[Finish(1)]))
            .assert_passed(&["met an unfinished batch", "scanned for one cell"]);
        stop_anywhere(&subject, "an overtaken glance", &race, (&[], 1, &[Finish(0)]))
            .assert_passed(&["a stamp moved"]);
    }
}

/// Having passed the first writer's copy, the glance must not take the second's later batch.
#[test]
fn a_glance_never_shows_a_later_batch_without_an_earlier() {
    let subject = adapter::gauges_budgeted();
    let race = program(&subject, "x/x", &[Load(0)]);
    stop_anywhere(&subject, "two shards", &warm(race, 1), (&[], 2, &[Finish(0), Finish(1)]))
        .assert_passed(&["a stamp moved"]);
}

/// If the glance's result were kept, the lower ticket would be late in `x`, and would lose in `y`.
#[test]
fn a_glance_leaves_no_trace() {
    let subject = adapter::gauges_in_homes();
    let race = warm(program(&subject, "XY/XY", &[Load(0), Scan]), 2);
    stop_anywhere(
        &subject,
        "a glance between sets",
        &race,
        (&[], 0, &[Finish(1), Ops(2, 1), Finish(0)]),
    );
}

#[test]
fn every_interleaving() {
    let subject = adapter::gauges_budgeted();
    loom_on(&subject, "a glance", &warm(program(&subject, "Xx", &[Load(0)]), 1), 2);
}

#[test]
fn orderings() {
    for subject in [adapter::gauges_budgeted(), adapter::homes()] {
        let race = warm(program(&subject, "xx", &[Load(0)]), 1);
        weak_on(&subject, "a glance", &race, 2).assert_passed(&["read an old write"]);
    }
}
