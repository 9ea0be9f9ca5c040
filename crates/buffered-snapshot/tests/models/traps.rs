//! A schedule for each part of the protocol that looks as if it could go.
//!
//! With `drafted`, a store is a pause, a look at the epoch, the word's store and a second look. A
//! scan is the epoch's store, a load per cell and a pause.

use testkit::model::Go::{Finish, Ops, Steps};
use testkit::model::{self, Go};
use testkit::{History, Op, Ret, Scenario};

use crate::adapter::{drafted, stored};
use crate::stores;

/// The writer reads the epoch. Then the scanner takes the latest value, and pauses with its view.
const STRADDLE: [Go; 3] = [Ops(0, 1), Steps(0, 2), Steps(1, 2)];

fn one_cell(name: &str, writer: &[Op], script: &[Go]) -> History {
    let subject = drafted();
    let scenario = Scenario::new(&subject, 1, &[writer], &[&[Op::Scan]]);
    model::script(&subject, name, &scenario, script)
}

fn first_view(history: &History, scanner: usize) -> &Ret {
    &history.of(scanner).next().expect("there is a scan").ret
}

/// A look before the store would miss this scan too, and so might one after a `Release` store.
#[test]
fn the_second_look_finds_a_scan_that_began_just_before_the_store() {
    let history = one_cell("second look", &stores(0, 1..=2), &STRADDLE);
    assert_eq!((history.marked("in doubt"), first_view(&history, 1)), (1, &Ret::View(vec![1])));
}

#[test]
fn the_doubt_outlasts_later_publications() {
    let history = one_cell("lasting doubt", &stores(0, 1..=8), &STRADDLE);
    assert_eq!((history.marked("in doubt"), first_view(&history, 1)), (1, &Ret::View(vec![1])));
}

#[test]
fn the_cut_outlasts_later_publications() {
    let script = [Ops(0, 1), Steps(1, 1), Ops(0, 3), Steps(1, 1), Finish(0)];
    let history = one_cell("lasting fallback", &stores(0, 1..=8), &script);
    assert_eq!(
        (history.marked("took the fallback"), first_view(&history, 1)),
        (1, &Ret::View(vec![1]))
    );
}

#[test]
fn a_new_writer_inherits_the_doubt_and_the_cut() {
    let later = (3..=6).flat_map(|value| [Op::Reopen, Op::Store(0, value)]);
    let writer: Vec<Op> = stores(0, 1..=2).into_iter().chain(later).collect();
    assert_eq!(one_cell("inherited doubt", &writer, &STRADDLE).marked("in doubt"), 1);
    let script = [Ops(0, 2), Steps(1, 1), Ops(0, 4), Steps(1, 1), Finish(0)];
    assert_eq!(one_cell("inherited fallback", &writer, &script).marked("took the fallback"), 1);
}

/// A triple buffer per cell fails this. So does a writer with a cached epoch, and a scanner whose
/// store is not seen before its loads, as may happen with `Release`.
#[test]
fn a_scan_shows_no_store_without_an_earlier_one() {
    let subject = stored();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[&[Op::Scan]]);
    let scripts = (0..=3).map(|steps| vec![Steps(2, steps), Finish(0), Finish(1)]);
    model::sweep(&subject, "two cells in turn", &scenario, scripts)
        .assert_passed(&["took the fallback"]);
}

#[test]
fn a_new_scanner_does_not_use_an_old_epoch() {
    let subject = stored();
    let scans = [Op::Scan, Op::Reopen, Op::Scan];
    let scenario = Scenario::new(&subject, 1, &[&stores(0, [1])], &[&scans]);
    let history = model::script(&subject, "new scanner", &scenario, &[Ops(1, 1), Finish(0)]);
    assert_eq!(history.of(1).nth(2).map(|scan| &scan.ret), Some(&Ret::View(vec![1])));
}

#[test]
fn a_writer_may_sleep_through_many_scans() {
    let subject = drafted();
    let scenario = Scenario::new(&subject, 1, &[&stores(0, 1..=5)], &[&vec![Op::Scan; 6]]);
    let sleep = |at| (0..=18).map(move |steps| vec![Steps(0, at), Steps(1, steps), Finish(0)]);
    model::sweep(&subject, "sleeping writer", &scenario, (0..12).flat_map(sleep));
}

/// Long enough for each buffer to have each role.
#[test]
fn one_cell_goes_round_its_buffers() {
    let subject = drafted();
    let scenario = Scenario::new(&subject, 1, &[&stores(0, 1..=5)], &[&vec![Op::Scan; 3]]);
    model::loom_on(&subject, "one cell", &scenario, 5).assert_passed(&subject.paths);
}
