//! What the fast paths do to shared memory, counted.

use single_scanner::algorithm::{Algorithm, Clearing, Rt, RtOpt, Tuned};
use single_scanner::{CSnap, Snapshot};
use testkit::model::{count, interrupt};

#[test]
fn a_quiet_tuned_write_is_a_load_and_the_operation() {
    let cells = Snapshot::new([0_u64; 100], 4).unwrap();
    let mut writer = cells.writer().unwrap();
    cells.scanner().unwrap().scan();
    let (_, cost) = count(|| writer.fetch_add(7, 1));
    assert_eq!((cost.reads, cost.writes, cost.updates), (1, 0, 1));
}

#[test]
fn a_tuned_scan_does_not_grow_with_the_writers() {
    let steps = |writers| {
        let mut scanner = Snapshot::new([0_u64; 64], writers).unwrap().scanner().unwrap();
        count(|| scanner.scan().len()).1.steps()
    };
    assert_eq!(steps(16), steps(4096));
}

#[test]
fn inline_values_never_pin() {
    fn pins<A: Algorithm>(algorithm: A) -> u64 {
        let cells = Snapshot::with_algorithm([0_u64; 8], 1, algorithm).unwrap();
        let (mut writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
        let (_, idle) = count(|| (writer.swap(0, 1), scanner.scan().len()));
        let (sender, during) = std::sync::mpsc::channel();
        let write = move || sender.send(count(|| writer.swap(7, 1)).1).unwrap();
        // Far enough for the row to be published, and not so far that the last cell is read.
        interrupt(idle.steps() / 2, write, || scanner.scan().len());
        let during = during.recv().unwrap();
        assert!(during.marks.contains(&"saved"), "{algorithm:?}: {during:?}");
        idle.pins + during.pins
    }
    assert_eq!([pins(Tuned), pins(Rt), pins(RtOpt::default())], [0; 3]);

    let cells = CSnap::with_algorithm([0_u64; 8], Clearing).unwrap();
    let ((), cost) = count(|| cells.store(0, 1));
    assert!(cost.marks.contains(&"saved"));
    assert_eq!(cost.pins, 0);

    let cells = CSnap::new([0_u64; 8]).unwrap();
    let (writer, (sender, during)) = (cells.clone(), std::sync::mpsc::channel());
    interrupt(8, move || sender.send(count(|| writer.store(7, 1)).1).unwrap(), || cells.scan());
    let during = during.recv().unwrap();
    assert!(during.marks.contains(&"saved"));
    assert_eq!(during.pins, 0);
}

#[test]
fn a_quiet_csnap_writes_with_one_load_and_scans_in_one_pass() {
    let cells = CSnap::new([0_u64; 200]).unwrap();
    let writer = cells.clone();
    interrupt(8, move || writer.store(100, 1), || cells.scan());
    let (_, write) = count(|| cells.fetch_add(7, 1));
    assert_eq!((write.reads, write.writes, write.updates), (1, 0, 1));
    assert_eq!(count(|| cells.scan()).1.steps(), 200 + 4 + 8);
}
