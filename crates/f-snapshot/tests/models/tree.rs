//! `Fold`: the standard models, and a schedule for each part that looks as if it could go.

use f_snapshot::{Fold, combine};
use testkit::Op::{self, Store};
use testkit::model::Go::{self, Finish, Steps};
use testkit::model::{self, count, interrupt};
use testkit::{History, Ret, Scenario, Subject};

use crate::adapter::tree::{Balance, Composed, Highest, Layout, store_bound, subject};

testkit::models! {
    sum => subject::<Balance>(Layout::SIBLINGS),
}

testkit::suite!(model, max, subject::<Highest>(Layout::SPREAD), loom shuttle frozen flat_out);
testkit::suite!(model, composition, subject::<Composed>(Layout::COUSINS), shuttle frozen);

// Two siblings, a and b, make the steps of a store: its cell; their parent, a, b and the parent's
// compare-and-swap; `settled`, if the value is the same; four likewise for the root; and `settled`.
const A: usize = 0;
const B: usize = 1;
/// The steps before the parent's compare-and-swap, and those of each whole try.
const COMPUTED: u64 = 4;
const REFRESHED: u64 = COMPUTED + 1;

fn siblings() -> Subject {
    subject::<Highest>(Layout::SIBLINGS)
}

/// Runs `script` on the maximum of a = 0 and `b`, and returns what a scan gives at its end.
fn race(name: &str, b: u64, writers: &[&[Op]], script: &[Go]) -> (History, Ret) {
    let (subject, scanner) = (siblings(), writers.len());
    let scenario = Scenario::new(&subject, 2, writers, &[&[Op::Fold]]).after(0, &[Store(B, b)]);
    let history = model::script(&subject, name, &scenario, &[script, &[Finish(scanner)]].concat());
    let seen = history.of(scanner).next().expect("there is a scan").ret.clone();
    (history, seen)
}

/// Settling before the climb fails this too.
#[test]
fn the_same_value_is_no_reason_to_leave_until_it_is_settled() {
    let script = [Steps(0, REFRESHED + 1), Finish(1)];
    let (history, seen) = race("unsettled", 0, &[&[Store(A, 1)], &[Store(B, 1)]], &script);
    assert_eq!((history.marked("same but unsettled"), seen), (1, Ret::Value(1)));
}

#[test]
fn a_store_that_leaves_early_still_defeats_a_stale_refresh() {
    let script = [Steps(0, COMPUTED), Finish(1), Finish(0)];
    let (history, seen) = race("stale refresh", 1, &[&[Store(B, 0)], &[Store(A, 1)]], &script);
    assert_eq!((history.marked("overtaken"), history.marked("left early")), (1, 2));
    assert_eq!(seen, Ret::Value(1));
}

#[test]
fn a_store_settles_only_its_own_version() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 2)], &[Store(A, 2)]];
    let script = [Steps(0, REFRESHED + COMPUTED), Steps(1, REFRESHED), Finish(0), Finish(2)];
    let (history, seen) = race("own version", 0, &writers, &script);
    assert_eq!((history.marked("same but unsettled"), seen), (1, Ret::Value(2)));
}

#[test]
fn a_late_settling_costs_only_a_climb() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 2)], &[Store(A, 2)]];
    let script = [Steps(0, REFRESHED + COMPUTED), Finish(1), Finish(0), Finish(2)];
    let (history, seen) = race("late settling", 0, &writers, &script);
    assert_eq!((history.marked("same but unsettled"), seen), (1, Ret::Value(2)));
}

#[test]
fn one_refresh_may_lose_to_an_older_one() {
    let script = [Steps(0, COMPUTED), Steps(1, COMPUTED), Finish(0), Finish(1)];
    let (history, seen) = race("second try", 0, &[&[Store(A, 1)], &[Store(B, 2)]], &script);
    assert_eq!((history.marked("overtaken"), seen), (1, Ret::Value(2)));
}

#[test]
fn a_store_that_loses_twice_climbs_for_its_helper() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 3)], &[Store(A, 2)]];
    let first_loss = [Steps(0, COMPUTED), Steps(1, COMPUTED), Finish(0), Steps(1, COMPUTED)];
    let script = [&first_loss[..], &[Steps(2, REFRESHED), Finish(1)]].concat();
    let (history, seen) = race("helped", 0, &writers, &script);
    assert_eq!((history.marked("helped"), seen), (1, Ret::Value(3)));
}

#[test]
fn a_value_that_comes_back_has_another_version() {
    let writers: [&[Op]; 2] = [&[Store(B, 0)], &[Store(A, 2), Store(A, 1)]];
    let (history, seen) = race("ABA", 1, &writers, &[Steps(0, COMPUTED), Finish(1), Finish(0)]);
    assert_eq!((history.marked("overtaken"), seen), (1, Ret::Value(1)));
}

#[test]
fn the_node_is_read_before_its_children() {
    let script = [Steps(0, COMPUTED - 1), Finish(1), Finish(0)];
    let (history, seen) = race("node first", 0, &[&[Store(A, 1)], &[Store(B, 2)]], &script);
    assert_eq!((history.marked("overtaken"), seen), (1, Ret::Value(2)));
}

/// One value falls as the other rises, or both rise alike, at each level that has an exit.
#[test]
fn stores_that_leave_early_race_at_every_level() {
    for layout in [Layout::SIBLINGS, Layout::SPREAD, Layout::COUSINS] {
        let subject = subject::<Highest>(layout);
        for (name, before, b) in [("crossing", 1, 0), ("rising alike", 0, 1)] {
            // A writer's own scan shows at once if it has left too soon.
            let writers: [&[Op]; 2] = [&[Store(A, 1), Op::Fold], &[Store(B, b), Op::Fold]];
            let scenario = Scenario::new(&subject, 2, &writers, &[&[]]);
            let scenario = scenario.after(0, &[Store(B, before)]);
            model::loom_on(&subject, name, &scenario, 3).assert_passed(&["left early"]);
        }
    }
}

#[test]
fn three_writers_share_two_cells() {
    let subject = siblings();
    let programs = [(A, 1), (B, 2), (A, 2)].map(|(cell, value)| [Store(cell, value), Op::Fold]);
    let scenario = Scenario::new(&subject, 2, &programs.each_ref().map(|ops| &ops[..]), &[&[]]);
    model::loom_on(&subject, "three writers", &scenario, 2).assert_passed(&subject.paths);
}

#[test]
fn a_quiet_store_takes_11_steps_a_level_and_stops_where_nothing_changes() {
    for levels in 2..=5 {
        let len = 8_usize.pow(levels);
        let highest = Fold::new(vec![0; len], combine::Max).unwrap();
        let costs = [
            count(|| highest.store(0, 2)).1,
            count(|| highest.store(1, 1)).1,
            count(|| assert_eq!(highest.scan(), 2)).1,
        ];
        assert_eq!(costs.each_ref().map(testkit::Cost::steps), [11 * u64::from(levels), 13, 1]);
        assert_eq!(costs.map(|cost| cost.pins), [0; 3]);
        assert_eq!(store_bound(len), 22 * u64::from(levels));
    }
}

/// As a signal handler would, on the thread of the store that it interrupts.
#[test]
fn a_store_may_run_inside_another() {
    for steps in 0..22 {
        let total = Fold::new([0; 64], combine::Sum).unwrap();
        let inner = total.clone();
        let handler = move || {
            inner.store(1, 10);
            assert!([10, 11].contains(&inner.scan()));
        };
        interrupt(steps, handler, || total.store(0, 1));
        assert_eq!(total.scan(), 11);
    }
}
