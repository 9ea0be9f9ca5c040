//! `Fold`: the standard models, and a schedule for each part that looks as if it could go.

use f_snapshot::{Fold, combine};
use testkit::Op::{self, Store};
use testkit::model::Go::{self, Finish, Ops, Steps, Until};
use testkit::model::{self, count, interrupt};
use testkit::{Ret, Scenario, Subject};

use crate::adapter::tree::{Balance, Composed, Highest, Layout, store_bound, subject};

testkit::models! {
    sum => subject::<Balance>(Layout::SIBLINGS),
}

testkit::suite!(model, max, subject::<Highest>(Layout::SPREAD), loom shuttle frozen flat_out);
testkit::suite!(model, composition, subject::<Composed>(Layout::COUSINS), shuttle crossing frozen);

const A: usize = 0;
const B: usize = 1;

// With two siblings, a store writes its cell, loads `settled`, their parent, a and b, and tries to
// replace the parent. These are its steps before that try, and after it.
const COMPUTED: u64 = 5;
const REFRESHED: u64 = 6;

/// The steps of a failed try, and of the three loads before the next.
const RECOMPUTED: u64 = 4;

const SETTLING: &str = "about to settle";
const EARLY: &str = "left early";
const UNSETTLED: &str = "same but unsettled";
const OVERTAKEN: &str = "overtaken";

fn siblings() -> Subject {
    subject::<Highest>(Layout::SIBLINGS)
}

/// From a = 0 and `b`, with every node settled. The one scanner's thread has put `b` there.
fn scenario(subject: &Subject, b: u64, writers: &[&[Op]], scanner: &[Op]) -> Scenario {
    Scenario::new(subject, 2, writers, &[scanner]).after(writers.len(), &[Store(B, b), Store(B, b)])
}

/// Runs `script` on the maximum of two siblings, and then a scan, which must give `highest`. It
/// returns the writers' marks but for [`SETTLING`], in the order of their calls.
fn race(name: &str, b: u64, writers: &[&[Op]], script: &[Go], highest: u64) -> Vec<&'static str> {
    let (subject, scanner) = (siblings(), writers.len());
    let scenario = scenario(&subject, b, writers, &[Op::Fold]);
    let history = model::script(&subject, name, &scenario, &[script, &[Finish(scanner)]].concat());
    let scan = history.of(scanner).find(|event| event.op == Op::Fold).expect("there is a scan");
    assert_eq!(scan.ret, Ret::Value(highest));
    let stores = history.events.into_iter().filter(|event| event.thread != scanner);
    stores.flat_map(|event| event.cost.marks).filter(|&mark| mark != SETTLING).collect()
}

#[test]
fn the_same_value_is_no_reason_to_leave_until_it_is_settled() {
    let script = [Steps(0, REFRESHED), Finish(1)];
    assert_eq!(race("unsettled", 0, &[&[Store(A, 1)], &[Store(B, 1)]], &script, 1), [UNSETTLED]);
}

#[test]
fn a_store_settles_only_after_its_climb() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 1)], &[Store(B, 1)]];
    let script = [Steps(0, REFRESHED), Steps(1, REFRESHED + 1), Finish(2)];
    assert_eq!(race("still climbing", 0, &writers, &script, 1)[..2], [UNSETTLED, OVERTAKEN]);
}

#[test]
fn a_store_that_leaves_early_still_defeats_a_stale_refresh() {
    let script = [Steps(0, COMPUTED), Finish(1), Finish(0)];
    let marks = race("stale refresh", 1, &[&[Store(B, 0)], &[Store(A, 1)]], &script, 1);
    assert_eq!(marks, [OVERTAKEN, EARLY, EARLY]);
}

#[test]
fn a_store_settles_only_its_own_version() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 2)], &[Store(A, 2)]];
    let script = [Until(0, SETTLING), Steps(1, REFRESHED), Finish(0), Finish(2)];
    assert_eq!(race("own version", 0, &writers, &script, 2), [UNSETTLED]);
}

#[test]
fn a_late_settling_costs_only_a_climb() {
    let writers: [&[Op]; 2] = [&[Store(A, 1)], &[const { Store(B, 2) }; 4]];
    let script = [Until(0, SETTLING), Ops(1, 2), Finish(0), Finish(1)];
    assert_eq!(race("late settling", 0, &writers, &script, 2), [UNSETTLED, UNSETTLED, EARLY]);
}

#[test]
fn one_refresh_may_lose_to_an_older_one() {
    let script = [Steps(0, COMPUTED), Steps(1, COMPUTED), Finish(0), Finish(1)];
    assert_eq!(race("second try", 0, &[&[Store(A, 1)], &[Store(B, 2)]], &script, 2), [OVERTAKEN]);
}

#[test]
fn a_store_that_loses_twice_climbs_for_its_helper() {
    let writers: [&[Op]; 3] = [&[Store(A, 1)], &[Store(B, 3)], &[Store(A, 2)]];
    let first_loss = [Steps(0, COMPUTED), Steps(1, COMPUTED), Finish(0), Steps(1, RECOMPUTED)];
    let script = [&first_loss[..], &[Steps(2, REFRESHED), Finish(1)]].concat();
    assert_eq!(race("helped", 0, &writers, &script, 3), [OVERTAKEN, OVERTAKEN, "helped"]);
}

#[test]
fn a_value_that_comes_back_has_another_version() {
    let writers: [&[Op]; 2] = [&[Store(B, 0)], &[Store(A, 2), Store(A, 1)]];
    let script = [Steps(0, COMPUTED), Finish(1), Finish(0)];
    assert_eq!(race("ABA", 1, &writers, &script, 1), [OVERTAKEN, UNSETTLED]);
}

#[test]
fn the_node_is_read_before_its_children() {
    let script = [Steps(0, COMPUTED - 1), Finish(1), Finish(0)];
    let marks = race("node first", 0, &[&[Store(A, 1)], &[Store(B, 2)]], &script, 2);
    assert_eq!(marks, [OVERTAKEN, UNSETTLED]);
}

/// One value falls as the other rises, or both rise alike, at each level that has an exit.
#[test]
fn stores_that_change_nothing_race_at_every_level() {
    for layout in [Layout::SIBLINGS, Layout::SPREAD, Layout::COUSINS] {
        let subject = subject::<Highest>(layout);
        for (name, before, b, path) in [("crossing", 1, 0, EARLY), ("alike", 0, 1, UNSETTLED)] {
            // A writer's own scan shows at once if it has left too soon.
            let writers: [&[Op]; 2] = [&[Store(A, 1), Op::Fold], &[Store(B, b), Op::Fold]];
            let scenario = scenario(&subject, before, &writers, &[]);
            // The prelude of one case passes only the other's mark.
            model::loom_on(&subject, name, &scenario, 3).assert_passed(&[path]);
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
fn an_uncontended_store_takes_11_steps_a_level_and_stops_once_nothing_changes() {
    for levels in 2..=5 {
        let len = 8_usize.pow(levels);
        let (highest, levels) = (Fold::new(vec![0; len], combine::Max).unwrap(), u64::from(levels));
        let stores = [(0, 2), (1, 1), (2, 1), (0, 3), (1, 2)];
        let stores = stores.map(|(at, value)| count(|| highest.store(at, value)));
        let steps = stores.each_ref().map(|((), cost)| cost.steps());
        // The fourth replaces a steady version, so it settles its own, and the fifth need not climb.
        assert_eq!(steps, [11 * levels, 12 * levels - 1, 12, 11 * levels + 1, 12]);
        assert_eq!(stores.map(|((), cost)| cost.pins), [0; 5]);
        let (value, cost) = count(|| highest.load(1));
        assert_eq!((value, cost.steps(), cost.pins), (2, 12, 0));
        let (value, cost) = count(|| highest.scan());
        assert_eq!((value, cost.steps(), cost.pins), (3, 1, 0));
        assert_eq!(store_bound(len), 22 * levels);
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
