//! A schedule for each part of the inner snapshot that looks as if it could go.

use testkit::model::Go::{Finish, Ops, Steps};
use testkit::{Op, Scenario, model};

use crate::adapter::inner::rounds;
use crate::stores;

const SCAN: &[Op] = &[Op::Scan];

#[test]
fn three_callers_race_down_the_tree() {
    let subject = rounds();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN]);
    let tally = model::loom_on(&subject, "one operation each", &scenario, 2);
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
