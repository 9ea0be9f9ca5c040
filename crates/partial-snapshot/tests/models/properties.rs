//! The paper's two properties, and the documented costs of uncontended operations.

use partial_snapshot::Snapshot;
use partial_snapshot::algorithm::{Algorithm, Full, LlSc, PerComponent, ReadWrite, Tuned};
use testkit::Op::{Scan, ScanOf, Store};
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{count, script, sweep};
use testkit::{History, Op, Reads, Ret, Scenario, Shape, Subject, Writes, handle, object};

use crate::{adapter, announcing, impatient, with_mailboxes, with_matrix};

/// Holds each history to help-locality: only stores to cell 0 may help.
fn local(subject: Subject) -> Subject {
    let audit = |history: &History| {
        let mut others = history.events.iter().filter(|e| matches!(e.op, Store(1.., _)));
        match others.find(|store| {
            store.cost.writes + store.cost.updates > 1 || store.cost.marked("helping") > 0
        }) {
            Some(store) => Err(format!("{:?} helped a scan of another cell", store.op)),
            None => Ok(()),
        }
    };
    Subject { audit, ..subject }
}

#[test]
fn a_store_helps_no_scan_of_other_cells() {
    for subject in announcing().into_iter().map(local) {
        let stores = [Store(1, 1), Store(0, 2), Store(2, 3)];
        let race = Scenario::new(&subject, 3, &[&stores], &[&[ScanOf(vec![0])]]);
        let scripts = (0..12).map(|steps| vec![Steps(1, steps), Finish(0)]);
        sweep(&subject, "help-locality", &race, scripts).assert_passed(&["helping"]);
    }
}

/// The store finds the scanner in its own cell's set, and reads the request only when that scanner
/// has moved on to another cell. This is why line 05 must stay.
#[test]
fn a_store_helps_no_later_scan_of_other_cells() {
    for subject in announcing().into_iter().map(local) {
        let race =
            Scenario::new(&subject, 2, &[&[Store(1, 1)]], &[&[ScanOf(vec![1]), ScanOf(vec![0])]]);
        // One more step would read the first request, and rightly help that scan.
        let before_request = if subject.name.starts_with("LlSc") { 2 } else { 3 };
        let scripts = (1..=before_request).map(|steps| {
            vec![Until(1, "announced"), Steps(0, steps), Until(1, "announced"), Finish(0)]
        });
        let tally = sweep(&subject, "the scanner moves on", &race, scripts);
        if !subject.name.starts_with("Impatient") {
            tally.assert_passed(&["passed a scan by"]);
        }
    }
}

/// The audit holds the store to y = 2, where the other models have few cells besides.
#[test]
fn a_helper_reads_only_the_cells_of_the_scans_that_it_helps() {
    for subject in announcing() {
        let scans: [&[Op]; 2] = [&[ScanOf(vec![7, 70])], &[ScanOf((8..70).collect())]];
        let race = Scenario::new(&subject, 100, &[&[Store(70, 1)]], &scans);
        let lines = [Until(1, "announced"), Until(2, "announced"), Finish(0)];
        assert_eq!(script(&subject, "y cells", &race, &lines).marked("helping"), 1);
    }
}

/// Of these cells, two share a word of the active sets, and two have the same place in theirs.
#[test]
fn a_store_looks_at_just_the_scans_in_its_own_cells_set() {
    let (subject, cells) = (adapter::per_component::<u64>(), [1, 63, 64, 129]);
    let stores = [0, 1, 63, 64, 65, 127, 128, 129].map(|cell| Store(cell, 1));
    let scans = [ScanOf(cells.to_vec()), ScanOf(vec![130])];
    let race = Scenario::new(&subject, 131, &[&[stores.clone(), stores].concat()], &[&scans]);
    let lines = [Until(1, "announced"), Ops(0, 8), Until(1, "announced"), Finish(0)];
    let history = script(&subject, "a set per cell", &race, &lines);
    let helped = history.of(0).filter(|store| store.cost.marked("helping") > 0);
    assert!(helped.map(|store| store.op.clone()).eq(cells.map(|cell| Store(cell, 1))));
    assert_eq!(history.marked("passed a scan by"), 0);
}

#[test]
fn a_tuned_store_beside_a_scan_of_other_cells_does_not_pin() {
    let subject = impatient::<u64>();
    let race = Scenario::new(&subject, 2, &[&[Store(1, 1)]], &[&[ScanOf(vec![0])]]);
    let history = script(&subject, "no pin", &race, &[Until(1, "announced"), Finish(0)]);
    let cost = &history.of(0).next().expect("there is a store").cost;
    assert_eq!((cost.steps(), cost.pins), (3, 0));
}

/// Help shows the helper's own store. With a mailbox the first help stands, and otherwise the last.
#[test]
fn help_is_up_to_date() {
    let latest = with_matrix().into_iter().chain([adapter::full::<u64>()]).map(|s| (s, [1, 2]));
    for (subject, expected) in
        latest.chain(with_mailboxes().into_iter().map(|s| (s, [1, u64::MAX])))
    {
        let race = Scenario::new(&subject, 2, &[&[Store(0, 1), Store(1, 2)]], &[&[Scan]]);
        let lines = [
            Until(1, "collected"),
            Ops(0, 1),
            Until(1, "collected"),
            Ops(0, 1),
            Until(1, "took help"),
        ];
        let history = script(&subject, "up-to-dateness", &race, &lines);
        assert_eq!(history.of(1).next().map(|scan| &scan.ret), Some(&Ret::View(expected.to_vec())));
    }
}

/// Each other handle spoils one pass, and then the first of them a second.
#[test]
fn a_scan_can_need_all_its_passes() {
    for subject in announcing() {
        let writers = [&[Store(0, 1), Store(0, 4)][..], &[Store(0, 2)], &[Store(0, 3)]];
        let race = Scenario::new(&subject, 2, &writers, &[&[Scan]]);
        let lines = [0, 1, 2, 0].map(|writer| [Until(3, "collected"), Ops(writer, 1)]).concat();
        let history = script(&subject, "n + 1 passes", &race, &lines);
        assert_eq!(history.of(3).next().map(|scan| scan.cost.marked("collected")), Some(4 + 1));
    }
}

/// The scanner ends and its slot goes to a writer, so a helper can see every other handle write.
#[test]
fn a_helper_can_need_all_its_passes() {
    let build = |shape: Shape, _| {
        let cells = Snapshot::with_algorithm(shape.initial(), 2, LlSc)?;
        Ok(object(move |_| {
            let cells = cells.clone();
            Ok(handle(move |op| match *op {
                Store(index, value) => {
                    cells.writer().unwrap().store(index, value);
                    Ret::Done
                }
                _ => Ret::view(cells.scanner().unwrap().scan_all()),
            }))
        }))
    };
    // Each operation here also takes and drops a handle, in at most 4 steps.
    let documented = adapter::ll_sc::<u64>();
    let bound = move |shape, op: &Op| (documented.bound)(shape, op) + 4;
    let subject = Subject::new("LlSc<u64>", Writes::Store, Reads::Subset, bound, build);
    let race = Scenario::new(&subject, 20, &[&[Store(0, 1)]], &[&[Scan, Store(1, 2), Store(1, 3)]]);
    let lines =
        [Until(1, "announced"), Until(0, "collected"), Ops(1, 2), Until(0, "collected"), Ops(1, 1)];
    let history = script(&subject, "a scanner turns writer", &race, &lines);
    assert_eq!(history.of(0).next().map(|store| store.cost.marked("collected")), Some(2 + 1));
}

#[test]
fn uncontended_operations_cost_what_the_docs_say() {
    /// The steps of a store, and of a scan of 8 cells out of 100; and that scan's writes and pins.
    fn uncontended<A: Algorithm>(algorithm: A) -> ([u64; 2], u64) {
        let cells = Snapshot::with_algorithm([0_u64; 100], 2, algorithm).unwrap();
        let (mut writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
        let ((), store) = count(|| writer.store(3, 1));
        let (value, load) = count(|| cells.load(3));
        assert_eq!((value, load.reads, load.steps(), load.pins), (1, 1, 1, 0));
        scanner.scan(&[9; 8]);
        let (_, scan) = count(|| scanner.scan(&[0, 1, 2, 3, 4, 5, 6, 7]).len());
        ([store.steps(), scan.steps()], scan.writes + scan.updates + scan.pins + store.pins)
    }
    let _alone = testkit::exclusive();
    assert_eq!(uncontended(Tuned), ([2, 15], 0));
    let papers = [
        uncontended(ReadWrite).0,
        uncontended(PerComponent).0,
        uncontended(LlSc).0,
        uncontended(Full).0,
    ];
    assert_eq!(papers, [[3, 19], [3, 19], [2, 22], [202, 200]]);
}
