//! `Preallocated` takes only reads and writes, under any schedule and up to its last store.
//!
//! The subject's audit fails any execution with a read-modify-write step.

use std::panic::{self, AssertUnwindSafe};

use maxarray_snapshot::Snapshot;
use maxarray_snapshot::algorithm::Preallocated;
use testkit::Op::{Scan, Store};
use testkit::model::{self, Go};
use testkit::{Ret, Scenario, Subject, Tracked};

use crate::adapter::preallocated;

testkit::suite!(model, short, preallocated::<Tracked>(4), loom);
testkit::suite!(model, random, preallocated::<Tracked>(68), shuttle);
testkit::suite!(model, wide, Subject { max_writers: 32, ..preallocated::<u64>(16) }, steps);
testkit::suite!(model, long, preallocated::<Tracked>(192), flat_out);

#[test]
fn sleepers() {
    let sizes = [(2, 2, 1), (3, 3, 2), (4, 4, 1), (5, 5, 2)];
    model::sleepers_in(&preallocated::<Tracked>(48), "small objects", &sizes, 600_000);
}

#[test]
fn a_frozen_thread_holds_nobody_up() {
    let subject = preallocated::<Tracked>(8);
    let writers = [0, 1, 2].map(|cell| [Store(cell, 1)]);
    let writers = writers.each_ref().map(|stores| &stores[..]);
    model::frozen_on(
        &subject,
        "two levels",
        &Scenario::new(&subject, 3, &writers, &[&[Scan, Scan]]),
    );
    // The stalls make half a million stores to each cell, which need most of a gigabyte.
    if testkit::deep() {
        model::frozen(&crate::few_programs(subject));
        model::stalls(&preallocated::<u64>(500_000));
    }
}

/// An array that was one entry short would wrap, and so need a compare-and-swap.
#[test]
fn the_last_store_finds_all_that_it_needs() {
    for (cells, stores) in (1..=9).flat_map(|cells| [1, 2, 7, 8, 16].map(|stores| (cells, stores)))
    {
        let snapshot =
            Snapshot::with_algorithm(vec![0; cells], Preallocated::for_stores(stores)).unwrap();
        for cell in 0..cells {
            let mut writer = snapshot.writer(cell).unwrap();
            let ((), cost) = model::count(|| (1..=stores).for_each(|value| writer.store(value)));
            assert_eq!(cost.updates, 0, "{cells} cells, {stores} stores");
        }
        let (view, cost) = model::count(|| snapshot.scanner().scan());
        assert_eq!((view.to_vec(), cost.steps()), (vec![stores; cells], cost.reads));
    }
}

#[test]
fn a_store_past_the_limit_takes_no_step() {
    let snapshot = Snapshot::with_algorithm([0, 0], Preallocated::for_stores(1)).unwrap();
    let mut writer = snapshot.writer(0).unwrap();
    writer.store(1);
    let (result, cost) = model::count(|| panic::catch_unwind(AssertUnwindSafe(|| writer.store(2))));
    assert_eq!((result.is_err(), cost.steps()), (true, 0));
}

/// Two cells, with one store by writer 0, `stores` by writer 1, and two scans by thread 2.
fn one_against(stores: u64) -> Scenario {
    let fast: Vec<_> = (1..=stores).map(|value| Store(1, value)).collect();
    Scenario::new(&preallocated::<Tracked>(1), 2, &[&[Store(0, 99)], &fast], &[&[Scan, Scan]])
}

/// Both scan the same pair of counts, and each writes its own copy of the view. The second write
/// frees the first copy while a scan is about to return it.
#[test]
fn two_writers_file_the_same_view() {
    let scanned = |writer| Go::Until(writer, "scanned the counts");
    let script = |pause| {
        let both = [Go::Until(0, "made an offer"), scanned(1), scanned(0)];
        [&both[..], &[Go::Finish(1), Go::Steps(2, pause), Go::Finish(0), Go::Finish(2)]].concat()
    };
    let subject = preallocated::<Tracked>(1);
    model::sweep(&subject, "one view twice", &one_against(1), (0..16).map(script));
    let history = model::script(&subject, "both file", &one_against(1), &script(0));
    assert_eq!(history.marked("filed a view"), 2);
    assert!(history.of(2).all(|scan| scan.ret == Ret::View(vec![99, 1])));
}

/// Nothing is evicted, so a slow store goes on in old windows and segments, and files an old view.
#[test]
fn a_store_stalls_anywhere_while_the_other_writer_runs_on() {
    let script = |steps, stores| vec![Go::Steps(0, steps), Go::Ops(1, stores), Go::Finish(0)];
    let scripts = (1..100).flat_map(|steps| [1, 2, 6].map(|stores| script(steps, stores)));
    let tally = model::sweep(&preallocated::<Tracked>(6), "stalled", &one_against(6), scripts);
    tally.assert_passed(&["an attempt failed", "the right side moved on"]);
}

#[test]
fn a_starved_store_and_a_starved_scan_are_helped() {
    let (subject, scenario) = (preallocated::<Tracked>(60), one_against(60));
    let script = [Go::Until(0, "began an attempt"), Go::Ops(1, 4)].repeat(4);
    let history = model::script(&subject, "starved store", &scenario, &script);
    assert_eq!(history.marked("borrowed a pair"), 1);
    let script = [Go::Ops(1, 4), Go::Steps(2, 1)].repeat(15);
    let history = model::script(&subject, "starved scan", &scenario, &script);
    assert_eq!(history.marked("took a note"), 1);
}
