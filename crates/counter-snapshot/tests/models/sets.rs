//! The race behind each detail of gauges. Each runs the short way in threads' own shards, and the
//! long way in homes. The scanner is the thread after the last writer.

use testkit::Op::Scan;
use testkit::Ret;
use testkit::gauges::SET_UNIT;
use testkit::model::Go::{self, Finish, Ops, Steps, Until};
use testkit::model::{loom_on, weak_on};

use crate::adapter;
use crate::program::{program, stop_anywhere, warm};

#[track_caller]
fn trap(writers: &str, script: (&[Go], usize, &[Go]), marks: &[&str]) {
    for subject in [adapter::gauges(), adapter::gauges_in_homes()] {
        let race = program(&subject, writers, &[Scan]);
        let cells = race.shape.cells;
        stop_anywhere(&subject, writers, &warm(race, cells), script).assert_passed(marks);
    }
}

/// The first scan shows the higher ticket. The next must show the lower, along with its counter.
#[test]
fn a_late_set_wins_over_a_higher_ticket() {
    trap("Xc/X", (&[], 0, &[Finish(1), Finish(2)]), &["took a late set"]);
}

/// The add follows the higher ticket, and yet comes after the late set.
#[test]
fn a_late_set_comes_before_the_adds_of_its_scan() {
    trap("X,x/X", (&[], 0, &[Finish(1), Finish(2)]), &["took a late set"]);
}

#[test]
fn a_late_set_hides_an_earlier_add_of_its_own_batch() {
    trap("xX/X", (&[], 0, &[Finish(1), Finish(2)]), &["took a late set"]);
}

#[test]
fn two_batches_of_sets_never_cross() {
    trap("XY/YX", (&[], 0, &[Finish(1), Finish(0)]), &[]);
}

/// Otherwise the first batch would overwrite a higher ticket in the second's copy of one gauge, and
/// not in that of the other, which the third holds.
#[test]
fn a_ticket_is_drawn_after_the_copies_are_taken() {
    trap("XY/XY/Y", (&[], 0, &[Finish(1), Until(2, "drew a ticket"), Finish(0), Finish(3)]), &[]);
}

/// Otherwise the scan could take a higher ticket than one that is drawn after an add that it leaves out.
#[test]
fn a_ticket_is_drawn_before_the_epoch_is_read() {
    trap("X/x,X", (&[], 0, &[Steps(2, 1), Finish(1), Finish(0), Finish(2)]), &[]);
}

/// The last add must not follow a set that the scan leaves out, or the first add is hidden.
#[test]
fn an_add_reads_its_set_before_the_epoch() {
    trap("X,x,x/X", (&[Ops(0, 2)], 0, &[Steps(2, 1), Finish(1), Finish(0), Finish(2)]), &[]);
}

#[test]
fn a_set_is_recorded_after_its_commit() {
    trap("X,x,x/X", (&[Ops(0, 2)], 1, &[Finish(0), Finish(2)]), &[]);
}

#[test]
fn the_recorded_ticket_never_falls() {
    trap("X/X,x", (&[], 0, &[Ops(1, 1), Finish(0), Finish(1)]), &[]);
}

#[test]
fn an_add_follows_only_sets_of_its_own_gauge() {
    trap("X,x,x/Y", (&[Ops(0, 2)], 1, &[Finish(0), Finish(2)]), &[]);
}

/// The scan takes the set before it is recorded. The first add then comes after it, but follows an
/// older one, and the second add closes it.
#[test]
fn an_add_after_a_scan_outlasts_the_recording_of_the_set() {
    trap("X/x,x", (&[], 0, &[Finish(2), Ops(1, 1), Finish(0), Finish(1)]), &["closed the adds"]);
}

#[test]
fn a_set_never_comes_between_two_adds_of_one_batch() {
    trap("xx/X", (&[], 0, &[Finish(1), Finish(0)]), &[]);
}

#[test]
fn two_merges_count_each_add_once() {
    let straggle = [Ops(0, 2), Until(0, "read the epoch")];
    trap("X,x,x", (&straggle, 1, &[Finish(0)]), &["merged a copy twice"]);
}

/// The contract's weak spot is real: a scan can show the adds after one set and before the other.
#[test]
fn adds_that_overlap_sets_are_ordered_gauge_by_gauge() {
    let subject = adapter::gauges();
    let race = warm(program(&subject, "XY/xy", &[]), 2);
    let tally = loom_on(&subject, "sets beside adds", &race, 2);
    let crossed = |ret: &Ret| {
        let added = |value: u64| value % SET_UNIT > 0;
        matches!(ret, Ret::View(view) if added(view[0]) != added(view[1]))
    };
    assert!(tally.results().any(|results| results.iter().any(crossed)));
}

#[test]
fn every_interleaving() {
    for subject in [adapter::gauges(), adapter::gauges_in_homes()] {
        for writers in ["X,x", "X/x", "Xx/X"] {
            loom_on(&subject, writers, &warm(program(&subject, writers, &[Scan]), 1), 1);
        }
    }
}

#[test]
fn orderings() {
    for subject in [adapter::gauges(), adapter::gauges_in_homes()] {
        weak_on(&subject, "a set and adds", &warm(program(&subject, "X/x,x", &[]), 1), 2);
        weak_on(&subject, "a set and a scan", &warm(program(&subject, "X,x", &[Scan]), 1), 1);
    }
}
