//! Float gauges beside a set that stalls at each of its steps. The other models use only small whole
//! numbers, which never round.
#![expect(clippy::float_cmp, reason = "the results are exact")]

use std::cell::RefCell;
use std::rc::Rc;

use counter_snapshot::{Gauge, Owned, Snapshot};
use testkit::model::{count, interrupt};

/// The steps of a thread's first set.
fn steps_of_a_set() -> u64 {
    let snapshot = Snapshot::new();
    let set = snapshot.gauge().unwrap().set(1.0);
    count(|| snapshot.apply_as(0, &[set])).1.steps()
}

/// The late set replaces the infinity, although the copy that added it never learns of that set.
#[test]
fn adds_count_after_a_late_set_has_healed_an_infinity() {
    let mut late = 0;
    for step in 0..steps_of_a_set() {
        let snapshot = Snapshot::new();
        let (gauge, readers) = (snapshot.gauge().unwrap(), snapshot.scanner().unwrap().share());
        let (other, scanner) = (snapshot.clone(), readers.clone());
        let meanwhile = move || {
            other.apply_as(1, &[gauge.set(0.0)]);
            other.apply_as(1, &[gauge.add(f64::INFINITY)]);
            assert_eq!(scanner.moment().get(gauge), f64::INFINITY);
        };
        interrupt(step, meanwhile, || snapshot.apply_as(0, &[gauge.set(5.0)]));

        let (mut expected, cost) = count(|| readers.moment().get(gauge));
        late += cost.marked("took a late set");
        for amount in [1.0, 0.5, f64::INFINITY] {
            snapshot.apply_as(1, &[gauge.add(amount)]);
            expected += amount;
            assert_eq!([readers.get(gauge), readers.moment().get(gauge)], [expected; 2]);
        }
    }
    assert!(late > 0);
}

/// If the stale set were recorded, the last add would close the first two, and round them.
#[test]
fn a_stale_set_never_rounds_the_next_life() {
    for step in 0..steps_of_a_set() {
        let snapshot = Snapshot::new();
        let first: Owned<Gauge<f64>> = snapshot.owned().unwrap();
        let (stale, slot) = (first.set(1.0), Rc::new(RefCell::new(Some(first))));
        let (other, reused) = (snapshot.clone(), slot.clone());
        let meanwhile = move || {
            drop(reused.take());
            let next: Owned<Gauge<f64>> = other.owned().unwrap();
            other.apply_as(1, &[next.add(1e16), next.add(1.0)]);
            reused.replace(Some(next));
        };
        interrupt(step, meanwhile, || snapshot.apply_as(0, &[stale]));

        let next = slot.take().unwrap();
        snapshot.apply_as(1, &[next.sub(1e16)]);
        assert_eq!(snapshot.scanner().unwrap().scan().get(*next), 1.0);
    }
}
