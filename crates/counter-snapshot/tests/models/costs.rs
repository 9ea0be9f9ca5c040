//! The usual steps of each call, and batches that interrupt others as a signal handler would.

use counter_snapshot::{Change, Snapshot};
use testkit::model::{count, interrupt};

#[test]
fn a_batch_makes_three_stores_a_change_and_no_read_modify_write() {
    let snapshot = Snapshot::new();
    let changes: Vec<_> = snapshot.counters(1000).unwrap().iter().map(|c| c.add(1_u64)).collect();
    let mut writer = snapshot.writer();
    writer.reserve();
    for stores_each in [6, 3] {
        let ((), cost) = count(|| writer.apply(&changes));
        assert_eq!((cost.updates, cost.writes), (0, stores_each * 1000 + 1));
    }
}

/// The steps and the read-modify-writes of a thread's batch, once it has run a few times.
fn usual_cost(snapshot: &Snapshot, change: Change) -> (u64, u64) {
    (0..3).for_each(|_| snapshot.apply_as(0, &[change]));
    let ((), cost) = count(|| snapshot.apply_as(0, &[change]));
    (cost.steps(), cost.updates)
}

#[test]
fn each_change_has_its_usual_cost_and_a_counter_pays_nothing_for_gauges() {
    let snapshot = Snapshot::new();
    let counter = snapshot.counter::<u64>().unwrap();
    assert_eq!(usual_cost(&snapshot, counter.add(1)), (12, 0));

    let (gauge, buckets) = (snapshot.gauge::<u64>().unwrap(), snapshot.buckets(12).unwrap());
    let owned = snapshot.owned::<counter_snapshot::Counter<u64>>().unwrap();
    let changes =
        [gauge.set(1), gauge.add(1), buckets.observe(3, 1.0), owned.add(1), counter.add(1)];
    let costs = changes.map(|change| usual_cost(&snapshot, change));
    assert_eq!(costs, [(23, 2), (16, 0), (18, 0), (13, 0), (12, 0)]);

    let spent = Snapshot::with_budget(0);
    assert_eq!(usual_cost(&spent, spent.counter::<u64>().unwrap().add(1)), (29, 1));
}

#[test]
fn a_get_costs_the_same_whatever_the_size() {
    let steps = [1000, 100_000].map(|len| {
        let snapshot = Snapshot::new();
        let cells = snapshot.counters::<u64>(len).unwrap();
        snapshot.writer().apply(&cells.iter().map(|cell| cell.add(1)).collect::<Vec<_>>());
        let readers = snapshot.scanner().unwrap().share();
        let (value, cost) = count(|| readers.get(cells.at(len - 1)));
        assert_eq!((value, cost.writes, cost.updates), (1, 0, 0));
        cost.steps()
    });
    assert_eq!(steps, [23; 2]);
}

#[test]
fn a_scan_costs_what_changed() {
    let snapshot = Snapshot::new();
    let cells = snapshot.counters::<u64>(65_536).unwrap();
    let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
    writer.apply(&cells.iter().map(|cell| cell.add(1)).collect::<Vec<_>>());
    assert_eq!(scanner.scan().changed().count(), 65_536);

    let (changed, idle) = count(|| scanner.scan().changed().count());
    assert!(changed == 0 && idle.steps() == 5 + 4, "{idle:?}");
    for round in 0..3 {
        writer.apply(&[cells.at(20_000 * round).add(1)]);
        let (changed, cost) = count(|| scanner.scan().changed().count());
        // The chunks' signposts, those of one chunk's blocks, and one block.
        let pass = (128 + 7) + (32 + u64::from(round > 0)) + (2 + 2 * 16);
        assert_eq!((changed, cost.steps()), (1, 5 + 5 + pass));
    }
}

#[test]
fn a_batch_may_interrupt_another_on_its_thread() {
    let snapshot = Snapshot::new();
    let pair = snapshot.counters::<i64>(2).unwrap();
    let (from, to) = (pair.at(0), pair.at(1));
    let moved = [from.add(-1), to.add(1)];
    snapshot.apply(&moved);
    let steps = count(|| snapshot.apply(&moved)).1.steps();
    for (step, finished) in (0..steps).zip((3..).step_by(2)) {
        let inner = snapshot.clone();
        let handler = move || {
            inner.apply(&moved);
            let mut scanner = inner.scanner().unwrap();
            let view = scanner.scan();
            assert_eq!((view.get(from), view.get(to)), (-finished, finished));
        };
        interrupt(step, handler, || snapshot.apply(&moved));
    }
}
