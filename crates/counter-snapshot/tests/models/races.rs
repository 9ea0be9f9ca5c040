//! Layer 2: every interleaving of small programs.

use testkit::Op::{Reopen, Scan};
use testkit::model::loom_on;

use crate::{adapter, batch, race};

#[test]
fn one_writer() {
    let subject = adapter::batches();
    let writer = [batch(&[0, 1], 2), batch(&[0, 0], 4)];
    let race = race(&subject, 2, &[&writer], 2).after(0, &[batch(&[0], 1)]);
    loom_on(&subject, "one writer", &race, 3).assert_passed(&subject.paths);
}

#[test]
fn two_writers() {
    let subject = adapter::batches();
    let race = race(&subject, 2, &[&[batch(&[0, 1], 2)], &[batch(&[1], 4)]], 1);
    let race = race.after(1, &[batch(&[1], 1)]);
    loom_on(&subject, "two writers", &race, 2).assert_passed(&["took a straggler"]);
}

#[test]
fn three_writers() {
    let subject = adapter::batches();
    let writers = [1, 2, 4].map(|amount| [batch(&[0], amount)]);
    let race = race(&subject, 1, &writers.each_ref().map(|ops| &ops[..]), 1);
    loom_on(&subject, "three writers", &race, 1).assert_passed(&["cut at the turn"]);
}

#[test]
fn both_levels_of_signposts() {
    let subject = adapter::spread();
    let race = race(&subject, 3, &[&[batch(&[0, 2], 2), batch(&[1], 4)]], 1);
    let race = race.after(0, &[batch(&[0, 1], 1)]).after(1, &[Scan]).after(0, &[batch(&[1], 8)]);
    loom_on(&subject, "blocks and chunks", &race, 2).assert_passed(&subject.paths);
}

#[test]
fn cells_and_writers_appear() {
    let subject = adapter::growing();
    let race = race(&subject, 2, &[&[batch(&[0, 1], 1)], &[batch(&[1], 2)]], 1);
    loom_on(&subject, "growth", &race, 1);
}

#[test]
fn a_shard_changes_owner() {
    let subject = adapter::growing();
    let race = race(&subject, 1, &[&[batch(&[0], 2), Reopen], &[batch(&[0], 4)]], 1);
    loom_on(&subject, "a new owner", &race.after(0, &[batch(&[0], 1)]), 1);
}
