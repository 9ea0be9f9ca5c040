//! The races behind each correction to the paper, and behind each detail that must stay as in the paper.
//!
//! Most are sweeps: the same story with a stall at each step, so that they keep their point when an
//! algorithm gains or loses a step.

use std::sync::Arc;

use testkit::Op::{Load, Peek, Scan, Store};
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{loom_on, script, shuttle_on, sleepers_in, sweep};
use testkit::{Op, Ret, Sample, Scenario, Shape, Subject, Tracked};

use crate::adapter::{clearing, csnap, rt, rt_opt, t_opt, tuned};

/// The algorithms that reuse rows.
fn pooled() -> Vec<Subject> {
    fn of<T: Sample + single_scanner::Value>() -> [Subject; 4] {
        [tuned::<T>(), rt::<T>(), rt_opt::<T>(None), rt_opt::<T>(Some(1))]
    }
    [of::<u64>(), of::<Arc<Tracked>>()].concat()
}

fn clearings() -> Vec<Subject> {
    vec![clearing::<u64>(), clearing::<Arc<Tracked>>()]
}

fn all() -> Vec<Subject> {
    let csnaps = vec![csnap::<u64>(), csnap::<Arc<Tracked>>()];
    [pooled(), csnaps, clearings(), vec![t_opt::<u64>(), t_opt::<Arc<Tracked>>()]].concat()
}

/// Each pair of a number up to `first` and a number up to `second`.
fn pairs(first: u64, second: u64) -> impl Iterator<Item = (u64, u64)> {
    (0..=first).flat_map(move |a| (0..=second).map(move |b| (a, b)))
}

fn scan_steps(subject: &Subject, scenario: &Scenario) -> u64 {
    (subject.bound)(scenario.shape, &Scan)
}

/// In the paper ⊥ is both the initial value and "not saved", so a fresh cell is never saved.
#[test]
fn an_initial_value_is_saved_like_any_other() {
    for subject in all() {
        for zeroed in [false, true] {
            let mut race = Scenario::new(&subject, 2, &[&[Store(0, 1), Store(1, 2)]], &[&[Scan]]);
            race.shape.zeroed = zeroed;
            let scripts = (0..scan_steps(&subject, &race)).map(|k| vec![Steps(1, k), Finish(0)]);
            let name = if zeroed { "saving zero" } else { "saving u64::MAX" };
            sweep(&subject, name, &race, scripts).assert_passed(&["used a saved value"]);
        }
    }
}

/// A load that did not save could return the old value of a cell whose stalled store a scan then
/// puts before a store that came before the load.
#[test]
fn a_load_saves_first() {
    for subject in all() {
        let writers: [&[Op]; 2] = [&[Store(0, 1)], &[Store(1, 2), Load(0)]];
        let race = Scenario::new(&subject, 2, &writers, &[&[Scan]]);
        let scripts = pairs(7, scan_steps(&subject, &race))
            .map(|(stored, scanned)| vec![Steps(0, stored), Steps(2, scanned), Finish(1)]);
        sweep(&subject, "a load beside a stalled store", &race, scripts);
    }
}

/// The scanner has the last count of the first value, and the second scan puts a saved one there.
#[test]
fn the_last_view_is_let_go_of_unpinned() {
    for subject in all() {
        let race = Scenario::new(&subject, 1, &[&[Store(0, 3)]], &[&[Scan]]);
        let race = race.after(0, &[Store(0, 1)]).after(1, &[Scan]).after(0, &[Store(0, 2)]);
        let scripts = (0..scan_steps(&subject, &race)).map(|k| vec![Steps(1, k), Finish(0)]);
        sweep(&subject, "a saved value displaces the last view", &race, scripts);
    }
}

fn lenders() -> [Subject; 2] {
    [csnap::<Arc<Tracked>>(), clearing::<Arc<Tracked>>()]
}

/// As for a load.
#[test]
fn a_peek_saves_first() {
    for subject in lenders() {
        let writers: [&[Op]; 2] = [&[Store(0, 1)], &[Store(1, 2), Peek(0)]];
        let race = Scenario::new(&subject, 2, &writers, &[&[Scan]]);
        let scripts = pairs(7, scan_steps(&subject, &race))
            .map(|(stored, scanned)| vec![Steps(0, stored), Steps(2, scanned), Finish(1)]);
        sweep(&subject, "a peek beside a stalled store", &race, scripts);
    }
}

#[test]
fn a_peek_keeps_a_replaced_value_alive() {
    for subject in lenders() {
        let writers: [&[Op]; 2] = [&[Peek(0), Peek(0)], &[Store(0, 1), Store(0, 2)]];
        loom_on(&subject, "peeks beside stores", &Scenario::new(&subject, 1, &writers, &[]), 2);
    }
}

/// C-Snap's line 4 saves the new value in the paper. One scan then shows a stalled store, and the next
/// does not.
#[test]
fn clearing_saves_the_old_value() {
    for subject in clearings() {
        let race = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan]]);
        let lines = [Until(1, "installed a view"), Until(1, "clearing"), Steps(1, 2)];
        let lines = [&lines[..], &[Until(0, "saved"), Finish(1)]].concat();
        let history = script(&subject, "a store stalls after saving", &race, &lines);
        let views: Vec<&Ret> = history.of(1).map(|event| &event.ret).collect();
        assert_eq!(views, [&Ret::View(vec![0]), &Ret::View(vec![0]), &Ret::View(vec![1])]);
    }
}

/// The first phase that a scan meets began before the scan did, and may hide a finished store.
#[test]
fn clearing_needs_two_phases() {
    for subject in clearings() {
        let race = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan]]);
        let history = script(&subject, "a scan after a store", &race, &[Finish(0)]);
        let scan = history.of(1).next().expect("there is a scan");
        assert!(scan.cost.marks.contains(&"used a saved value"), "the first phase hid the store");
        assert_eq!(scan.ret, Ret::View(vec![1]));
    }
}

/// A save between a clearing's read and its compare-and-swap would otherwise stay for ever.
#[test]
fn clearing_needs_both_attempts() {
    for subject in clearings() {
        let race = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan]]);
        let lines = [Until(1, "clearing"), Finish(0), Until(1, "a clearing failed")];
        script(&subject, "a save defeats a clearing", &race, &lines);
    }
}

/// Each writer is left announcing a row of its own. With 3 writers and 2 cells, RT-Opt's padding
/// holds the first row as well; with 17, `Tuned` reads the announcements over two scans.
#[test]
fn the_rows_suffice_when_each_writer_holds_one() {
    for subject in pooled() {
        for writers in [1, 2, 3, 5, 17] {
            let mut threads = vec![vec![Store(0, 1)]; writers];
            threads.push(vec![Scan; 5 * writers + 4]);
            let race = Scenario::of(&subject, subject.shape(2, writers, 1), threads);
            let hold = |writer| [Until(writers, "published"), Finish(writer), Ops(writers, 1)];
            let lines: Vec<_> = (0..writers).flat_map(hold).collect();
            script(&subject, "every writer holds a row", &race, &lines);
        }
    }
}

/// Without the second read of the current row (line 3), a late announcement lets a writer save to
/// a row that has been cleared for reuse.
#[test]
fn a_late_announcement_is_noticed() {
    for subject in pooled() {
        let stores = [Store(0, 1), Store(1, 2)];
        let race = Scenario::new(&subject, 2, &[&stores], &[&[const { Scan }; 6]]);
        let scripts = pairs(4, scan_steps(&subject, &race)).map(|(scans, steps)| {
            vec![Until(1, "published"), Steps(0, 1), Ops(1, scans), Steps(1, steps), Finish(0)]
        });
        sweep(&subject, "a late announcement", &race, scripts).assert_passed(&["overtaken"]);
    }
}

/// A writer stalls with an old value in hand, and its row must not be reused meanwhile. That fails
/// if RT-Opt reads announcements (lines 18 and 19) before it publishes (line 17).
#[test]
fn a_stalled_writer_keeps_its_row() {
    for subject in pooled() {
        // The stalled writer's announcement is the first that a scan reads, or the last.
        for (writers, stalled, other) in [(2, 0, 1), (2, 1, 0), (17, 0, 1), (17, 16, 1)] {
            if writers > 2 && !subject.name.starts_with("Tuned") {
                continue;
            }
            let (scanner, mut threads) = (writers, vec![Vec::new(); writers]);
            threads[stalled] = vec![Store(0, 1), Store(0, 2)];
            threads[other] = vec![Store(0, 3)];
            threads.push(vec![Scan; 10]);
            let race = Scenario::of(&subject, subject.shape(1, writers, 1), threads);
            // Its first store leaves an older announcement behind. Its second has the old value in
            // hand after 5 steps, or after 3 if it does not announce.
            let story = |(before, steps), (after, announces)| {
                let age = [Until(scanner, "published"), Ops(stalled, 1), Ops(scanner, before + 1)];
                let stall = [Steps(scanner, steps), Steps(stalled, 3 + 2 * announces)];
                let pass = [Ops(scanner, 1), Finish(other), Ops(scanner, after)];
                let wake = [Until(scanner, "published"), Steps(stalled, 2), Finish(scanner)];
                [&age[..], &stall, &pass, &wake].concat()
            };
            let scripts = pairs(1, scan_steps(&subject, &race))
                .flat_map(|early| pairs(3, 1).map(move |late| story(early, late)));
            sweep(&subject, "a stalled save", &race, scripts).assert_passed(&["saved"]);
        }
    }
}

/// `Tuned` keeps one word for 64 cells, which the standard scenarios never outgrow.
#[test]
fn tuned_patches_every_block() {
    for subject in [tuned::<u64>(), tuned::<Arc<Tracked>>(), csnap::<u64>()] {
        let up = [Store(0, 1), Store(63, 2), Store(64, 3), Store(129, 4)];
        let down = [Store(129, 5), Store(64, 6), Load(63), Store(1, 7)];
        let race = Scenario::new(&subject, 130, &[&up, &down], &[&[Scan, Scan, Scan]]);
        let scripts = (0..150).map(|k| vec![Steps(2, k), Finish(0), Ops(2, 1), Steps(2, k)]);
        sweep(&subject, "three blocks", &race, scripts).assert_passed(&["used a saved value"]);
        shuttle_on(&subject, "three blocks", &race, 100, &["used a saved value"]);
    }
}

/// With more than 16 writers a `Tuned` scan reads only some of the announcements.
#[test]
fn tuned_recycles_rows_over_several_periods() {
    for subject in [tuned::<u64>(), tuned::<Arc<Tracked>>()] {
        let shape = Shape { writers: 40, ..subject.shape(2, 2, 1) };
        let mut threads = vec![Vec::new(); 40];
        for (writer, base) in [(0, 10), (15, 20), (16, 30), (39, 40)] {
            threads[writer] = (0..6).map(|turn| Store(turn % 2, base + turn as u64)).collect();
        }
        threads.push(vec![Scan; 14]);
        let race = Scenario::of(&subject, shape, threads);
        shuttle_on(&subject, "40 writer slots", &race, 200, &["freed a row", "overtaken"]);
    }
}

/// Up to 16 writers `Tuned` has one period. Its pace rises from 272 cells on.
#[test]
fn tuned_survives_sleepers() {
    let (subject, paths) = (tuned::<u64>(), ["overtaken", "already announced", "freed a row"]);
    let one = [(2, 2, 1), (2, 3, 1), (1, 4, 1), (130, 3, 1)];
    sleepers_in(&subject, "one period", &one, 3_000_000).assert_passed(&paths);
    let several = [(2, 17, 1), (1, 32, 1), (2, 33, 1), (1, 50, 1), (272, 35, 1)];
    sleepers_in(&subject, "several periods", &several, 3_000_000).assert_passed(&paths);
}

#[test]
fn csnap_survives_sleepers() {
    let sizes = [(1, 4, 1), (2, 3, 2), (2, 4, 3), (3, 5, 1), (65, 4, 2)];
    for subject in [csnap::<u64>(), csnap::<Arc<Tracked>>()] {
        sleepers_in(&subject, "longer", &sizes, 1_500_000).assert_passed(&["a save failed"]);
    }
}
