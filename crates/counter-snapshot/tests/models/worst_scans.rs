//! The scans that take the most steps. Each must reach its bound, so that one more step fails.

use counter_snapshot::Snapshot;
use testkit::Op::{self, Batch, FetchAdd, Store};
use testkit::Subject;
use testkit::gauges::SET_UNIT;
use testkit::model::Go::{self, Finish, Ops, Steps, Until, Writes};
use testkit::model::count;

use crate::adapter::steps::{Block, Scan};
use crate::{adapter, batch, race, steps_and_bound};

/// Each writer has run `before`. It runs `during` just as the scan begins to read its shard, so both
/// passes have every word to undo.
fn undoing_everything(
    subject: &Subject,
    (cells, writers): (usize, usize),
    ops: impl Fn(usize) -> (Vec<Op>, Vec<Op>),
) -> (u64, u64) {
    let (before, during): (Vec<_>, Vec<_>) = (0..writers).map(ops).unzip();
    let race = race(subject, cells, &during.iter().map(Vec::as_slice).collect::<Vec<_>>(), 1);
    let race = before.iter().enumerate().fold(race, |race, (writer, ops)| race.after(writer, ops));
    let turn = |writer| [Until(writers, "began a first pass"), Finish(writer)];
    steps_and_bound(subject, &race, &(0..writers).flat_map(turn).collect::<Vec<_>>(), writers)
}

#[test]
fn counters_maxima_and_minima() {
    for (subject, cells) in [(adapter::batches(), 25), (adapter::spread(), 4)] {
        // An offer of 1 writes the second word of a maximum or a minimum.
        let all = [1, 2].map(|amount| batch(&(0..cells).collect::<Vec<_>>(), amount));
        let (steps, bound) =
            undoing_everything(&subject, (cells, 3), |_| (all.to_vec(), all.to_vec()));
        assert_eq!(steps, bound, "{subject:?}");
    }
}

/// This is the subject whose steps the benchmark counts.
#[test]
fn a_cell_for_each_writer() {
    for writers in [2, 20] {
        let stores = |writer| (vec![Store(writer, 1)], vec![Store(writer, 2)]);
        let (steps, bound) = undoing_everything(&adapter::stores(), (writers, writers), stores);
        assert_eq!(steps, bound);
    }
}

/// Writes every word that a batch can write in the four cells of the layout `Gauges`.
fn every_word() -> Vec<Op> {
    let sets = Batch(vec![Store(0, SET_UNIT), Store(1, SET_UNIT)]);
    vec![sets, Batch((0..4).map(|cell| FetchAdd(cell, 2)).chain([FetchAdd(3, 3)]).collect())]
}

#[test]
fn gauges_and_buckets() {
    let ops = |_| (vec![Batch(Vec::new())], every_word());
    let (steps, bound) = undoing_everything(&adapter::gauges(), (4, 3), ops);
    assert_eq!(steps, bound);
}

/// Each writer's second batch of the new epoch holds a copy of two blocks, and has written to both.
/// So the scan reads each copy four times. The shards have turned, and have nothing to read.
#[test]
fn held_copies_that_have_turned() {
    const WRITERS: usize = 3;
    let subject = adapter::budgeted();
    let twice = [batch(&[0, 1], 2), batch(&[0, 1], 4)];
    let race = race(&subject, 3, &[&twice[..]; WRITERS], 1);
    let race = (0..WRITERS).fold(race, |race, writer| race.after(writer, &[batch(&[2], 1)]));
    let all = |line: fn(usize) -> Go| (0..WRITERS).map(line).collect();
    let hold: Vec<_> = all(|writer| Until(writer, "read the epoch"));
    let (commit, write) = (all(|writer| Ops(writer, 1)), all(|writer| Writes(writer, 2 * 3)));
    let script =
        [vec![Steps(WRITERS, 1)], hold.clone(), commit, hold, write, vec![Finish(WRITERS)]];
    let race = race.after(WRITERS, &[Op::Scan]);
    let (steps, _) = steps_and_bound(&subject, &race, &script.concat(), WRITERS);

    let scan = Scan { blocks: 3, shard: 1, shape: 1 };
    let homes = scan.homes(&[Block { words: 16, written: 1 }; 2], WRITERS);
    assert_eq!(steps, (scan.start(2) + homes + WRITERS * (1 + 5)) as u64);
}

/// The cell has a copy in a shard, and one in a home.
#[test]
fn a_glance_meets_every_copy() {
    let snapshot = Snapshot::with_budget(1000);
    let buckets = snapshot.buckets(15).unwrap();
    for thread in 0..2 {
        snapshot.apply_as(thread, &[buckets.observe(0, 1.0), buckets.observe(14, 1.0)]);
    }
    let readers = snapshot.scanner().unwrap().share();
    let bound = Scan { blocks: 2, shard: 1, shape: 2 }.glance(&[16, 3], 1, 2, Some(1));
    // The second thread has no copy of its own, which would take three steps a word and one a block.
    assert_eq!(count(|| readers.get(buckets)).1.steps() + 3 * 19 + 2, bound as u64);
}
