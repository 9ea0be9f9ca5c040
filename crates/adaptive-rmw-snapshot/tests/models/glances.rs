//! Observes that only read: one schedule for each check that a glance makes.

use testkit::Op::{self, Click};
use testkit::Scenario;
use testkit::model::{self, Go};

use crate::adapter::tuned;
use crate::story::{CELL, LOAD, OBSERVE, Story, observed};

const STORE: Op = Op::Store(CELL, 1);

/// The steps of a glance that succeeds.
const GLANCE: u64 = 4;

/// A store that began before the click lands between two observes.
#[test]
fn a_second_observe_repeats_the_first() {
    let (writer, scanner) = (0, 1);
    let mut story = Story::new(1, 1);
    story.plan(writer, STORE).until(writer, "covered").run(scanner, Click);
    story.run(scanner, OBSERVE).finish(writer).run(scanner, OBSERVE);
    let history = story.tell(&tuned::<u64>(), "a slow store between two glances");
    assert_eq!(observed(&history, scanner), [0, 0]);
    let steps = history.of(scanner).skip(1).take(2).map(|observe| observe.cost.steps());
    assert!(steps.eq([GLANCE, 0]), "{history}");
}

/// After a glance that missed the slow store, the record for the earlier click would include it.
#[test]
fn an_earlier_click_of_another_scanner_gets_its_record_first() {
    let (writer, early, late) = (0, 1, 2);
    let mut story = Story::new(1, 2);
    story.plan(writer, STORE).until(writer, "covered");
    story.run(early, Click).run(late, Click).run(late, Click);
    story.run(late, OBSERVE).finish(writer).run(early, OBSERVE);
    let history = story.tell(&tuned::<u64>(), "an earlier click with no record");
    assert_eq!([early, late].map(|scanner| observed(&history, scanner)), [[0], [0]]);
}

/// The copy for a later click is made, a slow store lands, and only then is the copy published. A
/// glance must not see that store, wherever it had got to when the later click came.
#[test]
fn a_later_click_spoils_a_glance() {
    let (subject, writer, early, late) = (tuned::<u64>(), 0, 1, 2);
    let mut story = Story::new(1, 2);
    story.plan(writer, STORE).until(writer, "covered").run(early, Click).run(early, Click);
    story.plan(early, OBSERVE).plan(late, Click).plan(late, OBSERVE);
    let rest = [Go::Ops(late, 1), Go::Until(late, "copied"), Go::Finish(writer), Go::Finish(early)];
    let script = |steps| [&story.script[..], &[Go::Steps(early, steps)], &rest].concat();
    let scripts = (0..=GLANCE).map(script);
    model::sweep(&subject, "a click inside a glance", &story.scenario(&subject), scripts)
        .assert_passed(&["gave up a glance", "glanced"]);
}

/// A whole store runs after the click, at each step of a glance.
#[test]
fn a_later_store_spoils_a_glance() {
    let (subject, writer, scanner) = (tuned::<u64>(), 0, 1);
    let mut story = Story::new(1, 1);
    story.plan(writer, STORE).plan(scanner, OBSERVE);
    let scripts = (0..=GLANCE).map(|steps| vec![Go::Steps(scanner, steps), Go::Finish(writer)]);
    model::sweep(&subject, "a store inside a glance", &story.scenario(&subject), scripts)
        .assert_passed(&["gave up a glance"]);
}

/// A slow thread sets `covered` back, so that the cell looks unused since the click.
#[test]
fn a_stamp_set_back_hides_no_store() {
    let (slow, writer, scanner) = (0, 1, 2);
    let mut story = Story::new(2, 1);
    story.plan(slow, LOAD).until(slow, "about to note the stamp");
    story.run(scanner, Click).run(writer, STORE).finish(slow).run(scanner, OBSERVE);
    let history = story.tell(&tuned::<u64>(), "a glance at a stamp set back");
    assert_eq!((observed(&history, scanner), history.marked("gave up a glance")), (vec![0], 1));
}

/// The slot's notes pass to its next holder, and must be out of date by then.
#[test]
fn a_new_scanner_repeats_no_glance_of_the_last() {
    let (writer, scanner) = (0, 1);
    let mut story = Story::new(1, 1);
    story.run(scanner, OBSERVE).run(writer, STORE).run(scanner, Op::Reopen).run(scanner, OBSERVE);
    let history = story.tell(&tuned::<u64>(), "a glance in a reused slot");
    assert_eq!(observed(&history, scanner), [0, 1]);
    assert!(history.of(scanner).all(|call| call.op != OBSERVE || call.cost.steps() == GLANCE));
}

/// Each scanner has a run of two clicks, and the store may stall anywhere among them.
#[test]
fn two_scanners_glance_beside_a_store() {
    let subject = tuned::<u64>();
    let scanner = [Click, Click, OBSERVE, OBSERVE];
    let scenario = Scenario::new(&subject, 1, &[&[STORE]], &[&scanner, &scanner]);
    let scenario = Scenario { epilogue: vec![OBSERVE], ..scenario.after(0, &[LOAD]) };
    model::loom_on(&subject, "two runs and a store", &scenario, 2)
        .assert_passed(&["glanced", "gave up a glance"]);
}
