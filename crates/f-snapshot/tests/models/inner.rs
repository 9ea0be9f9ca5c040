//! A schedule for each part of the two inner snapshots that looks as if it could go.

use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::{Op, Scenario, model};

use crate::adapter::at_any_depth;
use crate::adapter::inner::{handshake, rounds};
use crate::stores;

const SCAN: &[Op] = &[Op::Scan];
const READY: &str = "about to write a record";

/// With two cells: the handshake, the first pass, and cell 0 of the second.
const BETWEEN_CELLS: u64 = 7;

#[test]
fn the_flip_shows_an_update_that_missed_the_handshake() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN, SCAN]);
    let scenario = scenario.after(0, &stores(0, [10])).after(1, &stores(1, [20]));
    let script = [Until(0, READY), Until(1, READY), Steps(2, BETWEEN_CELLS), Finish(0), Finish(3)];
    assert!(model::script(&subject, "flip", &scenario, &script).marked("a cell moved") > 0);
}

#[test]
fn the_handshake_shows_two_updates_that_restore_the_flip() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2, 3])], &[SCAN]);
    let history = model::script(&subject, "handshake", &scenario, &[Steps(2, BETWEEN_CELLS)]);
    assert_eq!(history.marked("a cell moved"), 1);
}

#[test]
fn a_view_is_not_borrowed_after_one_move() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN]);
    let script = [Until(0, READY), Finish(1), Steps(2, 4)];
    let history = model::script(&subject, "one move", &scenario, &script);
    assert_eq!((history.marked("a cell moved"), history.marked("borrowed a view")), (1, 0));
}

#[test]
fn a_scan_can_need_all_of_its_rounds() {
    let subject = handshake();
    let writers = [&stores(0, [1, 2])[..], &stores(1, [3]), &stores(2, [4])];
    let scenario = Scenario::new(&subject, 3, &writers, &[SCAN]);
    let spoil = |writer| [Steps(3, 6), Ops(writer, 1), Steps(3, 6)];
    let script: Vec<_> = [0, 1, 2, 0].into_iter().flat_map(spoil).collect();
    let history = model::script(&subject, "n + 1 rounds", &scenario, &script);
    let scan = &history.of(3).next().unwrap().cost;
    assert_eq!((scan.steps(), scan.marked("borrowed a view")), (4 * 3 * 4, 1));
}

#[test]
fn three_callers_race_down_the_tree() {
    let subject = rounds();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN]);
    let tally = model::loom_on(&subject, "one operation each", &scenario, at_any_depth(2));
    tally.assert_passed(&["went right"]);
}

#[test]
fn an_update_scans_so_that_slow_readers_learn_of_it() {
    let subject = rounds();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN]);
    // The scanner joins a round, and reads cell 0.
    let history = model::script(&subject, "update scans", &scenario, &[Steps(2, 5)]);
    assert!(history.of(2).next().unwrap().cost.marked("went right") > 0);
}

#[test]
fn a_result_is_not_borrowed_after_one_round() {
    let subject = rounds();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2, 3])], &[SCAN]);
    let script = [Finish(0), Ops(1, 1), Steps(2, 4)];
    let history = model::script(&subject, "one round", &scenario, &script);
    assert_eq!(
        (history.marked("a later round began"), history.marked("borrowed a result")),
        (1, 0)
    );
}

/// Scanner 2 sees only the first store, and goes left. Scanners 3 to 7 see only the second, and
/// send scanner 3 right, whose first pass over the posts was too early for that of scanner 2.
#[test]
fn whoever_goes_right_gathers_again() {
    /// With eight callers: joining a round.
    const JOIN: u64 = 9;

    let subject = rounds();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN; 6]);
    let mut script: Vec<_> = (3..8).map(|scanner| Steps(scanner, JOIN + 1)).collect();
    script.extend([Steps(0, 2), Steps(2, JOIN + 8), Steps(1, 2), Steps(3, 7 + 1 + 3), Finish(2)]);
    script.extend((4..8).map(|scanner| Steps(scanner, 7 + 1)));
    script.push(Finish(3));
    let history = model::script(&subject, "second gather", &scenario, &script);
    let went_right = |scanner| history.of(scanner).next().unwrap().cost.marked("went right") > 0;
    assert!(went_right(3) && !went_right(2));
}
