//! Counted steps, and batches that interrupt others as a signal handler would.

use counter_snapshot::Snapshot;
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

#[test]
fn a_scan_costs_what_changed() {
    let snapshot = Snapshot::new();
    let cells = snapshot.counters::<u64>(65_536).unwrap();
    let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
    writer.apply(&cells.iter().map(|cell| cell.add(1)).collect::<Vec<_>>());
    assert_eq!(scanner.scan().changed().count(), 65_536);

    let (changed, idle) = count(|| scanner.scan().changed().count());
    assert!(changed == 0 && idle.steps() <= 5 + 5, "{idle:?}");
    for round in 0..3 {
        writer.apply(&[cells.at(20_000 * round).add(1)]);
        let (changed, cost) = count(|| scanner.scan().changed().count());
        // The pages' marks, one page's blocks' marks, and one block.
        assert!(changed == 1 && cost.steps() <= 5 + 6 + 128 + 7 + 35 + 2 * 16, "{cost:?}");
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
