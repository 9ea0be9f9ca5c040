//! Layers 1 and 5: real threads.

use counter_snapshot::Snapshot;

#[test]
fn a_scan_sees_whole_batches() {
    let snapshot = Snapshot::new();
    let pair = snapshot.counters::<i64>(2).unwrap();
    let (from, to) = (pair.at(0), pair.at(1));
    let mut scanner = snapshot.scanner().unwrap();
    std::thread::scope(|threads| {
        for _ in 0..2 {
            threads.spawn(|| (0..100_000).for_each(|_| snapshot.apply(&[from.add(-1), to.add(1)])));
        }
        for _ in 0..10_000 {
            let view = scanner.scan();
            assert_eq!(view.get(from) + view.get(to), 0);
        }
    });
    assert_eq!(scanner.scan().get(to), 200_000);
}
