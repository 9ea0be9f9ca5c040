//! The shipped code with its real orderings. A wrong version weakens each in turn.
//!
//! A batch of one change cannot be torn, so most of these have two.

use testkit::Op::{Reopen, Scan};
use testkit::model::weak_on;

use crate::{adapter, batch, race};

/// The scan has a committed batch to collect, while the next may be a straggler.
#[test]
fn one_batch() {
    let subject = adapter::batches();
    let race = race(&subject, 2, &[&[batch(&[0, 1], 2)]], 2).after(0, &[batch(&[0], 1)]);
    weak_on(&subject, "one batch", &race, 3).assert_passed(&["read an old write", "undid a batch"]);
}

/// The second batch overwrites what would undo the first.
#[test]
fn two_batches() {
    let subject = adapter::batches();
    let race = race(&subject, 2, &[&[batch(&[1, 0], 2), batch(&[1], 4)]], 1);
    let race = race.after(0, &[batch(&[0], 1)]);
    weak_on(&subject, "two batches", &race, 2).assert_passed(&subject.paths);
}

/// The signposts are low, so a scan that misses their rise loses a batch.
#[test]
fn two_epochs() {
    let subject = adapter::batches();
    let race = race(&subject, 2, &[&[batch(&[0], 2), batch(&[1], 4)]], 2);
    let race = race.after(0, &[batch(&[0, 1], 1)]).after(1, &[Scan]);
    weak_on(&subject, "two epochs", &race, 2).assert_passed(&["read an old write"]);
}

#[test]
fn two_writers() {
    let subject = adapter::batches();
    let race = race(&subject, 1, &[&[batch(&[0], 1)], &[batch(&[0], 2)]], 1);
    weak_on(&subject, "two writers", &race, 2).assert_passed(&["cut at the turn"]);
}

#[test]
fn growth() {
    let subject = adapter::growing();
    let race = race(&subject, 2, &[&[batch(&[0], 1), batch(&[0, 1], 2)]], 1);
    weak_on(&subject, "growth", &race, 2).assert_passed(&["cut at the turn"]);
}

#[test]
fn a_new_owner() {
    let subject = adapter::growing();
    let turns = [2, 4].map(|amount| [batch(&[0], amount), Reopen]);
    let race = race(&subject, 1, &[&turns[0], &turns[1]], 0);
    weak_on(&subject, "a new owner", &race.after(0, &[batch(&[0], 1), Reopen]), 3);
}
