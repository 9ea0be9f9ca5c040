//! One schedule for each error in the paper's pseudocode, and for each simplification that looks harmless.

use testkit::model::{self, Go};
use testkit::{Op, Ret, Scenario, Subject};

use crate::adapter::{paper, tuned};
use crate::story::{CELL, LOAD, OBSERVE, Story, observed};

const STORE: Op = Op::Store(CELL, 1);

fn both() -> [Subject; 2] {
    [tuned::<u64>(), paper::<u64>(1)]
}

/// In the paper, line 29 rounds down and this never ends; and the paper's rings start at 0.
#[test]
fn a_lone_scanner_sees_the_initial_values() {
    for subject in both() {
        let scenario = Scenario::new(&subject, 3, &[], &[&[Op::Observe(1), Op::Observe(2)]]);
        let history = model::script(&subject, "a lone scanner", &scenario, &[]);
        let seen: Vec<&Ret> = history.of(0).take(2).map(|event| &event.ret).collect();
        assert_eq!(seen, [&Ret::Value(u64::MAX), &Ret::Value(102)]);
    }
}

/// Lines 19 to 23 must not count on a record that is only in the making.
#[test]
fn an_observe_ends_beside_a_stalled_record() {
    let subject = paper::<u64>(1);
    // With three scanners, the observer's own two records help the others and start no search.
    let scenario = Scenario::new(&subject, 1, &[&[STORE]], &[&[OBSERVE], &[], &[]]);
    model::frozen_on(&subject, "a stalled record", &scenario);
}

/// A bare load would return 1, and the click after it would then see 0.
#[test]
fn a_load_records_what_it_saw() {
    let (writer, reader, scanner) = (0, 1, 2);
    let mut story = Story::new(2, 1);
    story.plan(writer, STORE).steps(writer, 1);
    story.run(reader, LOAD).run(scanner, Op::Click).run(scanner, OBSERVE);
    let history = story.tell(&paper::<u64>(1), "a load of an unrecorded store");
    assert_eq!(observed(&history, scanner), [1]);
}

/// With four phases, the store would return before a record of it is stamped.
#[test]
fn a_stale_copy_costs_a_whole_record() {
    let (stale, writer, scanner) = (0, 1, 2);
    let mut story = Story::new(2, 1);
    story.plan(stale, LOAD).until(stale, "copied");
    story.plan(writer, STORE).until(writer, "copied");
    story.steps(stale, 1).finish(writer).run(scanner, Op::Click).run(scanner, OBSERVE);
    assert_eq!(observed(&story.tell(&paper::<u64>(1), "a stale copy"), scanner), [1]);
}

/// A store that began before the click is applied after a read that followed the click. Had that
/// read left no record and no note, the observe would see the store.
#[test]
fn a_read_shuts_out_a_slow_store() {
    let (writer, scanner) = (0, 2);
    for (reader, read) in [(1, LOAD), (scanner, OBSERVE)] {
        let name = format!("{read:?} before a slow store");
        let mut story = Story::new(2, 1);
        story.plan(writer, STORE).until(writer, "covered");
        story.run(scanner, Op::Click).run(reader, read).finish(writer).run(scanner, OBSERVE);
        assert_eq!(observed(&story.tell(&tuned::<u64>(), &name), scanner).last(), Some(&0));
    }
}

/// The first attempt loses to a record stamped before the click. The second loses to a thread that
/// also began before the click, which must therefore stamp with a fresh reading of the clock.
#[test]
fn two_attempts_are_needed_and_enough() {
    let (first, second, writer, scanner) = (0, 1, 2, 3);
    let mut story = Story::new(3, 1);
    story.plan(first, LOAD).until(first, "copied").run(scanner, Op::Click);
    story.plan(second, LOAD).steps(second, 1).run(scanner, Op::Click);
    story.plan(writer, STORE).until(writer, "copied").finish(first);
    // As far as its second copy, if it makes one.
    story.steps(writer, 8).finish(second).finish(writer).run(scanner, OBSERVE);
    let history = story.tell(&tuned::<u64>(), "two lost attempts");
    assert_eq!(observed(&history, scanner), [0]);
    assert_eq!(history.of(writer).next().map(|store| store.cost.marked("lost the slot")), Some(2));
}

/// Between the two readings of a record, a store ends and a click follows it. A copy made first
/// would lack the store, and yet be stamped late enough to answer that click.
#[test]
fn the_clock_is_read_before_the_copy() {
    let (writer, copier, scanner) = (0, 1, 2);
    let mut story = Story::new(2, 1);
    story.plan(writer, STORE).until(writer, "covered").run(scanner, Op::Click);
    story.plan(copier, LOAD).until(copier, "visiting").steps(copier, 1);
    story.finish(writer).run(scanner, Op::Click).finish(copier).run(scanner, OBSERVE);
    assert_eq!(observed(&story.tell(&tuned::<u64>(), "a click inside a record"), scanner), [1]);
}

/// The scanner sleeps on a stamp that it has told nobody, while the ring goes round.
#[test]
fn a_stalled_click_is_stamped_by_a_writer() {
    let (writer, sleeper, pacer) = (0, 1, 2);
    for subject in both() {
        let mut story = Story::new(1, 2);
        story.plan(sleeper, Op::Click).until(sleeper, "ticked for a click");
        story.rounds(12, pacer, writer).finish(sleeper).run(sleeper, OBSERVE);
        let history = story.tell(&subject, "a stalled click");
        assert_eq!(history.marked("stamped another's click"), 1);
    }
}

/// The slot's last owner left a saved answer, and a helper of its is still about to write one.
#[test]
fn a_reused_slot_shows_nothing_of_its_last_owner() {
    let (writer, helper, scanner, pacer) = (0, 1, 2, 3);
    // How many rounds leave the search unfinished, and where a helper then stops.
    for (subject, (lag, place)) in
        both().into_iter().zip([(2, "about to save"), (1, "about to narrow")])
    {
        let mut story = Story::new(2, 2);
        story.rounds(12, pacer, writer).run(scanner, OBSERVE).run(scanner, Op::Reopen);
        story.rounds(2, pacer, writer).run(scanner, Op::Click).rounds(lag, pacer, writer);
        story.run(pacer, Op::Click).plan(helper, LOAD).until(helper, place);
        story.run(scanner, Op::Reopen).finish(helper).run(scanner, OBSERVE);
        story.rounds(12, pacer, writer).run(scanner, OBSERVE);
        let last = 14 + lag as u64;
        assert_eq!(observed(&story.tell(&subject, "a reused slot"), scanner), [0, last, last]);
    }
}

/// A slow thread sets `covered` back. The next operation mends it, with no record.
#[test]
fn a_stamp_set_back_costs_one_detour() {
    let (slow, writer, scanner) = (0, 1, 2);
    let mut story = Story::new(2, 1);
    story.plan(slow, LOAD).until(slow, "about to note the stamp");
    story.rounds(1, scanner, writer).finish(slow).run(writer, LOAD).run(writer, LOAD);
    story.script.push(Go::Finish(writer));
    let history = story.tell(&tuned::<u64>(), "a stamp set back");
    let steps: Vec<u64> = history.of(writer).skip(1).map(|load| load.cost.steps()).collect();
    assert_eq!(steps, [6, 3]);
}
