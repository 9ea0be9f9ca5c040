//! The race behind each detail that looks as if it could go. Those that turn on a fence are in
//! `orderings`.

use testkit::Op::Scan;
use testkit::model::Go::{self, Finish, Ops, Steps, Until};
use testkit::model::sweep;
use testkit::{Op, Scenario, Subject};

use crate::{adapter, batch, race};

/// With one writer, it and the scanner.
const WRITER: usize = 0;
const SCANNER: usize = 1;

/// More than the steps of three short batches, and twice those of a scan of two cells.
const STEPS: u64 = 56;

/// The writer has read the old epoch, so its batch will be a straggler.
const STRAGGLE: Go = Until(WRITER, "read the epoch");

/// One writer, which has already committed a batch to cell 0 that no scan has seen.
fn pending(subject: &Subject, batches: &[Op]) -> Scenario {
    race(subject, 2, &[batches], 1).after(WRITER, &[batch(&[0], 1)])
}

/// A whole scan, with the writer frozen at each of its steps.
fn frozen_writer() -> impl Iterator<Item = Vec<Go>> {
    (0..STEPS).map(|steps| vec![Steps(WRITER, steps), Finish(SCANNER)])
}

/// After `opening`, the scan stops at each of its steps, while the writer runs to each of its own.
fn overtaken_scan(opening: &[Go]) -> impl Iterator<Item = Vec<Go>> {
    let stops = (1..STEPS / 2).flat_map(|scan| (1..STEPS).map(move |write| (scan, write)));
    stops.map(|(scan, write)| {
        let race = [Steps(SCANNER, scan), Steps(WRITER, write), Finish(SCANNER)];
        opening.iter().copied().chain(race).collect()
    })
}

/// The scan stops at each of its steps, while writer 0 runs and then writer 1.
fn one_after_the_other() -> impl Iterator<Item = Vec<Go>> {
    (0..STEPS).map(|steps| vec![Steps(2, steps), Finish(0), Finish(1)])
}

/// Having passed the first writer's shard, the scan must leave out the second's batch. So there is
/// one epoch for all shards, and a shard's epoch is read after its `done`.
#[test]
fn a_later_batch_never_shows_without_an_earlier() {
    let subject = adapter::batches();
    let race = race(&subject, 1, &[&[batch(&[0], 1)], &[batch(&[0], 2)]], 1);
    sweep(&subject, "order between shards", &race, one_after_the_other())
        .assert_passed(&["cut at the turn"]);
}

#[test]
fn shards_are_counted_after_the_epoch_begins() {
    let subject = adapter::growing();
    let race = race(&subject, 1, &[&[batch(&[0], 2)], &[batch(&[0], 4)]], 1);
    sweep(&subject, "a writer joins", &race.after(1, &[batch(&[0], 1)]), one_after_the_other());
}

#[test]
fn cells_are_counted_after_the_epoch_begins() {
    let subject = adapter::growing();
    let race = pending(&subject, &[batch(&[0, 1], 2)]);
    let scripts = (0..STEPS).map(|steps| vec![Steps(SCANNER, steps), Finish(WRITER)]);
    sweep(&subject, "a batch names a new cell", &race, scripts);
}

/// The previous turn's base would drop the pending batch, which has returned.
#[test]
fn a_turn_stores_its_base_before_its_epoch() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[1], 2)]);
    sweep(&subject, "half a turn", &race, overtaken_scan(&[])).assert_passed(&["cut at the turn"]);
}

/// So the stamp is stored before the value and read after it, and stored after the old value.
#[test]
fn an_uncommitted_value_never_passes_under_an_old_stamp() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0, 1], 2)]);
    sweep(&subject, "half a batch", &race, overtaken_scan(&[STRAGGLE]))
        .assert_passed(&["undid a batch"]);
}

#[test]
fn a_second_touch_in_a_batch_keeps_the_old_value() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0, 0], 2)]);
    sweep(&subject, "a cell twice", &race, frozen_writer()).assert_passed(&["undid a batch"]);
}

#[test]
fn a_second_batch_in_an_epoch_keeps_the_saved_value() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0, 1], 2), batch(&[0], 4)]);
    sweep(&subject, "an epoch of two batches", &race, overtaken_scan(&[]))
        .assert_passed(&["undid an epoch"]);
}

/// Both batches have the same epoch, so the value from before the epoch is too old.
#[test]
fn undoing_a_straggler_keeps_the_batch_before_it() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0], 2)]);
    sweep(&subject, "a frozen straggler", &race, frozen_writer()).assert_passed(&["undid a batch"]);
}

/// The straggler commits, and the batch after it overwrites the old value, and may commit too.
#[test]
fn a_scan_reads_again_if_the_straggler_commits() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0, 1], 2), batch(&[1], 4)]);
    sweep(&subject, "a straggler commits", &race, overtaken_scan(&[STRAGGLE])).assert_passed(&[
        "read again",
        "took a straggler",
        "cut at the turn",
    ]);
}

/// By then `done` may name a batch of the new epoch, to which no cell can be taken back.
#[test]
fn a_second_pass_cuts_at_the_turn() {
    let subject = adapter::batches();
    let race = pending(&subject, &[batch(&[0], 2), batch(&[0, 1], 4), batch(&[1], 8)]);
    sweep(&subject, "the writer runs on", &race, overtaken_scan(&[STRAGGLE]));
}

/// Its word was saved already, so it raises no signpost. The next scan must look under the old ones,
/// even if the writer has turned meanwhile.
#[test]
fn a_missed_straggler_is_found_by_the_next_scan() {
    let subject = adapter::spread();
    let race = race(&subject, 3, &[&[batch(&[1], 2), batch(&[0], 4)]], 2);
    let race = race.after(WRITER, &[batch(&[1], 1)]);
    let scripts = (0..STEPS)
        .map(|steps| vec![STRAGGLE, Ops(SCANNER, 1), Steps(WRITER, steps), Finish(SCANNER)]);
    sweep(&subject, "a straggler under old signposts", &race, scripts);
}

#[test]
fn marks_rise_before_the_commit() {
    let subject = adapter::spread();
    let race = race(&subject, 3, &[&[batch(&[0, 1, 2], 2)]], 1);
    let race = race.after(WRITER, &[batch(&[0, 1, 2], 1)]).after(SCANNER, &[Scan]);
    sweep(&subject, "signposts", &race, frozen_writer()).assert_passed(&["turned"]);
}

/// The totals cannot take a maximum back, so a block is merged only if `done` has not moved.
#[test]
fn a_misread_maximum_never_reaches_the_totals() {
    let subject = adapter::batches();
    let batches = [batch(&[2], 2), batch(&[2, 0], 4), batch(&[2], 8)];
    let race = race(&subject, 3, &[&batches], 1).after(WRITER, &[batch(&[0], 1)]);
    sweep(&subject, "a maximum too new", &race, overtaken_scan(&[STRAGGLE]));
}
