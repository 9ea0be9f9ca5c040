//! A short way to write races over gauges and owned cells.

use testkit::gauges::SET_UNIT;
use testkit::model::Go::{self, Steps};
use testkit::model::{Tally, sweep};
use testkit::{Op, Scenario, Subject};

use crate::race;

/// More than the steps of any one batch here, and of a scan.
const STEPS: u64 = 130;

/// Writers are parted by `/`, and their batches by `,`. The letters `x`, `y`, `c` and `b` add to
/// cells 0 to 3, and a capital sets one. Each change has a value of its own, and one scan follows.
///
/// In the layout `Gauges` those cells are two gauges, a counter and buckets. In `Lives` they are an
/// owned gauge and an owned counter, and then the gauge and the counter that take over their slots.
pub fn program(subject: &Subject, writers: &str, reads: &[Op]) -> Scenario {
    let (mut serial, mut cells) = (0, 0);
    let mut change = |letter: char| {
        let cell = "xycb".find(letter.to_ascii_lowercase()).expect("the letter names a cell");
        (serial, cells) = (serial + 1, cells.max(cell + 1));
        if letter.is_uppercase() {
            Op::Store(cell, serial * SET_UNIT)
        } else {
            Op::FetchAdd(cell, 1 << serial)
        }
    };
    let mut batch = |letters: &str| Op::Batch(letters.chars().map(&mut change).collect());
    let writers: Vec<Vec<_>> =
        writers.split('/').map(|it| it.split(',').map(&mut batch).collect()).collect();
    let mut scenario =
        race(subject, cells, &writers.iter().map(Vec::as_slice).collect::<Vec<_>>(), 0);
    scenario.threads[writers.len()] = reads.to_vec();
    scenario
}

/// Has each writer add to the first `cells` cells beforehand. Its batches then take the short way, if
/// the budget gives it copies.
pub fn warm(scenario: Scenario, cells: usize) -> Scenario {
    let touch = [Op::Batch((0..cells).map(|cell| Op::FetchAdd(cell, 1)).collect())];
    (0..scenario.shape.writers).fold(scenario, |race, writer| race.after(writer, &touch))
}

/// Runs `before`, stops `thread` at each of its steps in turn, and runs `after`.
#[track_caller]
pub fn stop_anywhere(
    subject: &Subject,
    name: &str,
    scenario: &Scenario,
    (before, thread, after): (&[Go], usize, &[Go]),
) -> Tally {
    let scripts = (0..STEPS).map(|steps| [before, &[Steps(thread, steps)], after].concat());
    sweep(subject, name, scenario, scripts)
}
