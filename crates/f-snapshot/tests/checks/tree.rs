//! `Fold`, on real threads.

use std::panic::{self, RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::{iter, thread};

use f_snapshot::combine::{Max, Min, Sum};
use f_snapshot::{Error, Fold, Inline};
use rand::{RngExt, SeedableRng};
use testkit::alloc::{Usage, measure};
use testkit::{NeverCloned, Rng, Sample, Values, needs_wide_cas};

use crate::adapter::tree::{Balance, Composed, Highest, Layout, Measure, subject, watermark};

testkit::suite!(checks, sum, subject::<Balance>(Layout::SIBLINGS),
    sequential histories invariants churn runtimes panics drop_panics memory limits);
testkit::suite!(checks, max, subject::<Highest>(Layout::SPREAD), sequential histories);
testkit::suite!(checks, composition, subject::<Composed>(Layout::COUSINS), sequential histories);
testkit::suite!(checks, min, watermark(Layout::SIBLINGS), sequential histories);

#[test]
fn every_cell_counts_once_and_in_order_at_every_size() {
    needs_wide_cas!();
    let mut rng = Rng::seed_from_u64(testkit::seed());
    for len in (1..=74).chain([511, 512, 513, 577]) {
        let mut value = || Composed::value(0, rng.random());
        let mut cells: Vec<_> = iter::repeat_with(&mut value).take(len).collect();
        let fold = Fold::new(cells.clone(), Composed::combine).unwrap();
        for index in 0..len {
            assert_eq!(Some(fold.scan()), cells.iter().copied().reduce(Composed::combine));
            cells[index] = value();
            fold.store(index, cells[index]);
            assert_eq!(
                [index, index / 2].map(|at| fold.load(at)),
                [cells[index], cells[index / 2]]
            );
        }
        assert_eq!(Some(fold.scan()), cells.into_iter().reduce(Composed::combine));
    }
}

#[test]
fn integers_of_every_width_compare_and_wrap_as_their_own() {
    macro_rules! check {
        ($($int:ty)*) => {$(
            let cells = || (0..20).map(|_| 3).chain([<$int>::MAX, <$int>::MIN, 4]);
            assert_eq!(Fold::new(cells(), Min).unwrap().scan(), <$int>::MIN);
            assert_eq!(Fold::new(cells(), Max).unwrap().scan(), <$int>::MAX);
            assert_eq!(Fold::new(cells(), Sum).unwrap().scan(), 63);

            let last = Fold::<$int>::new(cells(), |_, second| second).unwrap();
            for (value, raised) in [(<$int>::MIN, 4), (5, 5), (<$int>::MAX, <$int>::MAX)] {
                last.store_max(22, value);
                assert_eq!([last.scan(), last.load(22)], [raised; 2]);
            }
            for (value, lowered) in [(4, 4), (5, 4), (<$int>::MIN, <$int>::MIN)] {
                last.store_min(22, value);
                assert_eq!([last.scan(), last.load(22)], [lowered; 2]);
            }
        )*};
    }

    needs_wide_cas!();
    check!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
}

#[test]
fn a_watermark_never_falls_when_threads_report_for_the_same_cells() {
    const PARTITIONS: usize = 10;

    needs_wide_cas!();
    let reports = watermark(Layout::SIBLINGS).scale(20_000) + PARTITIONS;
    let (lowest, next) = (Fold::new([0; PARTITIONS], Min).unwrap(), AtomicUsize::new(0));
    let report = || {
        let mut last = 0;
        for _ in 0..reports {
            let offset = next.fetch_add(1, Relaxed);
            lowest.store_max(offset % PARTITIONS, offset);
            let now = lowest.scan();
            assert!(now >= last && lowest.load(offset % PARTITIONS) >= offset.max(now));
            last = now;
        }
    };
    thread::scope(|threads| (0..4).for_each(|_| _ = threads.spawn(report)));
    assert_eq!(lowest.scan(), 4 * reports - PARTITIONS);
}

#[test]
fn min_and_max_pass_over_nan_and_keep_the_first_zero() {
    needs_wide_cas!();
    for combine in [Min, Max] {
        let fold = Fold::new([f64::NAN; 20], combine).unwrap();
        for index in 0..20 {
            assert!(fold.scan().is_nan());
            fold.store(index, -2.5);
            assert_eq!(fold.scan().to_bits(), (-2.5_f64).to_bits());
            fold.store(index, f64::NAN);
        }
        for (index, zero) in [(12, 0.0), (11, -0.0), (10, 0.0), (0, -0.0)] {
            fold.store(index, zero);
            assert_eq!(fold.scan().to_bits(), zero.to_bits());
        }
    }
    let cells = [1.0, f32::NAN, f32::NEG_INFINITY, 2.0];
    let folds = [Min, Max].map(|combine| Fold::new(cells, combine).unwrap().scan().to_bits());
    assert_eq!(folds, [f32::NEG_INFINITY, 2.0].map(f32::to_bits));
}

#[test]
fn a_float_sum_keeps_no_trace_of_old_values() {
    needs_wide_cas!();
    let total = Fold::new([0.1; 100], Sum).unwrap();
    let at_first: f64 = total.scan();
    assert!((at_first - 10.0).abs() < 1e-12);
    for passing in [1e300, f64::INFINITY, f64::NAN] {
        total.store(70, passing);
        assert_eq!(total.scan().is_nan(), passing.is_nan());
        total.store(70, 0.1);
        assert_eq!(total.scan().to_bits(), at_first.to_bits());
    }
}

#[test]
fn a_store_that_panicked_on_the_way_up_has_settled_nothing() {
    static ARMED: AtomicBool = AtomicBool::new(false);

    needs_wide_cas!();
    // Only the root combines the first eight cells with the last two.
    let highest = Fold::new([1, 1, 1, 1, 1, 1, 1, 1, 0, 0], |first, second| {
        assert!(first != 1 || !ARMED.swap(false, Relaxed), "at the root");
        Max(first, second)
    });
    let highest = highest.unwrap();
    // The first changes the parent, and the second would have settled it.
    for index in [8, 9] {
        ARMED.store(true, Relaxed);
        panic::catch_unwind(|| highest.store(index, 5)).unwrap_err();
        assert_eq!(highest.scan(), 1);
    }
    highest.store(9, 5);
    assert_eq!(highest.scan(), 5);
}

#[test]
fn bad_sizes_and_indices_are_refused() {
    needs_wide_cas!();
    let refusal = |len| Fold::new(iter::repeat_n(0_u8, len), Sum).unwrap_err();
    let (what, limit) = ("the number of cells", 1 << 26);
    assert_eq!(refusal(0), Error::TooSmall { what, given: 0, limit: 1 });
    assert_eq!(refusal(limit + 1), Error::TooLarge { what, given: limit + 1, limit });

    let total = Fold::new([1; 9], Sum).unwrap();
    let calls: [fn(&Fold<i32>, usize); 4] = [
        |total, index| total.store(index, 5),
        |total, index| total.store_max(index, 5),
        |total, index| total.store_min(index, 0),
        |total, index| _ = total.load(index),
    ];
    for index in [9, 16, usize::MAX] {
        for call in calls {
            let message = panic::catch_unwind(|| call(&total, index)).unwrap_err();
            let expected = format!("index out of bounds: the len is 9 but the index is {index}");
            assert_eq!(message.downcast_ref(), Some(&expected));
        }
    }
    total.store(8, 2);
    assert_eq!(total.scan(), 10);
}

#[test]
fn a_cell_takes_13_bytes_and_nothing_allocates_later() {
    needs_wide_cas!();
    let (lowest, usage) = measure(|| Fold::new(0..4096_u64, Min).unwrap());
    assert!(usage.bytes <= 13 * 4096, "{usage:?}");
    // A new thread, so that nothing it may need has been set up already.
    let work = move || {
        measure(|| {
            (0..4096).for_each(|index| lowest.clone().store(index, 5000));
            lowest.store_max(0, 6000);
            lowest.store_min(1, lowest.load(0));
            lowest.scan()
        })
    };
    assert_eq!(thread::spawn(work).join().unwrap(), (5000, Usage { allocations: 0, bytes: 0 }));
}

#[test]
fn an_inline_value_is_never_cloned() {
    needs_wide_cas!();
    let value = |number| Values::default().make::<Inline<NeverCloned>>(number);
    let last = Fold::new((0..70).map(value), |_, second| second).unwrap();
    last.store(69, value(7));
    assert_eq!([last.scan().number(), last.load(69).number()], [7, 7]);
}

#[test]
fn it_has_the_usual_traits() {
    fn usual<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}

    needs_wide_cas!();
    let all = Fold::new([true; 3], |first, second| first && second).unwrap();
    usual(&all);
    assert_eq!((all.len(), all.is_empty(), all.scan()), (3, false, true));
    assert_eq!(format!("{all:?}"), "Fold { len: 3, .. }");
}
