//! `counter-snapshot`.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Debug;
use std::sync::LazyLock;
use std::thread;

use counter_snapshot::{
    Cell, CellId, Change, Counter, Counters, Error, Maximum, Minimum, Number, Scanner, Snapshot,
    View, Writer,
};

use crate::common::{auto_traits, handle, panics, plain, signatures};

/// The types can be named, copied and printed without `Number`.
#[derive(Clone, Copy, Debug)]
struct Cells<T>(Counter<T>, Counters<T>, Maximum<T>, Minimum<T>);

fn cells<T: Number>(snapshot: &Snapshot) -> Result<Cells<T>, Error> {
    let (counter, run) = (snapshot.counter::<T>()?, snapshot.counters::<T>(3)?);
    Ok(Cells(counter, run, snapshot.maximum::<T>()?, snapshot.minimum::<T>()?))
}

fn twice<C: Cell>(view: View<'_>, cell: C) -> [C::Value; 2] {
    [view.get(cell), view.get::<C>(cell)]
}

fn implied<T: Copy + Debug + Default + PartialOrd + Send + Sync + 'static>() -> T {
    T::default()
}

fn generic<T: Number>([low, high, sum]: [T; 3]) -> Result<Cells<T>, Error> {
    signatures! {
        Snapshot::counter => fn(&Snapshot) -> Result<Counter<T>, Error>;
        Snapshot::counters => fn(&Snapshot, usize) -> Result<Counters<T>, Error>;
        Snapshot::maximum => fn(&Snapshot) -> Result<Maximum<T>, Error>;
        Snapshot::minimum => fn(&Snapshot) -> Result<Minimum<T>, Error>;
        Counter::add => fn(Counter<T>, T) -> Change;
        Counter::id => fn(Counter<T>) -> CellId;
        Counters::at => fn(Counters<T>, usize) -> Counter<T>;
        Counters::len => fn(Counters<T>) -> usize;
        Counters::is_empty => fn(Counters<T>) -> bool;
        Maximum::offer => fn(Maximum<T>, T) -> Change;
        Maximum::id => fn(Maximum<T>) -> CellId;
        Minimum::offer => fn(Minimum<T>, T) -> Change;
        Minimum::id => fn(Minimum<T>) -> CellId;
        View::get => fn(&View<'static>, Counter<T>) -> T;
        View::get => fn(&View<'static>, Maximum<T>) -> Option<T>;
        View::get => fn(&View<'static>, Minimum<T>) -> Option<T>;
        View::delta::<T> => fn(&View<'static>, Counter<T>) -> T;
    }
    let (snapshot, zero) = (Snapshot::new(), implied::<T>());
    let all @ Cells(counter, run, most, least) = cells::<T>(&snapshot)?;
    assert_eq!((snapshot.len(), run.len(), run.is_empty()), (8, 3, false));
    let mut scanner = snapshot.scanner()?;
    let view = scanner.scan();
    assert_eq!((view.get(counter), view.get(most), view.get(least)), (zero, None, None));

    let batch = |value| [counter.add(value), most.offer(value), least.offer(value)];
    snapshot.apply(&batch(low));
    assert_eq!(scanner.scan().delta(counter), low);
    snapshot.writer().apply(&batch(high));
    snapshot.apply(&[run.at(1).add(low), run.at(1).add(high)]);
    let view = scanner.scan();
    assert_eq!((twice(view, counter), view.delta(counter)), ([sum; 2], high));
    assert_eq!((twice(view, most), twice(view, least)), ([Some(high); 2], [Some(low); 2]));
    assert_eq!(run.iter().map(|cell| view.get(cell)).collect::<Vec<T>>(), [zero, sum, zero]);
    let changed: HashSet<CellId> = view.changed().collect();
    assert_eq!(changed, HashSet::from([counter.id(), run.at(1).id(), most.id()]));
    assert!(!changed.contains(&least.id()));
    handle(&all);
    Ok(all)
}

#[test]
fn every_number() -> Result<(), Error> {
    plain(generic([1_u64, 2, 3])?);
    plain(generic([-3_i64, 2, -1])?);
    plain(generic([-0.5_f64, 2.0, 1.5])?);
    Ok(())
}

#[test]
fn the_object_and_its_handles() -> Result<(), Error> {
    const MAX_CELLS: usize = Snapshot::MAX_CELLS;
    static SHARED: LazyLock<Snapshot> = LazyLock::new(Snapshot::new);
    signatures! {
        Snapshot::apply => fn(&Snapshot, &[Change]);
        Snapshot::writer => fn(&Snapshot) -> Writer;
        Snapshot::scanner => fn(&Snapshot) -> Result<Scanner, prims::Error>;
        Snapshot::len => fn(&Snapshot) -> usize;
        Snapshot::is_empty => fn(&Snapshot) -> bool;
        Writer::apply => fn(&mut Writer, &[Change]);
        Writer::reserve => fn(&mut Writer);
        Scanner::scan => fn(&mut Scanner) -> View<'_>;
    }
    assert_eq!(MAX_CELLS, 1 << 26);
    assert!(Snapshot::default().is_empty());

    let jobs: Counter<u64> = SHARED.clone().counter()?;
    let (change, mut writer) = (jobs.add(1), SHARED.writer());
    writer.reserve();
    writer.apply(&[]);
    SHARED.apply(&[]);
    // Counts outlast their writer and their thread.
    thread::spawn(move || writer.apply(&[change, change])).join().unwrap();
    thread::spawn(move || SHARED.apply(&Vec::from([change; 100]))).join().unwrap();
    assert_eq!(SHARED.scanner()?.scan().get(jobs), 102);

    // A delta runs from the previous scan of any scanner.
    SHARED.apply(&[change]);
    let mut scanner = SHARED.scanner()?;
    assert_eq!(scanner.scan().delta(jobs), 1);
    assert!(matches!(SHARED.scanner(), Err(Error::NoFreeHandle { role: "scanner", limit: 1 })));
    let too_many = SHARED.counters::<u64>(MAX_CELLS);
    assert!(matches!(too_many, Err(Error::TooLarge { limit: MAX_CELLS, .. })));
    assert_eq!((SHARED.len(), SHARED.is_empty()), (1, false));

    plain(change);
    handle(&change);
    plain(scanner.scan());
    let all = (SHARED.clone(), SHARED.writer(), scanner);
    handle(&all);
    auto_traits(&all);
    Ok(())
}

#[test]
fn handles_keep_the_object_alive() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    let (jobs, mut writer) = (snapshot.counter::<u64>()?, snapshot.writer());
    let mut scanner = snapshot.scanner()?;
    drop(snapshot);
    writer.apply(&[jobs.add(1)]);
    assert_eq!(scanner.scan().get(jobs), 1);
    Ok(())
}

#[test]
fn inference() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    // Each cell's type comes from its use.
    let (whole, float) = (snapshot.counter()?, snapshot.counter()?);
    let (run, most, least) = (snapshot.counters(2)?, snapshot.maximum()?, snapshot.minimum()?);
    snapshot.apply(&[whole.add(-2_i64), float.add(0.5), run.at(0).add(4_u64)]);
    snapshot.apply(&[most.offer(1.5), least.offer(-1_i64)]);

    // A method can be called on each result only if its type is known by then.
    let mut scanner = snapshot.scanner()?;
    let view = scanner.scan();
    assert_eq!([view.get(whole).abs(), view.delta(whole).abs()], [2; 2]);
    assert_eq!(view.get(run.at(0)).pow(2), 16);
    assert_eq!(view.get(least).map(i64::signum), Some(-1));
    assert_eq!(format!("{} {:?}", view.get(float), view.get(most)), "0.5 Some(1.5)");
    assert_eq!(run.iter().map(|cell| view.get(cell).count_ones()).max(), Some(1));
    Ok(())
}

fn covariant<'a, 'b: 'a>(view: View<'b>) -> View<'a> {
    view
}

/// It borrows the scanner, and not the view.
fn changed(view: View<'_>) -> impl Iterator<Item = CellId> {
    view.changed()
}

/// It borrows nothing.
fn members<T: Number>(
    run: Counters<T>,
) -> impl ExactSizeIterator<Item = Counter<T>> + DoubleEndedIterator + Send + Sync + 'static {
    run.iter()
}

#[test]
fn runs_and_ids() -> Result<(), Error> {
    let (snapshot, other) = (Snapshot::new(), Snapshot::new());
    let (run, foreign) = (snapshot.counters::<i64>(1000)?, other.counter::<i64>()?);
    assert!(snapshot.counters::<u64>(0)?.is_empty() && panics(|| run.at(1000)));
    assert_eq!(members(run).next_back().map(Counter::id), Some(run.at(999).id()));
    let ids: BTreeSet<CellId> = members(run).chain([foreign]).map(Counter::id).collect();
    assert_eq!((ids.len(), members(run).len()), (1001, 1000));
    plain(foreign.id());
    handle(&foreign.id());
    auto_traits(&run.iter());

    // Changes that cancel out do not count.
    snapshot.apply(&[run.at(0).add(1), run.at(999).add(1), run.at(0).add(-1)]);
    let mut scanner = snapshot.scanner()?;
    let view = covariant(scanner.scan());
    assert_eq!(changed(view).collect::<Vec<_>>(), [run.at(999).id()]);
    let Cells(late, _, most, _) = cells::<u64>(&snapshot)?;
    assert_eq!((view.get(late), view.delta(late), view.get(most)), (0, 0, None));
    assert!(panics(|| view.get(foreign)) && panics(|| view.delta(foreign)));
    auto_traits(&view.changed());

    let mixed = [run.at(0).add(1), foreign.add(1)];
    assert!(panics(|| snapshot.apply(&mixed)) && panics(|| snapshot.writer().apply(&mixed)));
    assert_eq!(scanner.scan().changed().count(), 0);
    Ok(())
}

#[test]
fn arithmetic() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    let (Cells(whole, _, top, bottom), Cells(sum, _, most, least)) =
        (cells::<u64>(&snapshot)?, cells::<f64>(&snapshot)?);
    let mut scanner = snapshot.scanner()?;
    snapshot.apply(&[whole.add(u64::MAX), whole.add(3), top.offer(0), bottom.offer(u64::MAX)]);
    snapshot.apply(&[sum.add(f64::INFINITY), most.offer(f64::NAN), least.offer(f64::NAN)]);
    let view = scanner.scan();
    assert_eq!((view.get(whole), view.get(top), view.get(bottom)), (2, Some(0), Some(u64::MAX)));
    assert_eq!((view.get(most), view.get(least)), (None, None));

    snapshot.apply(&[sum.add(1.0), most.offer(-0.0), most.offer(0.0)]);
    snapshot.apply(&[least.offer(0.0), least.offer(-0.0)]);
    let view = scanner.scan();
    assert_eq!((view.get(sum), view.delta(sum)), (f64::INFINITY, 0.0));
    assert_eq!(format!("{:?}", [view.get(most), view.get(least)]), "[Some(0.0), Some(-0.0)]");
    Ok(())
}
