//! Layers 2 to 4: controlled schedules.
#![cfg(snapshot_model)]

use counter_snapshot::Snapshot;
use testkit::model::count;

#[test]
fn a_batch_makes_no_read_modify_write() {
    let snapshot = Snapshot::new();
    let counter = snapshot.counter::<u64>().unwrap();
    let mut writer = snapshot.writer();
    writer.reserve();
    let ((), cost) = count(|| writer.apply(&[counter.add(1)]));
    assert_eq!((cost.updates, cost.writes), (0, 7));
}
