//! The max arrays: every short race, and the schedules that break them as printed.

use maxarray_snapshot::max_array::Side::{self, Left, Right};
use testkit::Op::{Scan, WriteMax};
use testkit::model::{self, Go};
use testkit::{Op, Ret, Scenario};

use crate::adapter::blocks::{self, raise};

#[test]
fn bounded_loom() {
    let subject = blocks::bounded_array();
    let both = [WriteMax(1, 3), WriteMax(0, 5), WriteMax(1, 6)];
    let scenario = Scenario::new(&subject, 2, &[&both], &[&[Scan, Scan]]);
    model::loom_on(&subject, "one writer", &scenario, 2);
    let scenario = Scenario::new(&subject, 2, &[&[WriteMax(0, 5)], &[WriteMax(1, 4)]], &[&[Scan]]);
    model::loom_on(&subject, "a writer on each side", &scenario, 2);
}

/// Without the scan that the authors' erratum adds to the right update, this returns (1, 0).
#[test]
fn a_right_update_carries_its_value_down() {
    let subject = blocks::bounded_array();
    let scenario = Scenario::new(&subject, 2, &[&[WriteMax(1, 1), WriteMax(0, 1)]], &[&[Scan]]);
    let history = model::script(&subject, "erratum", &scenario, &[Go::Until(1, "read a switch")]);
    assert_eq!(history.of(1).next().unwrap().ret, Ret::View(vec![1, 1]));
}

/// Without the second read, a scan that stalls before the first switch returns (4, 0).
#[test]
fn a_scan_reads_the_tail_again_before_it_turns_right() {
    let subject = blocks::bounded_array();
    let scenario = Scenario::new(&subject, 2, &[&[WriteMax(1, 1), WriteMax(0, 4)]], &[&[Scan]]);
    model::frozen_on(&subject, "stale tail", &scenario);
}

#[test]
fn unbounded_loom() {
    let subject = crate::cramped_array();
    let both = [raise(Right, 1), raise(Left, 2), raise(Right, 2)];
    let scenario = Scenario::new(&subject, 2, &[&both], &[&[Scan]]);
    let tally = model::loom_on(&subject, "one writer", &scenario, 2);
    tally.assert_passed(&["the right side moved on", "the window was gone"]);
    let scenario = Scenario::new(&subject, 2, &[&[raise(Left, 1)], &[raise(Right, 2)]], &[&[Scan]]);
    model::loom_on(&subject, "a writer on each side", &scenario, 1);
}

/// Updates that each move the high bits of `side`.
fn ascent(side: Side) -> Vec<Op> {
    vec![raise(side, blocks::INCREMENT.into()); 12]
}

/// In the paper, only a failure of line 18 counts towards help.
#[test]
fn a_scan_is_helped_wherever_its_attempts_fail() {
    let subject = crate::cramped_array();
    for (side, stall) in
        [(Right, "began an attempt"), (Left, "chose a window"), (Left, "scanned the window")]
    {
        let scenario = Scenario::new(&subject, 2, &[&ascent(side)], &[&[Scan]]);
        // With two handles, it reads the offers after every second failure.
        let mut script = [Go::Until(1, stall), Go::Ops(0, 1)].repeat(4);
        script.push(Go::Finish(1));
        let history = model::script(&subject, &format!("starved: {stall}"), &scenario, &script);
        assert_eq!(
            (history.marked("an attempt failed"), history.marked("borrowed a pair")),
            (4, 1)
        );
    }
}

/// Writer 0 has made offers before the scan begins, and stalls with one more in hand. Comparing
/// with zeros, as in the paper, would borrow the first kind, and accepting one new offer the second.
#[test]
fn a_scan_borrows_no_pair_from_before_its_call() {
    // The updates that spoil an attempt, the failures before and after the late offer, and more
    // steps than a scan takes.
    let cases =
        [(crate::cramped_array(), 1, [3, 3], 50), (blocks::unbounded_array(), 4, [1, 1], 200)];
    for (subject, updates, [before, after], stalls) in cases {
        let scenario = Scenario::new(&subject, 2, &[&[Scan], &ascent(Right)], &[&[Scan]]);
        let fail = [Go::Until(2, "began an attempt"), Go::Ops(1, updates)];
        let script = |stall| {
            let opening = [Go::Steps(0, stall), Go::Ops(1, 1)];
            let late =
                [&fail.repeat(before)[..], &[Go::Until(2, "noted the offers"), Go::Finish(0)]];
            [&opening[..], &late.concat(), &fail.repeat(after), &[Go::Finish(2)]].concat()
        };
        let scenario = scenario.after(0, &[Scan, Scan]);
        let tally = model::sweep(&subject, "stale offer", &scenario, (0..stalls).map(script));
        assert_eq!(tally.marks["borrowed a pair"], stalls);
    }
}

/// With four handles the offers are read after every fourth failure. Two writers can spoil four attempts
/// with one new offer each, but not eight, so a third look is the last. The stale offer is there for both.
#[test]
fn a_scan_can_need_a_third_look_at_the_offers() {
    let (subject, began) = (crate::cramped_array(), "began an attempt");
    let writers = [&[Scan][..], &ascent(Left), &ascent(Right)];
    let scenario = Scenario::new(&subject, 2, &writers, &[&[Scan]]);
    let attempt = Go::Until(3, "scanned the window");
    let fail = |spoilers: [Go; 4]| spoilers.map(|spoiler| [attempt, spoiler]).concat();
    let [one, two] = [1, 2].map(|writer| Go::Ops(writer, 1));
    let script = |stall| {
        let first = [&[Go::Steps(0, stall), one][..], &fail([one, two, one, two])].concat();
        let late = [Go::Until(3, "noted the offers"), Go::Finish(0)];
        let second = fail([one, two, Go::Until(1, began), Go::Until(2, began)]);
        let third = fail([Go::Ops(1, 2), Go::Ops(2, 2), one, two]);
        [&first[..], &late, &second, &third, &[Go::Finish(3)]].concat()
    };
    let tally = model::sweep(&subject, "three looks", &scenario, (0..50).map(script));
    tally.assert_repeated("an attempt failed", 12);
}

/// Without line 5 neither update reaches the window, and a stalled scan can find the second alone.
#[test]
fn an_update_ends_with_a_scan() {
    let subject = crate::cramped_array();
    for (first, second) in [(Left, Right), (Right, Left)] {
        let updates = [raise(first, 1), raise(second, 1)];
        let scenario = Scenario::new(&subject, 2, &[&updates], &[&[Scan], &[Scan]]);
        let script = |a, b| vec![Go::Steps(1, a), Go::Finish(0), Go::Steps(2, b), Go::Finish(1)];
        let scripts = (1..25).flat_map(|a| (1..25).map(move |b| script(a, b)));
        model::sweep(&subject, &format!("{first:?} then {second:?}"), &scenario, scripts);
    }
}

/// The writers stall in mid-update too, with the scanner's pace swept against theirs.
#[test]
fn slow_scans_beside_two_fast_writers() {
    let subject = crate::cramped_array();
    let [left, right] = [Left, Right].map(|side| [ascent(side), ascent(side)].concat());
    let scenario = Scenario::new(&subject, 2, &[&left, &right], &[&[Scan, Scan, Scan]]);
    let script =
        |slow, fast| [Go::Steps(2, slow), Go::Steps(0, fast), Go::Steps(1, fast + 7)].repeat(200);
    let scripts = (1..=12).flat_map(|slow| (20..80).step_by(6).map(move |fast| script(slow, fast)));
    model::sweep(&subject, "slow scans", &scenario, scripts).assert_passed(&["borrowed a pair"]);
}

/// Without line 18, one scan returns (1, 1) from the old window and the other (2, 0) from the new.
#[test]
fn a_scan_checks_the_high_bits_again_after_its_window() {
    let subject = crate::cramped_array();
    let writers: [&[Op]; 2] = [&[raise(Left, 1)], &[raise(Right, 1)]];
    let scenario = Scenario::new(&subject, 2, &writers, &[&[Scan], &[Scan]]);
    let [left, right, scan] = [0, 1, 2].map(|thread| Go::Until(thread, "began an attempt"));
    let script = |stall| {
        let other_scan = Go::Until(3, "chose a window");
        vec![scan, Go::Steps(2, stall), left, other_scan, right, Go::Finish(2), Go::Finish(3)]
    };
    model::sweep(
        &subject,
        "two windows",
        &scenario.after(0, &[raise(Left, 1)]),
        (0..8).map(script),
    );
}

/// With the real sizes the high bits move only once in several updates, and the offers are read
/// after a different number of failures. Each number of handles has windows of another size.
#[test]
fn the_real_array_changes_windows_beside_sleepers() {
    let subject = blocks::unbounded_array();
    let [left, right] = [Left, Right].map(|side| [ascent(side), ascent(side)].concat());
    let scans = vec![Scan; 4];
    for scanners in [1, 3, 7] {
        let mut readers = vec![&scans[..]; scanners.min(2)];
        readers.resize(scanners, &[]);
        let scenario = Scenario::new(&subject, 2, &[&left, &right], &readers);
        let name = format!("{} handles", 2 + scanners);
        let tally = model::sleepers_on(&subject, &name, &scenario, &[0], 250);
        tally.assert_passed(&["an attempt failed", "the window was gone", "shut a segment"]);
    }
}

/// With few handles the offers are read after every failure, and with 65 after every second.
#[test]
fn a_starved_scan_of_the_real_array_borrows_a_pair() {
    let subject = blocks::unbounded_array();
    for (handles, window, failures) in [(2, 4, 2), (9, 32, 2), (65, 256, 4)] {
        let updates = vec![raise(Right, blocks::INCREMENT.into()); 3 * window];
        let mut scanners = vec![&[Scan][..]];
        scanners.resize(handles - 1, &[]);
        let scenario = Scenario::new(&subject, 2, &[&updates], &scanners);
        for stall in ["began an attempt", "chose a window", "scanned the window"] {
            let mut script = [Go::Until(1, stall), Go::Ops(0, window as u64 / 2)].repeat(failures);
            script.push(Go::Finish(1));
            let name = format!("{handles} handles, starved: {stall}");
            let history = model::script(&subject, &name, &scenario, &script);
            let marked = ["an attempt failed", "borrowed a pair"].map(|mark| history.marked(mark));
            assert_eq!(marked, [failures, 1], "{name}");
        }
    }
}
