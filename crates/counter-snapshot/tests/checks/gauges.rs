//! What gauges and buckets hold, when one call runs at a time.
#![expect(clippy::float_cmp, reason = "the results are exact")]

use counter_snapshot::{Change, Gauge, Snapshot};

use crate::each_budget;

#[test]
fn the_changes_of_a_batch_take_effect_in_order() {
    for snapshot in each_budget() {
        let (x, y): (Gauge<i64>, Gauge<u64>) =
            (snapshot.gauge().unwrap(), snapshot.gauge().unwrap());
        let (count, mut scanner) =
            (snapshot.counter::<u64>().unwrap(), snapshot.scanner().unwrap());
        let batches: [(&[Change], _); 5] = [
            (&[x.add(4), y.sub(1)], (4, u64::MAX)),
            (&[x.set(10), x.sub(3), y.add(2)], (7, 1)),
            (&[x.add(1), x.set(-5), y.set(8), y.set(9)], (-5, 9)),
            (&[x.add(1), count.add(1), y.add(1), x.set(2), y.add(1), x.add(1)], (3, 11)),
            (&[x.add(1)], (4, 11)),
        ];
        for (batch, expected) in batches {
            snapshot.apply(batch);
            let view = scanner.scan();
            assert_eq!((view.get(x), view.get(y)), expected);
        }
    }
}

#[test]
fn a_float_gauge_that_goes_up_and_down_does_not_drift() {
    let snapshot = Snapshot::new();
    let (gauge, counter) = (snapshot.gauge().unwrap(), snapshot.counter().unwrap());
    let (mut up, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
    let mut downs = [(); 3].map(|()| snapshot.writer());
    for turn in 0..100_000 {
        up.apply(&[gauge.add(0.1), counter.add(0.1)]);
        if turn % 1000 == 0 {
            assert_eq!(scanner.scan().get(gauge), 0.1);
        }
        downs[turn % 3].apply(&[gauge.sub(0.1), counter.add(-0.1)]);
    }
    let view = scanner.scan();
    assert_eq!(view.get(gauge), 0.0);
    assert_ne!(view.get(counter), 0.0, "the amounts are such that a plain sum drifts");
}

#[test]
fn a_set_heals_a_float_gauge_wherever_the_scans_fall() {
    for (poison, scans) in
        [f64::NAN, f64::INFINITY, 1e300].into_iter().flat_map(|x| (0..16).map(move |n| (x, n)))
    {
        for snapshot in each_budget() {
            let (gauge, mut other) = (snapshot.gauge().unwrap(), snapshot.writer());
            let mut scanner = snapshot.scanner().unwrap();
            let mut maybe_scan = |bit: u32| _ = (scans >> bit & 1 == 1).then(|| scanner.scan());
            snapshot.apply(&[gauge.add(poison)]);
            maybe_scan(0);
            other.apply(&[gauge.set(poison), gauge.add(-poison)]);
            maybe_scan(1);
            other.apply(&[gauge.set(1.0)]);
            maybe_scan(2);
            snapshot.apply(&[gauge.add(0.5)]);
            maybe_scan(3);
            other.apply(&[gauge.add(0.25)]);
            assert_eq!(scanner.scan().get(gauge), 1.75, "{poison} with scans {scans:04b}");
        }
    }
}

#[test]
fn adds_that_are_not_finite_combine_as_floats_do() {
    let (up, down) = (f64::INFINITY, f64::NEG_INFINITY);
    let cases: [&[f64]; 5] = [
        &[1.0, up, 2.0, up],
        &[down, 1.0],
        &[up, down],
        &[f64::NAN, 1.0],
        &[f64::MAX, f64::MAX, -1.0],
    ];
    for (amounts, scans) in cases.into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let snapshot = Snapshot::new();
        let (gauge, mut scanner) = (snapshot.gauge().unwrap(), snapshot.scanner().unwrap());
        for &amount in amounts {
            snapshot.writer().apply(&[gauge.add(amount)]);
            scans.then(|| scanner.scan());
        }
        // As text, in which all NaNs are equal.
        assert_eq!(scanner.scan().get(gauge).to_string(), amounts.iter().sum::<f64>().to_string());
    }
}

#[test]
fn a_set_reads_back_bit_for_bit() {
    let snapshot = Snapshot::new();
    let (gauge, mut scanner) = (snapshot.gauge().unwrap(), snapshot.scanner().unwrap());
    for value in [-0.0, f64::NAN, f64::NEG_INFINITY, 5e-324, f64::MAX] {
        snapshot.apply(&[gauge.set(value)]);
        for changed in [1, 0] {
            let view = scanner.scan();
            assert_eq!(view.get(gauge).to_bits(), value.to_bits());
            assert_eq!(view.changed().count(), changed);
        }
    }
}

#[test]
fn buckets_of_any_length_keep_apart_and_change_as_one_cell() {
    for snapshot in each_budget() {
        let mut scanner = snapshot.scanner().unwrap();
        for len in 0..45_u32 {
            let [before, buckets, after] =
                [(); 3].map(|()| snapshot.buckets(len as usize).unwrap());
            for index in 0..len {
                snapshot.apply(&[buckets.observe(index as usize, 0.5)]);
                snapshot.apply(&buckets.observe_many(index as usize, index.into(), 2.0));
            }
            let view = scanner.scan();
            let totals = view.get(buckets);
            assert!(totals.counts.iter().copied().eq(1..=len.into()), "{totals:?}");
            assert_eq!(totals.sum, 2.5 * f64::from(len));
            assert_eq!(totals.count(), u64::from(len * (len + 1) / 2));
            assert_eq!([before, after].map(|idle| view.get(idle).count()), [0, 0]);
            assert!(view.changed().eq((len > 0).then(|| buckets.id())));
        }
        let long = snapshot.buckets(40).unwrap();
        snapshot.apply(&[long.observe(39, 0.0)]);
        assert!(scanner.scan().changed().eq([long.id()]));
    }
}
