//! `maxarray-snapshot`.

use std::collections::HashSet;
use std::fmt::Debug;
use std::iter::FusedIterator;

use maxarray_snapshot::algorithm::{Algorithm, Preallocated, ReadWrite, Tuned};
use maxarray_snapshot::max_array::{BoundedMaxArray, Handle, MaxArray, Pair, Side};
use maxarray_snapshot::{Error, Iter, Scanner, Snapshot, View, Writer, reclaim};

use crate::common::{auto_traits, handle, marker, panics, plain, signatures, unwind_safe};

/// It does not need `Clone`.
fn write_and_scan<T: Send + Sync + 'static, A: Algorithm>(
    cells: &Snapshot<T, A>,
    value: T,
) -> Result<View<T>, Error> {
    let (mut writer, mut scanner): (Writer<T, A>, Scanner<T, A>) =
        (cells.clone().writer(1)?, cells.scanner());
    let () = writer.store(value);
    assert_eq!([cells.len(), scanner.len(), writer.index() + 1], [2; 3]);
    assert!(!cells.is_empty() && !scanner.is_empty());
    let view = scanner.scan().clone();
    handle(&(cells.clone(), writer, scanner));
    Ok(view)
}

#[test]
fn every_marker() -> Result<(), Error> {
    macro_rules! each {
        ($($marker:expr),*) => {$(
            let cells = Snapshot::with_algorithm(["a", "b"], marker($marker))?;
            assert_eq!(write_and_scan(&cells, "c")?.to_vec(), ["a", "c"]);
            unwind_safe(&(cells.writer(0)?, cells.scanner(), cells));
        )*};
    }
    each!(Tuned, ReadWrite);
    reclaim();
    Ok(())
}

fn covariant<'a>(
    view: &'a View<&'static str>,
    iter: Iter<'a, &'static str>,
) -> (&'a View<&'a str>, Iter<'a, &'a str>) {
    (view, iter)
}

fn iterator(
    iter: &(impl ExactSizeIterator + FusedIterator + Clone + Debug + Send + Sync),
) -> usize {
    iter.len()
}

fn equal<T: Eq + Debug>(a: &T, b: &T) {
    assert_eq!(a, b);
}

#[test]
fn a_view() -> Result<(), Error> {
    let cells: Snapshot<&str> = Snapshot::new(["a", "b"])?;
    let (_, mut scanner): (Writer<_>, Scanner<_>) = (cells.writer(0)?, cells.scanner());
    let view = scanner.scan();
    assert_eq!((view[0], view.get(1), view.get(2)), ("a", Some(&"b"), None));
    assert_eq!((view.len(), view.is_empty(), iterator(&view.iter())), (2, false, 2));
    equal(&view, &scanner.scan());
    let (shorter, mut iter) = covariant(&view, (&view).into_iter());
    assert_eq!(iter.next(), shorter.get(0));
    unwind_safe(&iter);
    unwind_safe(&view);
    handle(&view);
    // An iterator's borrow ends with its last use.
    drop(view);
    Ok(())
}

#[test]
fn max_arrays() -> Result<(), Error> {
    let bounded = BoundedMaxArray::new(9_u64);
    bounded.clone().update(Side::Left, 9)?;
    assert_eq!((bounded.scan(), bounded.max_value()), (Pair { left: 9, right: 0 }, 9));

    let array = MaxArray::new(2_usize, 3_usize)?;
    let mut caller: Handle = array.clone().handle()?;
    caller.update(Side::Right, 3)?;
    assert_eq!((caller.scan().right, array.max_handles(), array.max_increment()), (3, 2, 3));
    let all = (bounded, array, caller);
    handle(&all);
    unwind_safe(&all);

    let (side, pair) = (Side::Left, marker(Pair::default()));
    let (Side::Left | Side::Right) = side;
    assert_eq!(HashSet::from([(side, pair), (side, pair)]).len(), 1);
    Ok(())
}

// Since the second release.

fn backwards<T>(view: &View<T>) -> Vec<&T> {
    view.iter().rev().collect()
}

#[test]
fn a_view_from_either_end() -> Result<(), Error> {
    let view = Snapshot::new([1, 2, 3])?.scanner().scan();
    assert_eq!(backwards(&view), [&3, &2, &1]);
    let mut iter = view.iter();
    assert_eq!((iter.next_back(), iter.next(), iter.len()), (Some(&3), Some(&1), 1));
    Ok(())
}

// Since the third release.

/// Nothing needs `Clone`, and a scan needs no handle.
fn without_clone<T: Send + Sync + 'static, A: Algorithm>(
    [first, old, new]: [T; 3],
    algorithm: A,
) -> Result<View<T>, Error> {
    signatures! {
        Snapshot::new => fn(Vec<T>) -> Result<Snapshot<T>, Error>;
        Snapshot::scan => fn(&Snapshot<T, A>) -> View<T>;
    }
    let cells = Snapshot::with_algorithm([first, old], algorithm)?;
    let before = cells.scan();
    assert!(same(&before, &before.clone()));
    write_and_scan(&cells, new)?;
    assert!(!same(&before, &cells.scan()));
    Ok(cells.scan())
}

fn same<T>(one: &View<T>, other: &View<T>) -> bool {
    signatures! {
        View::ptr_eq => fn(&View<T>, &View<T>) -> bool;
    }
    one.ptr_eq(other)
}

#[test]
fn scans_without_a_handle() -> Result<(), Error> {
    let values = || ["a", "b", "c"];
    assert_eq!(without_clone(values(), Tuned)?.to_vec(), ["a", "c"]);
    assert_eq!(without_clone(values(), ReadWrite)?.to_vec(), ["a", "c"]);
    assert_eq!(without_clone(values(), Preallocated::for_stores(1))?.to_vec(), ["a", "c"]);
    let cells = Snapshot::new(values())?;
    assert!(cells.scan().ptr_eq(&cells.scan()));
    Ok(())
}

#[test]
fn preallocated() -> Result<(), Error> {
    const ONCE: Preallocated = Preallocated::for_stores(1_usize);
    const STORES: usize = Preallocated::max_stores(ONCE);
    assert_eq!((STORES, marker(Preallocated::default()).max_stores()), (1, 100));
    plain(ONCE);

    let cells = Snapshot::with_algorithm([0, 0], ONCE)?;
    cells.writer(0)?.store(1);
    let mut writer = cells.writer(0)?;
    assert!(panics(|| writer.store(2)));
    cells.writer(1)?.store(3);
    assert_eq!(cells.scan().to_vec(), [1, 3]);
    auto_traits(&(writer, cells.scanner(), cells));

    let none = Snapshot::with_algorithm([0], Preallocated::for_stores(0));
    assert!(matches!(none, Err(Error::TooSmall { given: 0, limit: 1, .. })));
    let wide = Snapshot::with_algorithm([0; 33], ONCE);
    assert!(matches!(wide, Err(Error::TooLarge { given: 33, limit: 32, .. })));
    Ok(())
}
