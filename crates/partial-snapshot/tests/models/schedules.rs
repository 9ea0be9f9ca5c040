//! The races behind each correction to the paper, and the traps for an implementation.

use rand::{RngExt, SeedableRng};
use testkit::Op::{Load, Reopen, Scan, ScanOf, Store};
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{loom_on, script, shuttle_on, sleepers_in, sweep};
use testkit::{Op, Ret, Rng, Scenario};

use crate::{adapter, announcing, with_mailboxes, with_matrix};

const W: usize = 0;
const X: usize = 1;
const S: usize = 2;

/// If the scan has left, X's stores pass it by, and W copies X's empty entry over the good help.
#[test]
fn a_scan_reads_its_help_before_it_leaves() {
    for subject in with_matrix() {
        let writers: [&[Op]; 2] = [&[Store(0, 1), Store(0, 2)], &[Store(0, 3), Store(0, 4)]];
        let race = Scenario::new(&subject, 1, &writers, &[&[Scan]]);
        let scripts = (0..=2).map(|steps| {
            let first = [Until(S, "collected"), Ops(W, 1), Until(S, "collected")];
            let second = [Until(W, "collected"), Until(S, "took help"), Steps(S, steps)];
            let spoil = [Ops(X, 1), Until(W, "collected"), Ops(X, 1), Finish(W)];
            [&first[..], &second, &spoil].concat()
        });
        sweep(&subject, "help is overwritten", &race, scripts).assert_passed(&["relayed nothing"]);
    }
}

/// If the scan has read cell 0 and not yet joined for cell 64, it later counts a store of W that
/// relied on X, which never found the scan. Closer cells are joined in one step.
#[test]
fn a_scan_joins_for_all_its_cells_before_it_reads_any() {
    for subject in announcing() {
        let writers: [&[Op]; 2] = [&[Store(0, 1), Store(0, 2)], &[Store(64, 3), Store(64, 4)]];
        let scan = vec![ScanOf(vec![0, 64])];
        let race =
            Scenario { epilogue: scan.clone(), ..Scenario::new(&subject, 65, &writers, &[&scan]) };
        let story = |early, helping, late| {
            let open = [Steps(S, early), Steps(W, helping), Ops(X, 1), Steps(W, 2)];
            [&open[..], &[Steps(S, late), Steps(X, 1), Ops(W, 1), Steps(W, 1), Finish(S)]].concat()
        };
        let scripts = (2..8).flat_map(|early| {
            (4..10).flat_map(move |helping| (2..8).map(move |late| story(early, helping, late)))
        });
        let paths = ["relied on another helper", "took help"];
        sweep(&subject, "joins and reads", &race, scripts).assert_passed(&paths);
    }
}

/// A helper stalls with old values, and the scanner asks for the same cells again.
#[test]
fn help_for_one_scan_never_serves_the_next() {
    for subject in with_mailboxes() {
        let later = [Store(0, 2), Store(0, 3), Store(0, 4)];
        let race = Scenario::new(&subject, 1, &[&[Store(0, 1)], &later], &[&[Scan, Scan]]);
        let stall = [Until(S, "collected"), Until(W, "collected"), Until(W, "collected")];
        let again = [Ops(S, 1), Ops(X, 1), Until(S, "collected"), Until(W, "help came too late")];
        let starve = [Ops(X, 1), Until(S, "collected"), Ops(X, 1), Until(S, "took help")];
        script(&subject, "a stalled helper", &race, &[&stall[..], &again, &starve].concat());
    }
}

/// Each pass finds the values as they were, and yet the cells never had them together.
#[test]
fn a_value_that_comes_back_is_a_change() {
    let others = [adapter::tuned::<u64>(), adapter::full::<u64>()];
    for subject in announcing().into_iter().chain(others) {
        let swing = [Store(0, 5), Store(1, 6), Store(1, u64::MAX), Store(0, 0)];
        let stores = [swing.clone(), swing].concat();
        let race = Scenario::new(&subject, 2, &[&stores], &[&[Scan]]);
        let swings = [Ops(W, 2), Steps(1, 1), Ops(W, 2), Steps(1, 1), Ops(W, 2), Finish(1)];
        let scripts = (0..8).map(|steps| [&[Steps(1, steps)], &swings[..]].concat());
        sweep(&subject, "A, B, A", &race, scripts);
    }
}

/// If a slot's count began anew, the second holder's store would have the stamp of the first's.
#[test]
fn a_slot_changes_hands_during_a_scan() {
    for subject in announcing().into_iter().chain([adapter::tuned::<u64>()]) {
        let race = Scenario::new(&subject, 2, &[&[Reopen, Store(0, 2), Store(1, 3)]], &[&[Scan]]);
        let race = race.after(W, &[Store(0, 1)]);
        let scripts = (0..12).map(|steps| vec![Steps(1, steps), Finish(W)]);
        sweep(&subject, "a slot is retaken", &race, scripts);
    }
}

/// One store changes both places of the list, and must not count as two.
#[test]
fn a_repeated_cell_is_seen_once() {
    for subject in announcing() {
        let race = Scenario::new(&subject, 2, &[&[Store(1, 1)]], &[&[ScanOf(vec![1, 0, 1])]]);
        let lines = [Until(1, "collected"), Steps(W, 1), Finish(1)];
        let history = script(&subject, "a repeated cell", &race, &lines);
        assert_eq!(history.marked("took help"), 0);
    }
}

#[test]
fn tuned_asks_for_help_after_two_tries() {
    for subject in [adapter::tuned::<u64>(), adapter::tuned::<crate::Shared>()] {
        let stores = [1, 2, 3, 4].map(|value| Store(0, value));
        let race = Scenario::new(&subject, 2, &[&stores], &[&[ScanOf(vec![0, 1, 0])]]);
        let marks = ["read on its own", "read on its own", "collected", "collected"];
        let lines = marks.map(|mark| [Until(1, mark), Ops(W, 1)]).concat();
        let history = script(&subject, "two tries, then help", &race, &lines);
        let scan = history.of(1).next().expect("there is a scan");
        assert_eq!(
            (scan.cost.marked("took help"), &scan.ret),
            (1, &Ret::View(vec![3, u64::MAX, 3]))
        );
    }
}

/// The standard scenarios have too few stores for a scan to take help.
#[test]
fn helped_scans_under_loom() {
    let all = announcing().into_iter().chain([adapter::full::<u64>()]);
    for subject in all.filter(|subject| subject.name.ends_with("<u64>")) {
        let writers: [&[Op]; 2] = [&[Store(0, 1), Store(0, 2)], &[Store(0, 3), Store(0, 4)]];
        let race = Scenario::new(&subject, 1, &writers, &[&[Scan]]);
        loom_on(&subject, "four stores to one cell", &race, 2);
        let race =
            Scenario::new(&subject, 2, &[&[Store(0, 1), Store(1, 2), Store(0, 3)]], &[&[Scan]]);
        loom_on(&subject, "a helped scan", &race, 3).assert_passed(&["took help"]);
    }
}

/// A scan that takes help returns older values than the cells now hold. A load between two stores
/// must still fit in with it.
#[test]
fn loads_agree_with_helped_scans() {
    for subject in [crate::impatient::<u64>(), adapter::read_write::<crate::Shared>()] {
        let stores = [Store(0, 1), Store(1, 2), Store(0, 3)];
        let race = Scenario::new(&subject, 2, &[&stores], &[&[Load(1), Scan, Load(0)]]);
        loom_on(&subject, "loads around a scan", &race, 3).assert_passed(&["took help"]);
    }
}

/// Each pass is spoilt by a new writer. Two more then write between the two reads of the next, so a
/// scan that settled for any of its passes would show the second store without the first.
#[test]
fn any_pass_of_a_scan_may_be_torn() {
    for subject in announcing() {
        let (first, second, scanner) = (5, 6, 7);
        let mut writers: Vec<_> = (1..=6).map(|value| vec![Store(0, value)]).collect();
        writers.extend([vec![Store(1, 7)], vec![Scan]]);
        let race = Scenario::of(&subject, subject.shape(2, 7, 1), writers);
        let story = |spoilt| {
            let spoil =
                (0..spoilt).flat_map(|writer| [Ops(writer, 1), Until(scanner, "collected")]);
            let tear = [Steps(scanner, 1), Finish(first), Finish(second), Finish(scanner)];
            [Until(scanner, "collected")].into_iter().chain(spoil).chain(tear).collect()
        };
        sweep(&subject, "a torn pass", &race, (0..=5).map(story)).assert_repeated("collected", 8);
    }
}

/// Above 64 handles the active set of `Tuned` and `LlSc` has several words and a count.
#[test]
fn more_than_64_handles() {
    for subject in announcing().into_iter().filter(|subject| subject.name.ends_with("<u64>")) {
        let mut threads = vec![Vec::new(); 130];
        for (writer, base) in [(0, 10), (59, 20)] {
            threads[writer] = (0..6).map(|turn| Store(turn % 2, base + turn as u64)).collect();
        }
        for scanner in [63, 64, 129] {
            threads[scanner] = vec![Scan, ScanOf(vec![scanner % 2]), Scan];
        }
        let race = Scenario {
            epilogue: Vec::new(),
            ..Scenario::of(&subject, subject.shape(2, 60, 70), threads)
        };
        shuttle_on(&subject, "130 handles", &race, 60, &["helping", "took help"]);
    }
}

/// The scans share cell 0, so one store helps both. The other writer goes from the cell of one
/// scan to that of the other, and the helper has then seen it twice for neither.
#[test]
fn one_helper_serves_scans_of_different_cells() {
    for subject in announcing().into_iter().filter(|subject| subject.name.ends_with("<u64>")) {
        let writers: [&[Op]; 2] = [&[Store(0, 1), Store(0, 2)], &[Store(1, 3), Store(2, 4)]];
        let scans: [&[Op]; 2] = [&[ScanOf(vec![0, 1])], &[ScanOf(vec![0, 2])]];
        let race = Scenario::new(&subject, 3, &writers, &scans);
        let story = |(slow, stalled, rewritten)| {
            let open = [Until(S, "collected"), Until(S + 1, "collected"), Until(W, "collected")];
            let cross = [Until(slow, "collected"), Ops(X, 1), Steps(X, stalled), Ops(W, 1)];
            [&open[..], &cross, &[Steps(W, rewritten), Finish(slow)]].concat()
        };
        let stalls = (0..12).flat_map(|x| (0..12).flat_map(move |w| [(S, x, w), (S + 1, x, w)]));
        sweep(&subject, "two scans, one helper", &race, stalls.map(story))
            .assert_passed(&["took help"]);
    }
}

/// A scan shows what a helper did for it only if it sees that helper twice, which random schedules
/// seldom arrange. Here one of three scans always does, after two others have written at random
/// points of the helper's passes.
#[test]
fn each_of_several_scans_gets_good_help() {
    const SCANS: [[usize; 3]; 3] = [[0, 1, 2], [0, 3, 4], [0, 2, 3]];

    let mut rng = Rng::seed_from_u64(testkit::seed());
    for subject in announcing().into_iter().filter(|subject| subject.name.ends_with("<u64>")) {
        let scans = SCANS.map(|cells| vec![ScanOf(cells.to_vec())]);
        for (x, y) in [([1, 2, 3], [4, 3, 2]), ([2, 1, 4], [3, 4, 1]), ([3, 2, 2], [2, 3, 1])] {
            let stores = |cells: [usize; 3], from| {
                (from..).zip(cells).map(|(n, cell)| Store(cell, n)).collect()
            };
            let writers = [vec![Store(0, 1), Store(0, 2)], stores(x, 10), stores(y, 20)];
            let race =
                Scenario::of(&subject, subject.shape(5, 3, 3), [writers, scans.clone()].concat());
            let story = |_| {
                let slow = rng.random_range(3..6);
                let mut lines = [3, 4, 5].map(|scanner| Until(scanner, "collected")).to_vec();
                lines.extend([Until(W, "helping"), Until(slow, "collected")]);
                // The helper's first two passes take ten steps.
                for _ in 0..3 {
                    let other = rng.random_range(1..=2);
                    lines.extend([
                        Steps(W, rng.random_range(0..=3)),
                        Ops(other, rng.random_range(0..=2)),
                    ]);
                    lines.push(Steps(other, rng.random_range(0..=1)));
                }
                lines.extend([Ops(W, 1), Steps(W, 1), Finish(slow)]);
                lines
            };
            let name = format!("three scans, stores to {x:?} and {y:?}");
            let tally = sweep(&subject, &name, &race, (0..subject.scale(400)).map(story));
            tally.assert_passed(&["took help", "relied on another helper"]);
        }
    }
}

/// Several scans at once, whose cells share a word of the active sets or do not.
#[test]
fn sleepers_among_several_scanners() {
    let sizes = [(3, 2, 3), (3, 3, 3), (130, 3, 3), (3, 2, 130)];
    for subject in [crate::impatient::<u64>(), adapter::per_component::<u64>()] {
        sleepers_in(&subject, "several scanners", &sizes, 1_000_000).assert_passed(&["took help"]);
    }
}
