//! Cells that come and go.
#![expect(clippy::float_cmp, reason = "the results are exact")]

use counter_snapshot::{Counter, Gauge, Owned, Snapshot};
use testkit::alloc::measure;

use crate::each_budget;

#[test]
fn a_million_cells_that_come_and_go_hold_what_one_does() {
    let snapshot = Snapshot::new();
    let mut writer = snapshot.writer();
    let mut one_of_each = || {
        let count: Owned<Counter<u64>> = snapshot.owned().unwrap();
        let level: Owned<Gauge<f64>> = snapshot.owned().unwrap();
        let [short, long] = [5, 20].map(|len| snapshot.owned_buckets(len).unwrap());
        writer.apply(&[count.add(1), level.set(1.0), short.observe(4, 1.0), long.observe(19, 1.0)]);
    };
    one_of_each();
    let (len, rounds) = (snapshot.len(), 250_000 / testkit::slowdown());
    let ((), usage) = measure(|| (0..rounds).for_each(|_| one_of_each()));
    assert_eq!((usage.allocations, snapshot.len()), (0, len));
}

/// Each cell ends with the value that the next gets, so that only its life tells them apart.
#[test]
fn a_reused_cell_starts_at_zero_and_a_stale_name_is_harmless() {
    for (snapshot, scans_between) in each_budget().into_iter().zip([true, false, true]) {
        let (mut scanner, mut other) = (snapshot.scanner().unwrap(), snapshot.writer());
        let (batches, mut stale) = (snapshot.counter::<u64>().unwrap(), Vec::new());
        let mut names = Vec::new();
        for round in 1..=4 {
            let count: Owned<Counter<f64>> = snapshot.owned().unwrap();
            let level: Owned<Gauge<i64>> = snapshot.owned().unwrap();
            let waits = snapshot.owned_buckets(20).unwrap();
            if scans_between {
                let view = scanner.scan();
                assert_eq!((view.get(*count), view.get(*level)), (0.0, 0));
                assert_eq!(view.get(*waits).count(), 0);
            }
            let fresh = [count.add(5.0), level.add(7), waits.observe(19, 2.0), batches.add(1)];
            snapshot.apply(&[&stale[..], &fresh, &stale].concat());
            other.apply(&stale);
            snapshot.apply(&stale);

            let view = scanner.scan();
            assert_eq!((view.get(*count), view.delta(*count), view.get(*level)), (5.0, 5.0, 7));
            let totals = view.get(*waits);
            assert_eq!((totals.count(), totals.sum, view.get(batches)), (1, 2.0, round));
            for id in [count.id(), level.id(), waits.id()] {
                assert_eq!(view.changed().filter(|&changed| changed == id).count(), 1);
                assert!(!names.contains(&id));
                names.push(id);
            }
            stale = vec![count.add(100.0), level.set(100), waits.observe(0, 100.0), level.add(1)];
        }
    }
}

/// The batch that begins the second life stamps the word as it zeroes it.
#[test]
fn a_reused_float_adds_up_as_a_float() {
    let snapshot = Snapshot::new();
    let (mut writers, mut scanner) =
        ([snapshot.writer(), snapshot.writer()], snapshot.scanner().unwrap());
    for _life in 0..2 {
        let sum: Owned<Counter<f64>> = snapshot.owned().unwrap();
        for writer in &mut writers {
            writer.apply(&[sum.add(1.5)]);
        }
        assert_eq!(scanner.scan().get(*sum), 3.0);
    }
}

#[test]
fn a_stale_name_never_shows_the_next_cell() {
    let snapshot = Snapshot::new();
    let stale = *snapshot.owned::<Counter<u64>>().unwrap();
    let next = snapshot.owned::<Counter<u64>>().unwrap();
    snapshot.apply(&[next.add(5)]);
    let readers = snapshot.scanner().unwrap().share();
    assert_eq!((readers.get(stale), readers.moment().get(stale), readers.get(*next)), (0, 0, 5));
}

#[test]
fn counters_fill_the_gaps_between_blocks_of_slots() {
    let snapshot = Snapshot::new();
    let pairs: Vec<_> = (0..32)
        .map(|_| (snapshot.counter::<u64>().unwrap(), snapshot.buckets(14).unwrap()))
        .collect();
    assert_eq!(snapshot.len(), 32 + 32 * 16);
    for (&(counter, buckets), amount) in pairs.iter().zip(1..) {
        snapshot.apply(&[counter.add(amount), buckets.observe(0, 1.0)]);
    }
    let moment = snapshot.scanner().unwrap().share().moment();
    for (&(counter, buckets), amount) in pairs.iter().zip(1..) {
        assert_eq!((moment.get(counter), moment.get(buckets).count()), (amount, 1));
    }
}
