//! The races that the tuned `CSnap`'s argument turns on.

use std::sync::{Arc, mpsc};
use std::thread;

use single_scanner::{CSnap, reclaim};
use testkit::Op::{Scan, Store};
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{count, interrupt, loom_on, retries_on, script, sweep};
use testkit::{Op, Ret, Scenario, Subject, Tracked};

use crate::adapter::csnap;

/// Two blocks.
const CELLS: usize = 65;

/// A scan shows the second store without the first if it misses the save of cell 0.
const VICTIM: &[Op] = &[Store(64, 1), Store(0, 2)];

/// The marks before and after a failed compare-and-swap, of an entry and of a block's word.
const REGISTERS: [(&str, &str); 2] = [("saving", "a save failed"), ("touching", "a touch failed")];

const OPENED: &str = "opened a stage";

fn subjects() -> [Subject; 2] {
    [csnap::<u64>(), csnap::<Arc<Tracked>>()]
}

#[test]
fn a_writer_from_an_old_stage_defeats_one_attempt() {
    for subject in subjects() {
        let race = Scenario::new(&subject, CELLS, &[VICTIM, &[Store(0, 3)]], &[&[Scan, Scan]]);
        for (trying, failed) in REGISTERS {
            let stall = [Until(2, OPENED), Until(1, trying), Until(2, OPENED)];
            let defeat = [Ops(0, 1), Until(0, trying), Steps(1, 1), Until(0, failed)];
            let lines = [&stall[..], &defeat, &[Finish(0), Finish(2)]].concat();
            retries_on(&subject, &format!("a late writer, {trying}"), &race, &lines, failed);
        }
    }
}

/// The second has read only the stage when it stalls. It must look again before it writes.
#[test]
fn writers_from_two_old_stages_defeat_only_one() {
    for subject in subjects() {
        let writers: [&[Op]; 3] = [VICTIM, &[Store(0, 3)], &[Store(0, 4)]];
        let race = Scenario::new(&subject, CELLS, &writers, &[&[Scan, Scan, Scan]]);
        for (trying, _) in REGISTERS {
            let stall = [Until(3, OPENED), Until(1, trying), Until(3, OPENED), Steps(2, 1)];
            let first = [Until(3, OPENED), Ops(0, 1), Until(0, trying), Steps(1, 1)];
            let second = [Until(0, trying), Finish(2), Finish(0), Finish(3)];
            let lines = [stall, first, second].concat();
            let history = script(&subject, &format!("two late writers, {trying}"), &race, &lines);
            let marks = &history.of(2).next().expect("it has one store").cost.marks;
            assert_eq!(marks, &["overtaken"]);
        }
    }
}

#[test]
fn a_release_defeats_one_more() {
    let subject = csnap::<Arc<Tracked>>();
    let race = Scenario::new(&subject, CELLS, &[VICTIM, &[Store(0, 3)]], &[&[Scan], &[Scan]]);
    let stall = [Until(2, OPENED), Until(1, "saving"), Until(2, "closed a stage")];
    let (trying, failed) = REGISTERS[0];
    let first = [Until(3, OPENED), Ops(0, 1), Until(0, trying), Steps(1, 1), Until(0, failed)];
    let second = [Until(0, trying), Finish(2), Until(0, failed), Finish(0), Finish(3)];
    let lines = [&stall[..], &first, &second].concat();
    retries_on(&subject, "a late save, released", &race, &lines, failed);
}

/// A slow scanner may release only what was saved in stages that are over.
#[test]
fn a_release_spares_the_open_stage() {
    let subject = csnap::<Arc<Tracked>>();
    let race = Scenario::new(&subject, 2, &[&[Store(0, 1), Store(1, 2)]], &[&[Scan], &[Scan]]);
    let stall = [Until(1, "closed a stage"), Until(2, OPENED)];
    let scripts = (0..8).map(|k| [&stall[..], &[Steps(2, k), Finish(0), Finish(1)]].concat());
    sweep(&subject, "a late release", &race, scripts).assert_passed(&["used a saved value"]);
}

/// A writer that finds the cell saved goes straight on, so the block's word must be up to date.
#[test]
fn a_block_is_touched_before_its_cell_is_saved() {
    for subject in subjects() {
        let race = Scenario::new(&subject, CELLS, &[VICTIM, &[Store(0, 3)]], &[&[Scan]]);
        let scripts = (0..10).map(|k| vec![Until(2, OPENED), Steps(1, k), Finish(0), Finish(2)]);
        sweep(&subject, "a stalled saver", &race, scripts).assert_passed(&["already saved"]);
    }
}

#[test]
fn a_scan_does_not_settle_for_an_old_stage() {
    for subject in subjects() {
        let race = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan], &[Scan]]);
        let lines = [Until(1, OPENED), Finish(0), Until(2, "met an old stage"), Finish(2)];
        let history = script(&subject, "a scan joins late", &race, &lines);
        assert_eq!(history.of(2).next().expect("there is a scan").ret, Ret::View(vec![1]));
    }
}

/// Each may close a stage for another, with or without a view.
#[test]
fn scans_that_come_and_go_leave_each_other_a_view() {
    let subject = csnap::<u64>();
    let race = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan], &[Scan]]);
    loom_on(&subject, "scans come and go", &race, 2).assert_passed(&["took another's view"]);
}

/// Runs a store, or a store and a whole scan, at each step of a scan.
#[test]
fn a_replaced_arc_is_let_go_by_the_scan_that_needed_it_or_the_next() {
    let _alone = testkit::exclusive();
    let steps = count(|| CSnap::new([Arc::new(0)]).unwrap().scan()).1.steps();
    for (step, overlap) in (0..steps).flat_map(|step| [(step, false), (step, true)]) {
        let old = Arc::new(0);
        let cells = CSnap::new([Arc::clone(&old)]).unwrap();
        let other = cells.clone();
        let meanwhile = move || {
            drop(overlap.then(|| other.scan()));
            other.store(0, Arc::new(1));
        };
        interrupt(step, meanwhile, || cells.scan());
        drop(overlap.then(|| cells.scan()));
        reclaim();
        assert_eq!(Arc::strong_count(&old), 1, "after {step} steps");
    }
}

/// A store stalls at each of its steps while the scan that it met ends, and so may save after that
/// scan has let go.
#[test]
fn a_slow_save_is_let_go_by_the_next_scan() {
    let _alone = testkit::exclusive();
    let mut late_saves = 0;
    for step in 0..9 {
        let old = Arc::new(0);
        let cells = CSnap::new([Arc::clone(&old)]).unwrap();
        let ((opened, is_open), (resume, resumed)) = (mpsc::channel(), mpsc::channel());
        let scanner = cells.clone();
        let scan = thread::spawn(move || {
            let pause = move || opened.send(()).map(|()| resumed.recv().unwrap()).unwrap();
            interrupt(5, pause, || drop(scanner.scan()));
        });
        is_open.recv().unwrap();
        let end_scan = move || resume.send(()).map(|()| scan.join().unwrap()).unwrap();
        interrupt(step, end_scan, || cells.store(0, Arc::new(1)));
        reclaim();
        late_saves += Arc::strong_count(&old) - 1;
        drop(cells.scan());
        reclaim();
        assert_eq!(Arc::strong_count(&old), 1, "after {step} steps");
    }
    assert!(late_saves > 0);
}
