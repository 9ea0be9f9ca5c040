//! The bytes per cell that the docs give, and when values are let go.

use std::iter::repeat_n;
use std::sync::Arc;

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{Error, Snapshot, reclaim};
use testkit::{Subject, alloc, exclusive};

use crate::adapter::{paper_ring, tuned, tuned_ring};

/// The bytes of an array whose every cell each scanner has observed, so that all is allocated.
fn bytes_in_use(algorithm: impl Algorithm, len: usize, n: usize) -> usize {
    let (_kept, usage) = alloc::measure(|| {
        let cells = Snapshot::with_algorithm(repeat_n(7_u64, len), n, algorithm).unwrap();
        let mut scanners: Vec<_> = (0..n).map(|_| cells.scanner().unwrap()).collect();
        for index in 0..len {
            assert!(scanners.iter_mut().all(|scanner| scanner.observe(index) == 7));
        }
        reclaim();
        cells
    });
    usage.bytes.unsigned_abs()
}

#[test]
fn a_cell_takes_the_documented_bytes() {
    const LEN: usize = 1000;
    /// Per cell, for the reclaimer's few batches in flight.
    const SLACK: usize = 12;

    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let table = [(1, 96, 184), (2, 128, 312), (4, 352, 536), (8, 800, 1112), (64, 7200, 10_328)];
    for (n, tuned, _) in table {
        // All of it comes from the constructor.
        let bytes = |len| alloc::measure(|| Snapshot::new(repeat_n(7_u64, len), n)).1.bytes;
        assert_eq!(bytes(20) - bytes(10), 10 * tuned, "n = {n}");
        // Scanners keep no notes of `Arc`s.
        let value = Arc::new(7);
        let once = |len| alloc::measure(|| Snapshot::new(repeat_n(value.clone(), len), n)).1.bytes;
        // This constructor pins, and now and then a pin frees or allocates for the collector.
        let bytes = |len| {
            let mut tries = [len; 5].map(once);
            tries.sort_unstable();
            tries[2]
        };
        assert_eq!(
            bytes(20) - bytes(10),
            10 * (tuned - 16 * isize::try_from(n).unwrap()),
            "n = {n}"
        );
    }
    // The last row would take minutes under valgrind.
    for (n, _, paper) in table.into_iter().take(4) {
        // A record in the making takes 32 of the documented bytes, and none is left over here.
        let bytes = |len| bytes_in_use(RecordAfterWrite::default(), len, n);
        let each = (bytes(2 * LEN) - bytes(LEN) + LEN / 2) / LEN;
        assert!(each.abs_diff(paper - 32) <= SLACK, "n = {n}: {each}");
    }
}

#[test]
fn the_rings_have_the_documented_sizes() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    assert_eq!([1, 2, 4, 8, 64].map(tuned_ring), [2, 2, 8, 24, 256]);
    let sizes = [(1, 4), (2, 8), (3, 11), (4, 14), (8, 34), (16, 82), (64, 386), (128, 770)];
    let built = |len, n, rate| {
        let algorithm = RecordAfterWrite::with_helping_rate(rate);
        let build = || Snapshot::with_algorithm(repeat_n(0_u64, len), n, algorithm).unwrap();
        alloc::measure(build).1.bytes.unsigned_abs()
    };
    // The first of all objects also makes the reclaimer.
    built(1, 1, 1);
    let ring = |n, rate| (built(2, n, rate) - built(1, n, rate) - 24) / 16 - n;
    for (n, slots) in sizes {
        assert_eq!((ring(n, 1), paper_ring(n, 1)), (slots, slots), "n = {n}");
        assert_eq!((ring(n, 0), ring(n, 64)), (paper_ring(n, 0), n + 2), "n = {n}");
    }
}

#[test]
fn a_million_cells_with_two_scanners_stay_under_512_mb() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    // Fewer under valgrind.
    let len = Subject { effort: 100, ..tuned::<u64>() }.scale(1_000_000).min(1_000_000);
    for used in [bytes_in_use(Tuned, len, 2), bytes_in_use(RecordAfterWrite::default(), len, 2)] {
        assert!(used < 512 * len, "{used} bytes for {len} cells");
    }
}

#[test]
fn tuned_allocates_nothing_behind_a_sleeping_scanner() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let cells = Snapshot::new([5_u64, 6, 7], 4).unwrap();
    let (mut sleeper, mut pacer) = (cells.scanner().unwrap(), cells.scanner().unwrap());
    let rounds = tuned::<u64>().scale(100_000);
    let ((), usage) = alloc::measure(|| {
        for round in 0..rounds {
            pacer.click();
            let before = cells.fetch_add(round % 3, 1);
            assert_eq!(pacer.observe(round % 3), before);
        }
        assert_eq!([0, 1, 2].map(|index| sleeper.observe(index)), [5, 6, 7]);
    });
    assert_eq!(usage.allocations, 0);
}

#[test]
fn a_replaced_value_goes_with_its_record() {
    fn check(algorithm: impl Algorithm, ring: usize) {
        let first = Arc::new(1);
        let cells = Snapshot::with_algorithm([Arc::new(0)], 1, algorithm).unwrap();
        let mut scanner = cells.scanner().unwrap();
        cells.store(0, Arc::clone(&first));
        scanner.click();
        cells.store(0, Arc::new(2));
        reclaim();
        assert!(Arc::strong_count(&first) > 1, "the click needs it");
        for _ in 0..ring {
            scanner.click();
            assert_eq!(*scanner.observe(0), 2);
        }
        reclaim();
        assert_eq!(Arc::strong_count(&first), 1);
    }

    testkit::needs_wide_cas!();
    let _alone = exclusive();
    check(Tuned, tuned_ring(1));
    check(RecordAfterWrite::default(), paper_ring(1, 1));
}

#[test]
fn absurd_settings_are_refused() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    for given in [65, usize::MAX] {
        let built = Snapshot::with_algorithm([0], 1, RecordAfterWrite::with_helping_rate(given));
        let expected = Error::TooLarge { what: "the helping rate", given, limit: 64 };
        assert_eq!(built.err(), Some(expected));
    }
    // Each is within its limit, and together they need a terabyte.
    let built = alloc::capped(1 << 30, || Snapshot::new(repeat_n(0_u8, 100_000), 1 << 16));
    assert!(matches!(built, Err(Error::OutOfMemory { .. })));

    let most = Snapshot::new([3_u8], 1 << 16).unwrap();
    let mut scanner = most.scanner().unwrap();
    assert_eq!((most.fetch_add(0, 255), scanner.observe(0), most.load(0)), (3, 3, 2));
}
