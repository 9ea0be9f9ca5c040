//! `Fold`'s `load`, `store_max` and `store_min`, each of which may find another thread's value in
//! the cell before that has reached the root.

use testkit::Op::{self, Fold, Load, Store, WriteMax, WriteMin};
use testkit::model::Go::{self, Finish, Steps};
use testkit::{Ret, Scenario, Subject, model};

use crate::adapter::tree::{Layout, watermark};

testkit::suite!(model, siblings, watermark(Layout::SIBLINGS), shuttle sleepers frozen flat_out);
testkit::suite!(model, cousins, watermark(Layout::COUSINS), shuttle);

/// It starts at 15, and the only other cell is `u64::MAX`. So the fold is this cell's value.
const CELL: usize = 0;

/// Two threads each make one call, and then scan.
fn pair(subject: &Subject, first: Op, second: Op) -> Scenario {
    Scenario::new(subject, 2, &[&[first, Fold], &[second, Fold]], &[]).after(0, &[Store(CELL, 15)])
}

/// Runs `script`, and returns what the second thread's call and scan gave.
fn race(name: &str, first: Op, second: Op, script: &[Go]) -> Vec<Ret> {
    let subject = watermark(Layout::SIBLINGS);
    let history = model::script(&subject, name, &pair(&subject, first, second), script);
    history.of(1).map(|event| event.ret.clone()).collect()
}

#[test]
fn a_load_carries_up_what_it_read() {
    let seen = race("a stalled store", Store(CELL, 20), Load(CELL), &[Steps(0, 1), Finish(1)]);
    assert_eq!(seen, [Ret::Value(20), Ret::Value(20)]);
}

#[test]
fn a_store_that_changes_nothing_still_climbs() {
    let cases = [
        ("a stalled store_max", WriteMax(CELL, 20), WriteMax(CELL, 18), 20),
        ("a stalled store_min", WriteMin(CELL, 10), WriteMin(CELL, 12), 10),
    ];
    for (name, stalled, late, fold) in cases {
        let seen = race(name, stalled, late, &[Steps(0, 1), Finish(1)]);
        assert_eq!(seen, [Ret::Done, Ret::Value(fold)]);
    }
}

#[test]
fn any_two_calls_race_on_one_cell() {
    let subject = watermark(Layout::SIBLINGS);
    for first in [Store(CELL, 20), WriteMax(CELL, 20), WriteMin(CELL, 10)] {
        for second in [Load(CELL), WriteMax(CELL, 18), WriteMin(CELL, 12)] {
            let name = format!("{first:?} and {second:?}");
            model::loom_on(&subject, &name, &pair(&subject, first.clone(), second), 2);
        }
    }
}

/// One cell falls as its sibling rises, so both stores may leave early. A load of each, and the scan
/// between them, must still fit one order.
#[test]
fn loads_agree_with_stores_that_leave_early() {
    let subject = watermark(Layout::SIBLINGS);
    let writers: [&[Op]; 2] = [&[WriteMax(0, 20)], &[WriteMin(1, 15)]];
    let scenario = Scenario::new(&subject, 2, &writers, &[&[Load(0), Fold, Load(1)]]);
    let scenario = scenario.after(0, &[Store(0, 15), Store(1, 30), Load(1)]);
    model::loom_on(&subject, "loads of crossing cells", &scenario, 2)
        .assert_passed(&["left early"]);
}
