//! `f-snapshot`.

use std::sync::Arc;

use f_snapshot::algorithm::{Algorithm, BoundedFlags, SnapshotOfFlags, Tuned};
use f_snapshot::{Error, Fold, Inline, Integer, Number, Scanner, Snapshot, Value, Writer, combine};

use crate::common::{auto_traits, handle, marker, panics, plain, signatures, unwind_safe};

fn generic<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm>(
    [old, new]: [T; 2],
    function: impl Fn(&[T]) -> D + Send + Sync + 'static,
    algorithm: A,
) -> Result<D, Error> {
    let cells: Snapshot<T, D, A> = Snapshot::with_algorithm(vec![old; 2], 2, function, algorithm)?;
    let (mut writer, mut scanner): (Writer<T, D, A>, Scanner<T, D, A>) =
        (cells.clone().writer(1)?, cells.scanner()?);
    let () = writer.store(new);
    assert_eq!([cells.len(), cells.max_scanners(), writer.index() + 1], [2; 3]);
    assert!(!cells.is_empty());
    let answer = scanner.scan();
    handle(&(cells, writer, scanner));
    Ok(answer)
}

#[test]
fn every_marker() -> Result<(), Error> {
    let joined = |cells: &[&str]| Arc::new(cells.concat());
    assert_eq!(*generic(["a", "b"], joined, marker(Tuned))?, "ab");
    assert_eq!(*generic(["a", "b"], joined, marker(BoundedFlags))?, "ab");
    Ok(())
}

#[test]
fn the_default() -> Result<(), Error> {
    // A closure that is not unwind safe.
    let add: Box<dyn Fn(u8, u8) -> u8 + Send + Sync> = Box::new(|a, b| a + b);
    let sum: Snapshot<u8, u8> = Snapshot::new([1, 2], 1, move |cells| add(cells[0], cells[1]))?;
    let (mut writer, mut scanner): (Writer<_, _>, Scanner<_, _>) = (sum.writer(0)?, sum.scanner()?);
    writer.store(5);
    assert_eq!(scanner.scan(), 7);
    handle(&(sum, writer, scanner));
    Ok(())
}

// Since the second release.

fn unwind_safe_with<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm>(
    cells: &Snapshot<T, D, A>,
) -> Result<(usize, bool), Error> {
    fn safe(_: &(impl std::panic::UnwindSafe + std::panic::RefUnwindSafe)) {}
    let scanner = cells.scanner()?;
    let size = (scanner.len(), scanner.is_empty());
    safe(&(cells.clone(), cells.writer(0)?, scanner));
    Ok(size)
}

#[test]
fn unwind_safety_and_optional_answers() -> Result<(), Error> {
    let found = |cells: &[u8]| cells.iter().copied().find(|&cell| cell > 0).map(Arc::new);
    assert_eq!(generic([0, 1], found, Tuned)?, Some(Arc::new(1)));
    assert_eq!(generic([0, 0], found, BoundedFlags)?, None);
    macro_rules! each {
        ($($marker:expr),*) => {$(
            let cells = Snapshot::with_algorithm([0, 1], 1, found, $marker)?;
            assert_eq!(unwind_safe_with(&cells)?, (2, false));
            unwind_safe(&(cells.writer(0)?, cells.scanner()?, cells));
        )*};
    }
    each!(Tuned, BoundedFlags);
    Ok(())
}

fn fold<T: Value + Copy>(
    [old, new]: [T; 2],
    combine: impl Fn(T, T) -> T + Send + Sync + 'static,
) -> Result<T, Error> {
    signatures! {
        Fold::store => fn(&Fold<T>, usize, T);
        Fold::scan => fn(&Fold<T>) -> T;
        Fold::len => fn(&Fold<T>) -> usize;
        Fold::is_empty => fn(&Fold<T>) -> bool;
    }
    let cells: Fold<T> = Fold::new((0..20).map(|_| old), combine)?;
    cells.clone().store(19, new);
    assert_eq!((cells.len(), cells.is_empty()), (20, false));
    assert!(panics(|| cells.store(20, new)));
    handle(&cells);
    unwind_safe(&cells);
    Ok(cells.scan())
}

fn sum<T: Number>(values: [T; 2]) -> Result<T, Error> {
    fold(values, combine::Sum)
}

fn extremes<T: Number + PartialOrd>(values: [T; 2]) -> Result<Vec<T>, Error> {
    Ok(vec![fold(values, combine::Min)?, fold(values, combine::Max::<T>)?])
}

#[test]
fn folds() -> Result<(), Error> {
    assert_eq!((sum([1, 5])?, sum([1_u8, 255])?, sum([0.5, 1.0])?), (24, 18, 10.5));
    assert_eq!(extremes([3, -4])?, [-4, 3]);
    assert_eq!(extremes([f32::NAN, 2.0])?, [2.0, 2.0]);
    assert!(fold([false, true], |a, b| a | b)?);
    // The first argument comes from the lower cells.
    assert_eq!(fold([[1_u8; 2], [2; 2]].map(Inline), |a, b| Inline([a[0], b[1]]))?.0, [1, 2]);
    assert_eq!((combine::Min(1, 2), combine::Max(1, 2), combine::Sum(1, 2)), (1, 2, 3));

    // The type of the literals is left to inference.
    let least = Fold::new([4, 2], combine::Min)?;
    assert_eq!(least.scan(), 2);
    auto_traits(&least);
    let empty = Fold::<u8>::new([], combine::Sum);
    assert!(matches!(empty, Err(Error::TooSmall { given: 0, limit: 1, .. })));
    Ok(())
}

// Since the third release.

#[test]
fn the_papers_own_scan() -> Result<(), Error> {
    let joined = |cells: &[&str]| Arc::new(cells.concat());
    assert_eq!(*generic(["a", "b"], joined, marker(SnapshotOfFlags))?, "ab");
    let cells = Snapshot::with_algorithm(["a"], 1, joined, SnapshotOfFlags)?;
    auto_traits(&(cells.writer(0)?, cells.scanner()?, cells));
    plain(SnapshotOfFlags);
    Ok(())
}

/// Returns the cell's initial value, and what a second writer finds after the first has stored.
fn latest<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm>(
    [old, new]: [T; 2],
    answer: D,
    algorithm: A,
) -> Result<[T; 2], Error> {
    signatures! {
        Writer::latest => fn(&Writer<T, D, A>) -> &T;
    }
    let cells = Snapshot::with_algorithm([old], 1, move |_| answer.clone(), algorithm)?;
    let initial = cells.writer(0)?.latest().clone();
    cells.writer(0)?.store(new);
    Ok([initial, cells.writer(0)?.latest().clone()])
}

#[test]
fn a_writers_latest() -> Result<(), Error> {
    assert_eq!(latest(["a", "b"], 0, Tuned)?, ["a", "b"]);
    assert_eq!(latest(["a", "b"], 0, BoundedFlags)?, ["a", "b"]);
    assert_eq!(latest(["a", "b"], 0, SnapshotOfFlags)?, ["a", "b"]);
    Ok(())
}

fn load<T: Value + Copy>(cells: &Fold<T>, index: usize) -> T {
    signatures! {
        Fold::load => fn(&Fold<T>, usize) -> T;
    }
    cells.load(index)
}

/// Offers `value` to both cells, as a maximum to the first and as a minimum to the second.
fn offered<T: Integer>(cells: &Fold<T>, value: T) -> [T; 3] {
    signatures! {
        Fold::store_max => fn(&Fold<T>, usize, T);
        Fold::store_min => fn(&Fold<T>, usize, T);
    }
    cells.store_max(0, value);
    cells.store_min(1, value);
    [load(cells, 0), load(cells, 1), cells.scan()]
}

#[test]
fn a_folds_cells() -> Result<(), Error> {
    fn same(integer: impl prims::Integer) -> impl Integer {
        integer
    }
    same(0_u8);

    // The type of the literals is left to inference.
    let cells = Fold::new([5, 5], combine::Sum)?;
    assert_eq!([offered(&cells, 7), offered(&cells, -1)], [[7, 5, 12], [7, -1, 6]]);
    cells.store_max(1, 0);
    assert!(panics(|| cells.load(2)));
    assert!(panics(|| cells.store_max(2, 0)) && panics(|| cells.store_min(2, 0)));
    assert!(!load(&Fold::new([true, false], |a, b| a | b)?, 1));
    Ok(())
}
