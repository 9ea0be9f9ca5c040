//! The max registers: every short race, and the schedules that break their plausible variants.

use prims::blocks::{Cursor, Segments};
use prims::{Garbage, Guard};
use testkit::Op::{Scan, WriteMax};
use testkit::model::{self, Go};
use testkit::{Op, Ret, Scenario};

use crate::adapter::blocks;

fn writes<const N: usize>(values: [u64; N]) -> [Op; N] {
    values.map(|value| WriteMax(0, value))
}

#[test]
fn word_loom() {
    let subject = blocks::word_register();
    let scenario =
        Scenario::new(&subject, 1, &[&writes([1, 3]), &writes([2, 4])], &[&[Scan, Scan]]);
    model::loom_on(&subject, "two writers", &scenario, 3)
        .assert_passed(&["the word rose meanwhile"]);
}

#[test]
fn bounded_loom() {
    let subject = blocks::bounded_register();
    let scenario =
        Scenario::new(&subject, 1, &[&writes([3, 6]), &writes([5, 1])], &[&[Scan, Scan]]);
    model::loom_on(&subject, "two writers", &scenario, 2);
}

/// Otherwise a reader already in the lower half would find a value that was never the maximum.
#[test]
fn a_write_leaves_the_lower_half_alone_once_the_switch_is_set() {
    let subject = blocks::bounded_register();
    let scenario = Scenario::new(&subject, 1, &[&writes([4, 2])], &[&[Scan]]);
    let history = model::script(&subject, "late low write", &scenario, &[Go::Steps(1, 1)]);
    assert_eq!(history.of(1).next().unwrap().ret, Ret::View(vec![0]));
}

/// Otherwise a reader would find 4 or 6 on the way to 7.
#[test]
fn a_write_sets_its_switches_from_the_bottom_up() {
    let subject = blocks::bounded_register();
    let scenario = Scenario::new(&subject, 1, &[&writes([7])], &[&[Scan]]);
    model::frozen_on(&subject, "half-written value", &scenario);
}

#[test]
fn unbounded_loom() {
    let subject = blocks::unbounded_register();
    let scenario = Scenario::new(&subject, 1, &[&writes([4, 6]), &writes([3])], &[&[Scan, Scan]]);
    let tally = model::loom_on(&subject, "two writers", &scenario.after(0, &writes([2])), 2);
    tally.assert_passed(&["shut a segment", "evicted an entry", "read the notes"]);
}

/// Writer 0 reads 4 for its note, and stalls while 5 is written. A reader that starts then must not
/// return that note, nor the 2 that it collects first.
#[test]
fn a_reader_takes_no_note_from_before_its_call() {
    let subject = blocks::unbounded_register();
    let scenario = Scenario::new(&subject, 1, &[&writes([6, 8]), &writes([5])], &[&[Scan]]);
    let script = |stall, writes| {
        let reader_starts = [Go::Steps(0, stall), Go::Finish(1), Go::Until(2, "read the notes")];
        [&reader_starts[..], &[Go::Ops(0, writes), Go::Finish(2)]].concat()
    };
    let scripts = (1..12).flat_map(|stall| [script(stall, 1), script(stall, 2)]);
    let tally = model::sweep(&subject, "stale note", &scenario.after(0, &writes([2, 4])), scripts);
    tally.assert_passed(&["took a note"]);
}

#[test]
fn a_reader_that_finds_every_segment_shut_takes_a_note() {
    let subject = blocks::unbounded_register();
    let ascent: Vec<Op> = (1..=60).map(|segment| WriteMax(0, 2 * segment)).collect();
    let scenario = Scenario::new(&subject, 1, &[&ascent], &[&[Scan]]);
    let script = [Go::Steps(1, 1), Go::Ops(0, 2)].repeat(30);
    assert_eq!(
        model::script(&subject, "starved reader", &scenario, &script).marked("took a note"),
        1
    );
}

#[test]
fn a_fresh_cursor_catches_up_in_a_few_steps() {
    for writers in [1, 2, 3, 4, 100] {
        let (register, garbage) = (Segments::new(writers, 3).unwrap(), Garbage::new());
        let guard = &Guard::new(&garbage);
        for value in 0..200 {
            register.write(0, value, guard);
            let (read, cost) = model::count(|| register.read(&mut Cursor::default(), guard));
            assert_eq!(read, value);
            assert!(cost.reads <= 2 * 3 + 9 && cost.reads == cost.steps(), "{cost:?}");
        }
    }
}
