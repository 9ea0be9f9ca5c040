//! Every interleaving of short races on one cell, whose ring is about to lose an answer.
//!
//! Cells share nothing but the clicks, so one cell buys one more preemption for the same time.

use testkit::model::loom_on;
use testkit::{Op, Scenario, Subject};

use crate::Shared;
use crate::adapter::{paper, tuned};
use crate::story::{CELL, LOAD, OBSERVE};

const FIRST: Op = Op::Swap(CELL, 1);
const SECOND: Op = Op::Swap(CELL, 2);

/// A race that follows `rounds` clicks by the last scanner, each with a store after it, and one
/// more click. The other scanners have slept since the start.
fn aged(subject: &Subject, rounds: u64, writers: &[&[Op]], scanners: &[&[Op]]) -> Scenario {
    let pacer = writers.len() + scanners.len() - 1;
    let round = |scenario: Scenario, round| {
        scenario.after(pacer, &[Op::Click]).after(0, &[Op::Store(CELL, 10 + round)])
    };
    let scenario = Scenario::new(subject, 1, writers, scanners);
    // The first observe shows whether a sleeper's answer survived.
    let epilogue = vec![OBSERVE, Op::Click, OBSERVE];
    Scenario { epilogue, ..(0..rounds).fold(scenario, round).after(pacer, &[Op::Click]) }
}

#[test]
fn tuned_writers_race_clicks() {
    let subject = tuned::<u64>();
    let clicks = [Op::Click, Op::Click];
    let scenario = aged(&subject, 0, &[&[FIRST], &[SECOND]], &[&clicks]);
    loom_on(&subject, "two writers, two clicks", &scenario, 2).assert_passed(&["second attempt"]);
    let scenario = aged(&subject, 0, &[&[FIRST], &[LOAD]], &[&[Op::Click, OBSERVE]]);
    loom_on(&subject, "a write, a load and an observe", &scenario, 2);
}

#[test]
fn tuned_scanners_race_an_overwrite() {
    // The pacer's observes of an inline value make no records, so that ring needs one more beforehand.
    for (subject, rounds) in [(tuned::<u64>(), 2), (tuned::<Shared>(), 1)] {
        let pacer = [OBSERVE, Op::Click, OBSERVE];
        let scenario = aged(&subject, rounds, &[&[FIRST]], &[&[OBSERVE], &pacer]);
        let tally = loom_on(&subject, "an observe as its record goes", &scenario, 2);
        tally.assert_passed(&["saved an answer", "used a saved answer", "searched the ring"]);
    }
}

#[test]
fn tuned_helpers_race_a_click() {
    let subject = tuned::<u64>();
    for (n, path) in [(2, "lost a search step"), (4, "narrowed")] {
        let mut scanners: Vec<&[Op]> = vec![&[]; n];
        scanners[0] = &[Op::Click];
        let scenario = aged(&subject, n as u64, &[&[FIRST], &[SECOND]], &scanners);
        let tally = loom_on(&subject, &format!("two helpers and a click, n = {n}"), &scenario, 2);
        tally.assert_passed(&[path, "the click was over", "stamped another's click"]);
    }
}

#[test]
fn record_after_write_races_on_a_full_ring() {
    let subject = paper::<Shared>(1);
    let scenario = aged(&subject, 3, &[&[FIRST], &[SECOND]], &[&[Op::Click], &[]]);
    let tally = loom_on(&subject, "two writers and a click", &scenario, 1);
    tally.assert_passed(&["overwrote a record", "lost a phase", "stamped another's click"]);
}
