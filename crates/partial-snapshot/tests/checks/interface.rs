//! What the documentation promises beyond the kit's shared checks.

use std::fmt::Debug;
use std::sync::Arc;

use partial_snapshot::algorithm::{Algorithm, LlSc, PerComponent, ReadWrite, Tuned};
use partial_snapshot::{Error, Snapshot};
use testkit::alloc::measure;
use testkit::exclusive;

#[test]
fn uncontended_inline_operations_allocate_nothing() {
    testkit::needs_wide_cas!();
    let cells = Snapshot::new([0_u64; 100], 2).unwrap();
    let (mut writer, mut scanner) = (cells.writer().unwrap(), cells.scanner().unwrap());
    scanner.scan(&[1, 2, 3]);
    let ((), usage) = measure(|| {
        for round in 0..1000 {
            writer.store(7, round);
            assert_eq!(scanner.scan(&[7, 99, 7]), [round, 0, round]);
            assert_eq!(cells.load(7), round);
        }
    });
    assert_eq!(usage.allocations, 0);
}

#[test]
fn a_scanner_of_a_million_cells_pays_for_those_it_reads() {
    fn bytes<A: Algorithm>(algorithm: A) -> isize {
        let cells = Snapshot::with_algorithm(0..1_000_000_u32, 1, algorithm).unwrap();
        // The reclaimer's own record of this thread is no part of the scan.
        partial_snapshot::reclaim();
        let scan = || {
            let mut scanner = cells.scanner().unwrap();
            assert_eq!(scanner.scan(&[999_999, 5, 5, 0]), [999_999, 5, 5, 0]);
            assert!(scanner.scan(&[]).is_empty());
            scanner
        };
        measure(scan).1.bytes
    }
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let all = [bytes(Tuned), bytes(ReadWrite), bytes(PerComponent), bytes(LlSc)];
    assert!(all.iter().all(|&bytes| bytes < 512), "{all:?}");
}

#[test]
fn writers_and_scanners_share_the_slots() {
    testkit::needs_wide_cas!();
    let cells = Snapshot::new([1], 2).unwrap();
    let held = (cells.writer().unwrap(), cells.scanner().unwrap());
    let refusal = Some(Error::NoFreeHandle { role: "handle", limit: 2 });
    assert_eq!((cells.writer().err(), cells.scanner().err()), (refusal.clone(), refusal));
    assert_eq!(cells.load(0), 1, "a load needs no handle");
    drop(held.0);
    assert_eq!(cells.scanner().unwrap().scan_all(), [1]);
}

#[test]
fn each_marker_has_its_limit_of_handles() {
    testkit::needs_wide_cas!();
    let refusal = |given, limit| Some(Error::TooLarge { what: "max_handles", given, limit });
    assert_eq!(Snapshot::with_algorithm([1], 4097, ReadWrite).err(), refusal(4097, 4096));
    assert_eq!(Snapshot::new([1], 65_537).err(), refusal(65_537, 65_536));
    assert_eq!(Snapshot::new([1], 65_536).unwrap().max_handles(), 65_536);
}

#[test]
fn current_values_go_with_the_last_handle() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let value = Arc::new("held");
    let mut scanner = Snapshot::new([Arc::clone(&value)], 1).unwrap().scanner().unwrap();
    assert!(Arc::ptr_eq(&scanner.scan(&[0])[0], &value));
    drop(scanner);
    assert_eq!(Arc::strong_count(&value), 1);
}

#[test]
fn every_type_crosses_threads_and_prints() {
    testkit::needs_wide_cas!();
    let cells = Snapshot::new([true, false], 3).unwrap();
    let all: [&(dyn Debug + Send + Sync + 'static); 3] =
        [&cells, &cells.writer().unwrap(), &cells.scanner().unwrap()];
    let printed =
        "[Snapshot { len: 2, max_handles: 3 }, Writer { len: 2, .. }, Scanner { len: 2, .. }]";
    assert_eq!(format!("{all:?}"), printed);
}

/// The panic comes while the scanner's buffers are being made longer.
#[test]
fn a_scan_works_after_one_of_its_length_whose_first_index_was_bad() {
    testkit::needs_wide_cas!();
    let mut scanner = Snapshot::new([5_u64, 6, 7], 1).unwrap().scanner().unwrap();
    let bad = std::panic::AssertUnwindSafe(|| scanner.scan(&[3, 0, 1]).len());
    assert!(std::panic::catch_unwind(bad).is_err());
    assert_eq!(scanner.scan(&[2, 0, 1]), [7, 5, 6]);
}
