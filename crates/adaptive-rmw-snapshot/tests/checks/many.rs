//! Observing several cells in one call.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use adaptive_rmw_snapshot::Snapshot;
use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use testkit::alloc::measure;
use testkit::exclusive;

fn shows_the_click(algorithm: impl Algorithm, scanners: usize) {
    let cells = Snapshot::with_algorithm((0..30).map(Arc::new), scanners, algorithm).unwrap();
    let mut scanner = cells.scanner().unwrap();
    for len in 0..40 {
        let indices: Vec<usize> = (0..len).map(|at| at * 7 % 30).collect();
        let observed = scanner.observe_many(&indices);
        assert_eq!(observed.len(), len);
        let mut expected = indices.iter();
        for value in observed {
            assert_eq!(Some(&*value), expected.next());
            // Ahead of the iterator, and behind it.
            cells.store((*value + 7) % 30, Arc::new(99));
        }
        assert_eq!(expected.next(), None);
    }
    assert_eq!(scanner.observe_all().len(), 30);
    assert!(scanner.observe_all().map(|value| *value).eq(0..30));
    scanner.click();
    assert!(scanner.observe_all().map(|value| *value).eq([99; 30]));
}

#[test]
fn many_cells_show_the_click_whatever_is_stored_meanwhile() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    for scanners in [1, 2, 5] {
        shows_the_click(Tuned, scanners);
        shows_the_click(RecordAfterWrite::default(), scanners);
    }
    assert_eq!(Snapshot::new([0; 0], 1).unwrap().scanner().unwrap().observe_all().next(), None);
}

/// Each list mixes cells that are glanced at, cells that have a note, and cells that have a record.
#[test]
fn a_lone_scanner_sees_each_click_in_a_long_list() {
    testkit::needs_wide_cas!();
    let mut expected: Vec<u64> = (0..30).collect();
    let cells = Snapshot::new(expected.clone(), 1).unwrap();
    let mut scanner = cells.scanner().unwrap();
    let indices: Vec<usize> = (0..45).map(|at| at * 7 % 30).collect();
    for stride in 1..20 {
        let written = (stride % 3..30).step_by(stride);
        written.clone().for_each(|index| _ = cells.fetch_add(index, 100));
        assert!(scanner.observe_many(&indices).eq(indices.iter().map(|&index| expected[index])));
        assert_eq!(scanner.observe_all().collect::<Vec<_>>(), expected);
        written.for_each(|index| expected[index] += 100);
        scanner.click();
    }
}

#[test]
fn a_bad_index_panics_in_the_call_and_not_in_the_iterator() {
    testkit::needs_wide_cas!();
    let mut scanner = Snapshot::new([1, 2, 3], 1).unwrap().scanner().unwrap();
    let indices = [[0; 20], [3; 20]].concat();
    let call = AssertUnwindSafe(|| drop(scanner.observe_many(&indices)));
    let message = panic::catch_unwind(call).unwrap_err().downcast::<String>().unwrap();
    assert_eq!(*message, "index out of bounds: the len is 3 but the index is 3");
    assert!(scanner.observe_all().eq([1, 2, 3]));
}

#[test]
fn inline_values_allocate_nothing() {
    testkit::needs_wide_cas!();
    let mut scanner = Snapshot::new(0..100, 1).unwrap().scanner().unwrap();
    let sum = || scanner.observe_many(&[5; 20]).sum::<u64>() + scanner.observe_all().sum::<u64>();
    let (sum, usage) = measure(sum);
    assert_eq!((sum, usage.allocations), (100 + 4950, 0));
}
