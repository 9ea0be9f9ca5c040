//! The snapshots: trees of several levels, the errata of Algorithm 2, and eviction.

use testkit::Op::{Scan, Store};
use testkit::model::{self, Go};
use testkit::{Op, Ret, Scenario, Subject, Tracked};

use crate::adapter;

/// `cells` cells, of which each of `active` gets `stores` stores, and a scanner that scans twice.
/// A writer's thread has the number of its cell, and the scanner's is `cells`.
fn scenario(subject: &Subject, cells: usize, active: &[usize], stores: u64) -> Scenario {
    let mut threads = vec![Vec::new(); cells];
    for &cell in active {
        threads[cell] = (1..=stores).map(|value| Store(cell, value)).collect();
    }
    threads.push(vec![Scan, Scan]);
    Scenario::of(subject, subject.shape(cells, cells, 1), threads)
}

/// The same, with a scan only after the race.
fn unwatched(mut scenario: Scenario) -> Scenario {
    scenario.threads[scenario.shape.writers].clear();
    scenario
}

#[test]
fn tuned_on_several_levels() {
    let subject = adapter::tuned::<Tracked>();
    let carried = ["carried by another writer"];
    for (name, active) in [("siblings", [0, 1]), ("cousins", [0, 4])] {
        let watched = scenario(&subject, 5, &active, 2);
        model::loom_on(&subject, name, &watched, 2);
        let tally = model::loom_on(&subject, &format!("{name} alone"), &unwatched(watched), 3);
        tally.assert_passed(&carried);
    }
    model::loom_on(&subject, "three writers", &scenario(&subject, 5, &[0, 1, 4], 1), 2);
    let deep = scenario(&subject, 18, &[0, 1, 4, 5, 16, 17], 3);
    model::shuttle_on(&subject, "three levels", &deep, 300, &carried);
    let sizes = [5, 16, 17, 65].map(|cells| (cells, cells, 2));
    model::sleepers_in(&subject, "two to four levels", &sizes, 500_000).assert_passed(&carried);
}

/// Writer 1 reads the cells before writer 0 stores, and then beats writer 0's first refresh.
#[test]
fn tuned_refreshes_again_after_losing_to_an_older_refresh() {
    let subject = adapter::tuned::<Tracked>();
    let script = [Go::Steps(1, 4), Go::Steps(0, 4), Go::Finish(1), Go::Finish(0)];
    let history =
        model::script(&subject, "older refresh", &scenario(&subject, 2, &[0, 1], 1), &script);
    assert_eq!(history.marked("a refresh failed"), 1);
}

#[test]
fn read_write_on_several_levels() {
    let subject = crate::cramped::<Tracked>();
    model::loom_on(&subject, "cousins", &scenario(&subject, 3, &[0, 2], 1), 1);
    model::loom_on(&subject, "siblings alone", &unwatched(scenario(&subject, 2, &[0, 1], 1)), 2);
    let paths = ["an attempt failed", "carried by another writer", "lost the race for a slot"];
    model::shuttle_on(&subject, "long runs", &scenario(&subject, 3, &[0, 1, 2], 24), 250, &paths);
}

/// In the paper view 0 is empty, and with one cell the root's count is never published.
#[test]
fn idle_subtrees_show_their_initial_values() {
    let subject = adapter::read_write::<Tracked>();
    for cells in [1, 2, 3, 8] {
        let scenario = scenario(&subject, cells, &[0], 1);
        let history =
            model::script(&subject, &format!("{cells} cells"), &scenario, &[Go::Ops(cells, 1)]);
        let mut expected: Vec<u64> = scenario.shape.initial().collect();
        assert_eq!(history.events[0].ret, Ret::View(expected.clone()));
        expected[0] = 1;
        assert_eq!(history.events[2].ret, Ret::View(expected));
    }
}

/// In the paper the lower node's count is published, and the scan looks for a view that is not there.
#[test]
fn only_the_count_of_the_root_is_published() {
    let subject = adapter::read_write::<Tracked>();
    let script = [Go::Until(0, "filed a view"), Go::Until(0, "began an attempt"), Go::Finish(4)];
    model::script(&subject, "halfway up", &scenario(&subject, 4, &[0], 1), &script);
}

/// Writer 2 needs view 0 of the node over cells 0 and 1, whose writers have each filed a view and
/// published nothing. With one slot fewer it would be evicted, and writer 2 would return too early.
#[test]
fn stores_in_progress_evict_no_view_that_is_still_needed() {
    let subject = adapter::read_write::<Tracked>();
    let scanned = Go::Until(2, "scanned the counts");
    let [first, second] = [0, 1].map(|writer| Go::Until(writer, "filed a view"));
    let script = [scanned, scanned, first, second, Go::Finish(2), Go::Finish(4)];
    model::script(&subject, "full ring", &scenario(&subject, 4, &[0, 1, 2], 1), &script);
}

#[test]
fn a_store_whose_views_are_evicted_has_been_published() {
    let subject = adapter::read_write::<Tracked>();
    let mut scenario = scenario(&subject, 2, &[1], 6);
    scenario.threads[0] = vec![Store(0, 9)];
    let script = |stores| {
        vec![Go::Until(0, "scanned the counts"), Go::Ops(1, stores), Go::Finish(0), Go::Finish(2)]
    };
    let tally = model::sweep(&subject, "overtaken store", &scenario, (0..=6).map(script));
    tally.assert_passed(&["carried by another writer"]);
}

/// The view that evicts the scan's is filed but not published, so the next scan would go back.
#[test]
fn a_scan_whose_view_is_evicted_takes_a_published_one() {
    let subject = adapter::read_write::<Tracked>();
    let scenario = scenario(&subject, 2, &[0], 9);
    let script = |stores| {
        let stalled = Go::Until(2, "read the published count");
        vec![stalled, Go::Ops(0, stores), Go::Until(0, "filed a view"), Go::Finish(2)]
    };
    let tally = model::sweep(&subject, "overtaken scan", &scenario, (0..9).map(script));
    tally.assert_passed(&["took a later view"]);
}

/// A cell's next writer goes on from its count, and from the numbers of its offers.
#[test]
fn a_new_writer_carries_on_where_the_last_stopped() {
    let subject = crate::cramped::<Tracked>();
    let mut scenario = scenario(&subject, 2, &[], 0);
    scenario.threads[0] = vec![Store(0, 9)];
    scenario.threads[1] = (1..=12).flat_map(|value| [Op::Reopen, Store(1, value)]).collect();
    let script = [Go::Until(0, "began an attempt"), Go::Ops(1, 4)].repeat(4);
    let history = model::script(&subject, "helped by new writers", &scenario, &script);
    assert_eq!(history.marked("borrowed a pair"), 1);
}

/// One store crawls to the root of two levels, while its sibling and its cousin store flat out.
#[test]
fn a_slow_store_is_helped_and_carried() {
    let subject = crate::cramped::<Tracked>();
    let mut scenario = scenario(&subject, 3, &[1, 2], 40);
    scenario.threads[0] = vec![Store(0, 9)];
    let script = |head_start, pace| {
        let turn = [Go::Steps(0, pace), Go::Ops(1, 2), Go::Ops(2, 1)];
        [&[Go::Steps(0, head_start)], &turn.repeat(10)[..], &[Go::Finish(0), Go::Finish(3)]]
            .concat()
    };
    let scripts =
        (0..200).step_by(13).flat_map(|start| [5, 11, 23].map(|pace| script(start, pace)));
    let tally = model::sweep(&subject, "slow store", &scenario, scripts);
    tally.assert_passed(&["borrowed a pair", "carried by another writer"]);
}
