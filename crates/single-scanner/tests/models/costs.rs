//! What the fast paths do to shared memory, counted.

use std::sync::Arc;

use single_scanner::algorithm::{Algorithm, Clearing, Rt, RtOpt, Tuned};
use single_scanner::{CSnap, Snapshot, reclaim};
use testkit::model::{count, interrupt};

#[test]
fn an_uncontended_tuned_write_is_a_load_and_the_operation() {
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
fn an_uncontended_csnap_writes_with_one_load_and_scans_in_one_pass() {
    let cells = CSnap::new([0_u64; 200]).unwrap();
    let writer = cells.clone();
    interrupt(8, move || writer.store(100, 1), || cells.scan());
    let (_, write) = count(|| cells.fetch_add(7, 1));
    assert_eq!((write.reads, write.writes, write.updates), (1, 0, 1));
    assert_eq!(count(|| cells.scan()).1.steps(), 200 + 4 + 8);
}

#[test]
fn a_tuned_scan_reads_one_announcement_for_16_cells() {
    let steps = |writers| {
        let mut scanner = Snapshot::new([0_u64; 1024], writers).unwrap().scanner().unwrap();
        count(|| scanner.scan().len()).1.steps()
    };
    assert_eq!(steps(100) - steps(1), 1024 / 16 - 1);
}

#[test]
fn a_tuned_scan_lets_go_of_what_was_saved_in_any_block() {
    let _alone = testkit::exclusive();
    for cell in [1, 66, 129] {
        let old = Arc::new(0);
        let initial = (0..130).map(|i| if i == cell { Arc::clone(&old) } else { Arc::new(0) });
        let cells = Snapshot::new(initial, 1).unwrap();
        let (mut writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
        // The row is published after three loads of its flags and one store.
        let seen = interrupt(4, move || writer.store(cell, Arc::new(1)), || *scanner.scan()[cell]);
        assert_eq!(seen, 0);
        drop(scanner);
        reclaim();
        assert_eq!(Arc::strong_count(&old), 1, "cell {cell}");
    }
}

/// Small garbage waits for a hundred more of its kind.
#[test]
fn few_large_views_of_overlapping_scans_wait_to_be_freed() {
    const CELLS: usize = 4096;

    let _alone = testkit::exclusive();
    let cells = CSnap::new(vec![0_u64; CELLS]).unwrap();
    let mut held = 0;
    for _ in 0..100 {
        let other = cells.clone();
        let overlap = || drop(interrupt(8, move || drop(other.scan()), || cells.scan()));
        held += testkit::alloc::measure(overlap).1.bytes;
        let views = held.unsigned_abs() / (8 * CELLS);
        assert!((1..=16).contains(&views), "{views} views are held");
    }
}
