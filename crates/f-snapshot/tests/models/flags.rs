//! Schedules for the gaps in the printed algorithm, and for each way that two flags compare.

use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, Go};
use testkit::{History, Op, Scenario};

use crate::adapter::{Fold, bounded_flags};
use crate::stores;

const CHOSEN: &str = "timestamps chosen";

/// Two writers with these numbers of stores to make, after `age` stores each, and a scanner.
fn two_writers(age: u64, [first, second]: [u64; 2]) -> Scenario {
    let writers = [&stores(0, 10..10 + first)[..], &stores(1, 20..20 + second)];
    let scenario = Scenario::new(&bounded_flags::<Fold>(), 2, &writers, &[&[Op::Fold]]);
    scenario.after(0, &stores(0, 30..30 + age)).after(1, &stores(1, 40..40 + age))
}

fn run(name: &str, scenario: &Scenario, script: &[Go]) -> History {
    model::script(&bounded_flags::<Fold>(), name, scenario, script)
}

/// Equal timestamps settle nothing, so the two must not call each other older.
const LEVEL: [Go; 4] = [Until(0, CHOSEN), Until(1, CHOSEN), Finish(0), Finish(1)];

#[test]
fn an_erased_sum_is_not_the_lowest() {
    let history = run("erased is not lowest", &two_writers(0, [1, 1]), &LEVEL);
    assert_eq!(history.marked("case 1"), 2);
}

#[test]
fn an_erased_sum_is_not_the_highest() {
    let history =
        run("erased is not highest", &two_writers(0, [1, 1]), &[Until(0, CHOSEN), Finish(1)]);
    assert_eq!(history.marked("case 2"), 2);
}

#[test]
fn the_sum_of_three_stores_ago_is_erased() {
    for age in 2..5 {
        run(&format!("erasure after {age} stores"), &two_writers(age, [1, 1]), &LEVEL);
    }
}

#[test]
fn a_writer_starts_from_the_timestamps_that_others_see() {
    let script = [Until(1, "timestamps published"), Finish(0), Finish(2)];
    run("first timestamps", &two_writers(0, [3, 1]), &script);
}

#[test]
fn timestamps_settle_a_conflict_either_way() {
    // Three stores bring a writer back to the colour that the other's flag calls older.
    run("conflict, first writer wins", &two_writers(0, [3, 0]), &[]);
    let script = [Ops(1, 1), Finish(0), Finish(1)];
    let history = run("conflict, second writer wins", &two_writers(0, [1, 4]), &script);
    assert_eq!(history.marked("case 3"), 2);
}

#[test]
fn one_writer_stalls_anywhere_while_the_other_laps_it() {
    let subject = bounded_flags::<Fold>();
    for age in 0..3 {
        let scripts = [0, 1].into_iter().flat_map(|slow| {
            let stall = move |(steps, laps)| {
                vec![Steps(slow, steps), Ops(1 - slow, laps), Ops(slow, 1), Finish(2)]
            };
            (1..34).flat_map(|steps| [1, 2, 3].map(|laps| (steps, laps))).map(stall)
        });
        let name = format!("lapped after {age} stores");
        let tally = model::sweep(&subject, &name, &two_writers(age, [3, 3]), scripts);
        tally.assert_passed(&["case 1", "case 2"]);
    }
}

#[test]
fn two_writers_race() {
    let mut scenario = two_writers(2, [1, 1]);
    // With no scan in the race there is room for another preemption. One still follows it.
    scenario.threads[2].clear();
    let tally = model::loom_on(&bounded_flags::<Fold>(), "writers alone", &scenario, 2);
    tally.assert_passed(&["case 1", "case 2"]);
}

#[test]
fn long_runs_wrap_colours_and_timestamps() {
    let subject = bounded_flags::<Fold>();
    let writers = [0, 1, 2].map(|cell| stores(cell, 1..=20));
    let writers = writers.each_ref().map(Vec::as_slice);
    let scenario = Scenario::new(&subject, 3, &writers, &[&vec![Op::Fold; 100]]);
    let paths = ["colours wrapped", "timestamps wrapped", "case 1", "case 2", "case 3"];
    model::shuttle_on(&subject, "long runs", &scenario, 200, &paths);
}
