//! The cell operations that go beyond an integer's, on every type that has cell operations.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::thread;

const THREADS: usize = 4;
const ROUNDS: u32 = 5000;

/// `$open` makes an array of `$initial`, and gives a function that makes writers and one that scans.
macro_rules! tests {
    ($name:ident, |$initial:ident| $open:expr) => {
        #[allow(unused_mut, reason = "only some types write through `&mut self`")]
        mod $name {
            use super::*;

            macro_rules! open {
                ($cells:expr) => {{
                    let $initial = $cells;
                    $open
                }};
            }

            #[test]
            fn update_and_try_update_are_as_stds() {
                let (writer, mut scan) = open!([250_u8]);
                let (mut ours, theirs) = (writer(), AtomicU8::new(250));
                for step in [3, 3, 2] {
                    let add = |value: u8| value.checked_add(step);
                    assert_eq!(ours.try_update(0, add), theirs.try_update(SeqCst, SeqCst, add));
                }
                let halve = |value| value / 2;
                assert_eq!(ours.update(0, halve), theirs.update(SeqCst, SeqCst, halve));
                assert_eq!(scan(), [theirs.into_inner()]);
            }

            #[test]
            fn an_update_that_is_overtaken_starts_again_from_the_new_value() {
                let (writer, mut scan) = open!([Some(Arc::new(1))]);
                let (mut slow, mut other, mut seen) = (writer(), writer(), Vec::new());
                let before = slow.update(0, |value| {
                    other.store(0, None);
                    seen.push(value.as_deref().copied());
                    Some(Arc::new(seen.len()))
                });
                assert_eq!((before, seen), (None, vec![Some(1), None]));
                assert_eq!(scan(), [Some(Arc::new(2))]);
            }

            #[test]
            fn a_closure_that_panics_changes_nothing() {
                let value = Arc::new(1);
                let (writer, mut scan) = open!([Arc::clone(&value)]);
                let mut ours = writer();
                for index in [0, 1] {
                    let update = || ours.update(index, |_| panic::resume_unwind(Box::new(())));
                    assert!(panic::catch_unwind(AssertUnwindSafe(update)).is_err());
                }
                assert_eq!(ours.update(0, |old| Arc::new(*old + 1)), value);
                assert_eq!(scan(), [Arc::new(2)]);
                drop((ours, writer, scan));
                assert_eq!(Arc::strong_count(&value), 1);
            }

            #[test]
            fn bools_are_as_stds() {
                for (start, operand) in
                    [false, true].into_iter().flat_map(|a| [(a, false), (a, true)])
                {
                    let (writer, mut scan) = open!([start; 3]);
                    let (mut ours, theirs) = (writer(), [start; 3].map(AtomicBool::new));
                    assert_eq!(ours.fetch_and(0, operand), theirs[0].fetch_and(operand, SeqCst));
                    assert_eq!(ours.fetch_or(1, operand), theirs[1].fetch_or(operand, SeqCst));
                    assert_eq!(ours.fetch_xor(2, operand), theirs[2].fetch_xor(operand, SeqCst));
                    assert_eq!(scan(), theirs.map(AtomicBool::into_inner));
                }
            }

            #[test]
            fn a_float_that_is_no_number_does_not_retry_for_ever() {
                let (writer, mut scan) = open!([f32::INFINITY, -0.0]);
                let mut ours = writer();
                assert!(ours.fetch_sub(0, f32::INFINITY).is_infinite());
                assert!(ours.fetch_add(0, 1.0).is_nan());
                ours.fetch_sub(1, 0.0);
                let view = scan();
                assert!(view[0].is_nan() && view[1].is_sign_negative());
            }

            /// Each thread moves a half through three cells in order, so no scan may show more in a
            /// later cell. Sums of halves are exact.
            #[test]
            fn retrying_operations_lose_nothing_and_keep_their_order() {
                let (writer, mut scan) = open!([0.0_f64; 3]);
                thread::scope(|threads| {
                    let spawn = |()| {
                        let mut ours = writer();
                        threads.spawn(move || {
                            for _ in 0..ROUNDS {
                                ours.fetch_add(0, 0.5);
                                ours.update(1, |sum| sum + 0.5);
                                ours.fetch_sub(2, 0.5);
                            }
                        })
                    };
                    let running = [(); THREADS].map(spawn);
                    while !running.iter().all(|thread| thread.is_finished()) {
                        let view = scan();
                        assert!(view[0] >= view[1] && view[1] >= -view[2], "{view:?}");
                        assert!(view[0] + view[2] <= 2.0, "{view:?}");
                    }
                });
                let total = f64::from(ROUNDS) * 2.0;
                assert_eq!(scan(), [total, total, -total]);
            }
        }
    };
}

tests!(single, |initial| {
    let cells = single_scanner::Snapshot::new(initial, THREADS).unwrap();
    let mut scanner = cells.scanner().unwrap();
    (move || cells.writer().unwrap(), move || scanner.scan().to_vec())
});

tests!(csnap, |initial| {
    let cells = single_scanner::CSnap::new(initial).unwrap();
    let scanner = cells.clone();
    (move || cells.clone(), move || scanner.scan())
});

tests!(adaptive, |initial| {
    let cells = adaptive_rmw_snapshot::Snapshot::new(initial, 1).unwrap();
    let mut scanner = cells.scanner().unwrap();
    let scan = move || {
        scanner.click();
        (0..scanner.len()).map(|index| scanner.observe(index)).collect::<Vec<_>>()
    };
    (move || cells.clone(), scan)
});
