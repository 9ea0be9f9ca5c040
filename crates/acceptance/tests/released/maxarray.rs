//! `maxarray-snapshot`.

use std::collections::HashSet;
use std::fmt::Debug;
use std::iter::FusedIterator;

use maxarray_snapshot::algorithm::{Algorithm, ReadWrite, Tuned};
use maxarray_snapshot::max_array::{BoundedMaxArray, Handle, MaxArray, Pair, Side};
use maxarray_snapshot::{Error, Iter, Scanner, Snapshot, View, Writer, reclaim};

use crate::common::{handle, marker, unwind_safe};

/// Only the constructors need `Clone`.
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
