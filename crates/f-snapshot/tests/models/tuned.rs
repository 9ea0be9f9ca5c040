//! A schedule for each step of the argument for `Tuned`, and what its operations cost.

use f_snapshot::Snapshot;
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, count};
use testkit::{Op, Reads, Ret, Scenario};

use crate::adapter::{Fold, Function, tuned};
use crate::stores;

#[test]
fn the_first_winner_may_have_read_too_early() {
    let subject = tuned::<Fold>();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[&[]]);
    let script = [Until(0, "announced"), Steps(1, 2), Finish(0), Finish(1)];
    let history = model::script(&subject, "second try", &scenario, &script);
    assert_eq!(history.marked("published at the second try"), 1);
}

#[test]
fn a_writer_that_loses_twice_has_been_helped() {
    let subject = tuned::<Fold>();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2, 3])], &[&[]]);
    let script = [Until(0, "announced"), Ops(1, 1), Until(0, "same answer"), Finish(1), Finish(0)];
    assert_eq!(model::script(&subject, "helped", &scenario, &script).marked("helped"), 1);
}

#[test]
fn an_answer_is_not_cached_while_a_change_is_pending() {
    let subject = tuned::<Fold>();
    let scenario = Scenario::new(&subject, 1, &[&stores(0, [1])], &[&[Op::Fold]]);
    let script = [Until(0, "announced"), Finish(1), Finish(0)];
    let history = model::script(&subject, "pending change", &scenario, &script);
    assert_eq!(history.marked("a change is pending"), 1);
}

#[test]
fn a_cached_answer_is_never_behind_a_new_scanner() {
    let subject = tuned::<Fold>();
    let scanners: [&[Op]; 2] = [&[Op::Reopen, Op::Fold], &[Op::Fold]];
    let scenario = Scenario::new(&subject, 1, &[&stores(0, [1])], &scanners);
    let scripts = (0..=9).map(|steps| vec![Steps(0, steps), Finish(1), Finish(2)]);
    model::sweep(&subject, "announce, then publish", &scenario, scripts);
}

#[test]
fn an_outdated_announcement_does_not_stand_in_for_a_newer_one() {
    /// From a store's start to just before its announcement, with two cells.
    const TO_ANNOUNCE: u64 = 7;

    let subject = tuned::<Fold>();
    let writers = [&stores(0, [1])[..], &stores(1, [u64::MAX, 5])];
    let scenario = Scenario::new(&subject, 2, &writers, &[&[Op::Fold]]);
    let script = [
        Until(1, "same answer"),
        Steps(0, TO_ANNOUNCE),
        Ops(1, 1),
        Steps(1, TO_ANNOUNCE),
        Until(0, "announced"),
        Finish(2),
        Finish(1),
    ];
    let history = model::script(&subject, "outdated announcement", &scenario, &script);
    assert_eq!(history.marked("lost an announcement"), 1);
}

/// Panics if it sees cell 1 written and cell 0 not.
struct Wary;

impl Function for Wary {
    type Cell = u64;
    type Answer = u64;
    const NAME: &'static str = "wary fold";
    const READS: Reads = Reads::Folded;

    fn apply(cells: &[u64]) -> u64 {
        assert_ne!(cells[..2], [0, 2], "a later store without an earlier one");
        Fold::apply(cells)
    }

    fn ret(answer: u64) -> Ret {
        Fold::ret(answer)
    }
}

#[test]
fn the_function_is_not_shown_a_torn_read() {
    let subject = tuned::<Wary>();
    let writers = [&stores(0, [1])[..], &stores(1, [2]), &stores(2, [3])];
    let scenario = Scenario::new(&subject, 3, &writers, &[&[]]);
    let history = model::script(&subject, "torn read", &scenario, &[Steps(2, 3)]);
    assert_eq!(history.marked("overtaken while reading"), 1);
}

#[test]
fn three_writers_race() {
    let subject = tuned::<Fold>();
    let writers = [&stores(0, [1])[..], &stores(1, [u64::MAX]), &stores(2, [3])];
    let scenario = Scenario::new(&subject, 3, &writers, &[&[]]);
    let tally = model::loom_on(&subject, "three writers", &scenario, 2);
    tally.assert_passed(&["helped", "published at the second try", "same answer"]);
}

#[test]
fn a_scan_is_one_load_until_the_answer_changes() {
    let _alone = testkit::exclusive();
    for n in [1, 64, 1000] {
        let highest = |cells: &[u64]| cells.iter().max().map_or(0, |&most| most / 10);
        let cells = Snapshot::new((0..n).map(|_| 0), 1, highest).unwrap();
        let (mut writer, mut scanner) = (cells.writer(0).unwrap(), cells.scanner().unwrap());
        for (value, store_steps, loads) in [(1, n + 5, 1), (10, n + 7, 2), (11, n + 5, 1)] {
            assert_eq!(count(|| writer.store(value)).1.steps(), store_steps);
            for loads in [loads, 1] {
                let (answer, cost) = count(|| scanner.scan());
                assert_eq!((answer, cost.reads, cost.steps()), (value / 10, loads, loads));
                assert_eq!(cost.pins, 0);
            }
        }
    }
}
