//! `counter-snapshot`'s gauges, buckets, owned cells and budget, since the third release.

use std::collections::HashSet;
use std::thread;

use counter_snapshot::{
    BucketTotals, Buckets, Cell, CellId, Change, Counter, Error, Gauge, Number, Ownable, Owned,
    Snapshot, View,
};

use crate::common::{auto_traits, handle, panics, plain, signatures};

/// A gauge can be named, copied and printed without `Number`.
#[derive(Clone, Copy, Debug)]
struct Level<T>(Gauge<T>);

/// An owner can be named, printed and followed without `Ownable`.
#[derive(Debug)]
struct Owner<C>(Owned<C>);

fn followed<C>(owner: &Owner<C>) -> &C {
    &owner.0
}

/// `Ownable` implies `Cell`, and so `Copy`.
fn fresh<C: Ownable>(snapshot: &Snapshot) -> Result<(Owner<C>, <C as Cell>::Value), Error> {
    signatures! {
        Snapshot::owned::<C> => fn(&Snapshot) -> Result<Owned<C>, Error>;
    }
    let owner = Owner(snapshot.owned()?);
    let value = snapshot.scanner()?.scan().get(*followed(&owner));
    Ok((owner, value))
}

fn gauge<T: Number>([one, two, three]: [T; 3], budget: usize) -> Result<Level<T>, Error> {
    signatures! {
        Snapshot::with_budget => fn(usize) -> Snapshot;
        Snapshot::gauge::<T> => fn(&Snapshot) -> Result<Gauge<T>, Error>;
        Gauge::set => fn(Gauge<T>, T) -> Change;
        Gauge::add => fn(Gauge<T>, T) -> Change;
        Gauge::sub => fn(Gauge<T>, T) -> Change;
        Gauge::id => fn(Gauge<T>) -> CellId;
        View::get => fn(&View<'static>, Gauge<T>) -> T;
    }
    let snapshot = Snapshot::with_budget(budget);
    let level @ Level(gauge) = Level(snapshot.gauge()?);
    let mut scanner = snapshot.scanner()?;
    assert_eq!(scanner.scan().get(gauge), T::default());
    // The changes of a batch take effect in order.
    snapshot.apply(&[gauge.add(three), gauge.set(one), gauge.add(two)]);
    assert_eq!(scanner.scan().get(gauge), three);
    snapshot.writer().apply(&[gauge.sub(one)]);
    let view = scanner.scan();
    assert_eq!((view.get(gauge), view.changed().collect()), (two, vec![gauge.id()]));
    handle(&level);
    Ok(level)
}

#[test]
fn gauges_under_any_budget() -> Result<(), Error> {
    for budget in [0, 64 << 20, usize::MAX] {
        plain(gauge([1_u64, 2, 3], budget)?);
        plain(gauge([-1_i64, -2, -3], budget)?);
        plain(gauge([0.5_f64, 1.0, 1.5], budget)?);
    }
    Ok(())
}

#[test]
fn buckets() -> Result<(), Error> {
    signatures! {
        Snapshot::buckets => fn(&Snapshot, usize) -> Result<Buckets, Error>;
        Buckets::observe => fn(Buckets, usize, f64) -> Change;
        Buckets::observe_many => fn(Buckets, usize, u64, f64) -> [Change; 2];
        Buckets::len => fn(Buckets) -> usize;
        Buckets::is_empty => fn(Buckets) -> bool;
        Buckets::id => fn(Buckets) -> CellId;
        View::get => fn(&View<'static>, Buckets) -> BucketTotals;
        BucketTotals::count => fn(&BucketTotals) -> u64;
    }
    let snapshot = Snapshot::new();
    let (time, mut scanner) = (snapshot.buckets(3)?, snapshot.scanner()?);
    assert_eq!((time.len(), time.is_empty()), (3, false));
    snapshot.apply(&[time.observe(0, 0.5)]);
    snapshot.apply(&time.observe_many(2, 4, 10.0));
    let view = scanner.scan();
    assert_eq!(view.changed().collect::<Vec<_>>(), [time.id()]);

    let totals = view.get(time);
    let BucketTotals { counts, sum, .. } = totals.clone();
    // The counts are not cumulative.
    assert_eq!((counts, sum, totals.count()), (vec![1_u64, 0, 4], 10.5_f64, 5));
    assert_ne!(totals, BucketTotals::default());
    assert!(panics(|| time.observe(3, 0.0)) && panics(|| time.observe_many(3, 1, 0.0)));
    assert!(matches!(snapshot.buckets(usize::MAX), Err(Error::TooLarge { .. })));
    plain(time);
    handle(&(time, totals.clone()));
    auto_traits(&totals);
    Ok(())
}

type Owners<T> = (Owned<Counter<T>>, Owned<Gauge<T>>);

fn owned<T: Number>(amount: T) -> Result<Owners<T>, Error> {
    let snapshot = Snapshot::new();
    let mut ids = HashSet::new();
    // A cell starts at zero, with an id of its own, even in the place of one that was dropped.
    for _ in 0..3 {
        let (Owner(counter), count) = fresh::<Counter<T>>(&snapshot)?;
        let (Owner(gauge), level) = fresh::<Gauge<T>>(&snapshot)?;
        assert_eq!([count, level], [T::default(); 2]);
        assert!(ids.insert(counter.id()) && ids.insert(gauge.id()));
        snapshot.apply(&[counter.add(amount), gauge.set(amount)]);
        let mut scanner = snapshot.scanner()?;
        let view = scanner.scan();
        assert_eq!([view.get(*counter), view.delta(*counter), view.get(*gauge)], [amount; 3]);
    }
    let all = (snapshot.owned()?, snapshot.owned()?);
    handle(&all);
    Ok(all)
}

#[test]
fn owned_cells() -> Result<(), Error> {
    signatures! {
        Snapshot::owned_buckets => fn(&Snapshot, usize) -> Result<Owned<Buckets>, Error>;
    }
    auto_traits(&(owned(1_u64)?, owned(-1_i64)?, owned(0.5_f64)?));

    let snapshot = Snapshot::new();
    let time = Owner(snapshot.owned_buckets(2)?);
    snapshot.apply(&[followed(&time).observe(1, 0.5)]);
    assert_eq!(snapshot.scanner()?.scan().get(*time.0).counts, [0, 1]);
    handle(&time);
    auto_traits(&time);
    // An owner may outlive the object's other handles, on any thread.
    drop(snapshot);
    thread::spawn(move || drop(time)).join().unwrap();
    Ok(())
}

#[test]
fn inference() -> Result<(), Error> {
    let snapshot = Snapshot::with_budget(1 << 20);
    // Each cell's type comes from its use.
    let (whole, float) = (snapshot.gauge()?, snapshot.gauge()?);
    let (owned, time): (Owned<Gauge<_>>, _) = (snapshot.owned()?, snapshot.buckets(1)?);
    snapshot.apply(&[whole.set(-2_i64), float.add(0.5), owned.sub(1_u64)]);
    snapshot.apply(&[time.observe(0, 2.into())]);

    let mut scanner = snapshot.scanner()?;
    let view = scanner.scan();
    assert_eq!((view.get(whole).abs(), view.get(*owned).count_ones()), (2, 64));
    assert_eq!(format!("{} {}", view.get(float), view.get(time).sum.abs()), "0.5 2");
    Ok(())
}
