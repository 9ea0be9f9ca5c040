//! What the cells hold at the edges of their types, and what a view says of changes.
#![expect(clippy::float_cmp, reason = "the results are exact")]

use counter_snapshot::{Counter, Number, Snapshot};

/// A counter's total after each amount is added by a writer of its own.
fn sum<T: Number>(amounts: &[T]) -> T {
    let snapshot = Snapshot::new();
    let counter = snapshot.counter().unwrap();
    let (mut scanner, mut writers) = (snapshot.scanner().unwrap(), Vec::new());
    for &amount in amounts {
        let mut writer = snapshot.writer();
        writer.apply(&[counter.add(amount)]);
        writers.push(writer);
        scanner.scan();
    }
    scanner.scan().get(counter)
}

/// The least and the greatest of `values`, offered by two writers in turn.
fn extremes<T: Number>(values: &[T]) -> Option<(T, T)> {
    let snapshot = Snapshot::new();
    let (least, greatest) = (snapshot.minimum().unwrap(), snapshot.maximum().unwrap());
    let mut writers = [snapshot.writer(), snapshot.writer()];
    for (turn, &value) in values.iter().enumerate() {
        writers[turn % 2].apply(&[least.offer(value), greatest.offer(value)]);
    }
    let mut scanner = snapshot.scanner().unwrap();
    let view = scanner.scan();
    assert_eq!(view.get(least).is_some(), view.get(greatest).is_some());
    view.get(least).zip(view.get(greatest))
}

#[test]
fn integers_wrap() {
    assert_eq!(sum(&[u64::MAX, 3]), 2);
    assert_eq!(sum(&[i64::MAX, 1]), i64::MIN);
    assert_eq!(sum(&[i64::MAX, 5, -7]), i64::MAX - 2);
}

#[test]
fn infinities_and_nan_stay() {
    assert_eq!(sum(&[f64::MAX, f64::MAX, 1.0]), f64::INFINITY);
    assert_eq!(sum(&[f64::NEG_INFINITY, 1.0]), f64::NEG_INFINITY);
    assert!(sum(&[f64::INFINITY, f64::NEG_INFINITY, 1.0]).is_nan());
    assert!(sum(&[f64::NAN, 1.0]).is_nan());
}

#[test]
fn an_infinity_or_a_nan_that_stays_has_not_changed() {
    for stuck in [f64::INFINITY, f64::NAN] {
        let snapshot = Snapshot::new();
        let counter = snapshot.counter().unwrap();
        let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
        writer.apply(&[counter.add(stuck)]);
        assert_eq!(scanner.scan().changed().count(), 1);
        writer.apply(&[counter.add(1.0)]);
        let view = scanner.scan();
        assert_eq!((view.delta(counter), view.changed().count()), (0.0, 0));
    }
}

/// Subtracting the large share from the total again would leave 0.
#[test]
fn a_float_total_keeps_no_old_rounding() {
    let snapshot = Snapshot::new();
    let gauge = snapshot.counter().unwrap();
    let (mut small, mut large) = (snapshot.writer(), snapshot.writer());
    let mut scanner = snapshot.scanner().unwrap();
    small.apply(&[gauge.add(1.0)]);
    large.apply(&[gauge.add(1e30)]);
    assert_eq!(scanner.scan().get(gauge), 1e30);
    large.apply(&[gauge.add(-1e30)]);
    assert_eq!(scanner.scan().get(gauge), 1.0);
}

/// The total after each round of amounts, of which each goes to the writer at its index.
fn totals<const WRITERS: usize>(rounds: &[&[[f64; WRITERS]]]) -> Vec<f64> {
    let snapshot = Snapshot::new();
    let (sum, mut scanner) = (snapshot.counter().unwrap(), snapshot.scanner().unwrap());
    let mut writers = [(); WRITERS].map(|()| snapshot.writer());
    let mut total = |round: &[[f64; WRITERS]]| {
        for amounts in round {
            writers.iter_mut().zip(amounts).for_each(|(writer, &x)| writer.apply(&[sum.add(x)]));
        }
        scanner.scan().get(sum)
    };
    rounds.iter().map(|round| total(round)).collect()
}

#[test]
fn a_float_total_that_fits_never_overflows_on_the_way() {
    const MAX: f64 = f64::MAX;
    assert_eq!(totals(&[&[[-MAX]], &[[MAX], [MAX]]]), [-MAX, MAX]);
    // The scan comes to the rising share first.
    assert_eq!(totals(&[&[[0.0, MAX]], &[[0.0, -MAX], [MAX, 0.0]]]), [MAX, MAX]);
    assert_eq!(totals(&[&[[MAX, -MAX, MAX]], &[[0.0, MAX, -MAX]]]), [MAX, MAX]);
}

#[test]
fn an_overflow_that_a_scan_has_shown_stays() {
    const MAX: f64 = f64::MAX;
    assert_eq!(totals(&[&[[MAX, MAX]], &[[-MAX, -MAX]]]), [f64::INFINITY; 2]);
}

/// The total comes to lie at the midpoint of two floats, where the least error tips its rounding.
#[test]
fn a_float_counter_of_positive_amounts_never_falls() {
    let (ulp, tiny) = (f64::EPSILON, f64::EPSILON * f64::EPSILON / 32.0);
    let totals = totals(&[
        &[[1.0, 8.0 * tiny, 0.0]],
        &[[0.0, 0.0, ulp / 2.0]],
        &[[0.0, tiny, 0.0]],
        &[[0.0, 0.0, ulp]],
        &[[0.0, tiny, 0.0]],
    ]);
    assert!(totals.is_sorted(), "{totals:?}");
}

#[test]
fn extremes_hold_every_value_of_their_type() {
    fn check<T: Number>(ascending: &[T]) {
        assert_eq!(extremes::<T>(&[]), None);
        for (at, &low) in ascending.iter().enumerate() {
            for &high in &ascending[at..] {
                for offers in [[low, high, low], [high, low, high]] {
                    // As text, which tells -0.0 from 0.0.
                    let [found, expected] = [extremes(&offers), Some((low, high))];
                    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
                }
            }
        }
    }

    check(&[0, 1, 1 << 63, u64::MAX]);
    check(&[i64::MIN, -1, 0, 1, i64::MAX]);
    check(&[f64::NEG_INFINITY, f64::MIN, -1.5, -0.0, 0.0, 5e-324, f64::MAX, f64::INFINITY]);
}

#[test]
fn extremes_ignore_nan() {
    assert_eq!(extremes(&[f64::NAN, -f64::NAN]), None);
    assert_eq!(extremes(&[f64::NAN, 2.0, -f64::NAN]), Some((2.0, 2.0)));
}

#[test]
fn changes_that_cancel_out_are_no_change() {
    let snapshot = Snapshot::new();
    let gauge: Counter<i64> = snapshot.counter().unwrap();
    let (mut up, mut down) = (snapshot.writer(), snapshot.writer());
    up.apply(&[gauge.add(3)]);
    down.apply(&[gauge.add(-3)]);
    assert_eq!(snapshot.scanner().unwrap().scan().changed().count(), 0);
}

#[test]
fn a_cell_added_after_the_scan_is_empty_in_its_view() {
    let snapshot = Snapshot::new();
    let early = snapshot.counter::<u64>().unwrap();
    let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
    writer.apply(&[early.add(1)]);
    let view = scanner.scan();

    let (near, far) = (snapshot.maximum::<u64>().unwrap(), snapshot.counters::<f64>(999).unwrap());
    let far = far.at(998);
    writer.apply(&[near.offer(0), far.add(2.0)]);
    assert_eq!((view.get(near), view.get(far), view.delta(far)), (None, 0.0, 0.0));
    let view = scanner.scan();
    assert_eq!((view.get(near), view.get(far), view.delta(far)), (Some(0), 2.0, 2.0));
}
