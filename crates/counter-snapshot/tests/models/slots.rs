//! Races over the reuse of slots. The gauge `c` takes over from `x`, and the counter `b` from `y`.

use testkit::Op::Scan;
use testkit::model::Go::{self, Finish, Ops, Until};
use testkit::model::{loom_on, weak_on};

use crate::adapter;
use crate::program::{program, stop_anywhere, warm};

#[track_caller]
fn trap(writers: &str, script: (&[Go], usize, &[Go]), marks: &[&str]) {
    for subject in [adapter::lives(), adapter::lives_in_homes()] {
        let race = warm(program(&subject, writers, &[Scan]), 2);
        stop_anywhere(&subject, writers, &race, script).assert_passed(marks);
    }
}

/// Its ticket would close the new gauge's first add, and no set of that gauge would explain it.
#[test]
fn a_stale_set_is_never_recorded() {
    trap("X/C,c,c", (&[], 0, &[Ops(1, 2), Finish(0), Finish(1)]), &[]);
}

#[test]
fn a_stale_change_never_counts_in_the_next_life() {
    trap("xy,Xy/cb", (&[], 0, &[Finish(1), Finish(2)]), &["began a life"]);
}

/// The scan takes back the zeroing of a slot, and its new life, or takes both.
#[test]
fn a_life_begins_with_its_batch() {
    trap("cb", (&[], 0, &[Finish(1)]), &["undid a batch"]);
    trap("cb", (&[Until(0, "read the epoch")], 1, &[Finish(0)]), &["merged a copy twice"]);
}

#[test]
fn a_batch_names_two_lives() {
    trap("XyCbxyc/xcXCb", (&[], 0, &[Finish(2), Finish(1)]), &["skipped a stale change"]);
}

/// The scan counts the block before its shape is stored.
#[test]
fn a_scan_meets_half_a_new_block() {
    let subject = adapter::lives();
    let race = program(&subject, "Xy,x", &[Scan]);
    stop_anywhere(&subject, "half a new block", &race, (&[], 0, &[Finish(1)]));
}

#[test]
fn every_interleaving() {
    for subject in [adapter::lives(), adapter::lives_in_homes()] {
        loom_on(&subject, "a reuse", &warm(program(&subject, "X/C,c", &[Scan]), 1), 1);
    }
}

/// The model cannot see the adapter pass a cell between threads, so only its maker uses a new one.
#[test]
fn orderings() {
    let subject = adapter::lives();
    weak_on(&subject, "a new block", &program(&subject, "x", &[Scan]), 2);
    weak_on(&subject, "a stale set", &warm(program(&subject, "X/C,c,c", &[]), 1), 2);
}
