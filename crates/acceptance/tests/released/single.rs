//! `single-scanner`.

use std::fmt::Debug;
use std::sync::Arc;

use single_scanner::algorithm::{Algorithm, Rt, RtOpt, TOpt, Tuned};
use single_scanner::{CSnap, Error, Integer, Scanner, Snapshot, Value, Writer};

use crate::common::{cell_operations, handle, marker, unwind_safe};

fn generic<T: Integer + From<u8> + PartialEq + Debug, A: Algorithm>(
    algorithm: A,
) -> Result<(), Error> {
    let cells: Snapshot<T, A> = Snapshot::with_algorithm([1, 1].map(T::from), 2, algorithm)?;
    let (mut writer, mut scanner): (Writer<T, A>, Scanner<T, A>) =
        (cells.clone().writer()?, cells.scanner()?);
    cell_operations!(writer, T);
    let view: &[T] = scanner.scan();
    assert_eq!(view, [2, 1].map(T::from));
    assert_eq!([cells.len(), writer.len(), scanner.len(), cells.max_writers()], [2; 4]);
    assert!(!cells.is_empty() && !writer.is_empty() && !scanner.is_empty());
    handle(&(cells, writer, scanner));
    Ok(())
}

#[test]
fn every_marker() -> Result<(), Error> {
    const PACED: RtOpt = RtOpt::with_pace(1);
    macro_rules! each {
        ($($marker:expr),*) => {$(
            generic::<u64, _>(marker($marker))?;
            let cells = Snapshot::with_algorithm([Arc::new(1)], 1, $marker)?;
            unwind_safe(&(cells.writer()?, cells.scanner()?, cells));
        )*};
    }
    each!(Tuned, TOpt, Rt, RtOpt::default());
    generic::<i16, _>(PACED)
}

#[test]
fn the_default() -> Result<(), Error> {
    // The type of the literals is left to inference.
    let cells = Snapshot::new([0; 2], 1)?;
    let (mut writer, mut scanner): (Writer<_>, Scanner<_>) = (cells.writer()?, cells.scanner()?);
    writer.fetch_add(1, 3);
    writer.fetch_or(0, 1);
    assert_eq!(scanner.scan(), [1, 3]);
    Ok(())
}

fn csnap_of<T: Value>(value: T) -> Result<Vec<T>, Error> {
    let cells: CSnap<T> = CSnap::new([value.clone()])?;
    let before = cells.swap(0, value.clone());
    assert!(cells.compare_exchange(0, before, value).is_ok());
    Ok(cells.scan())
}

fn csnap_of_integers<T: Integer + From<u8> + PartialEq + Debug>() -> Result<CSnap<T>, Error> {
    let cells = CSnap::<T>::new([T::from(1)])?;
    cell_operations!(cells, T);
    Ok(cells.clone())
}

#[test]
fn csnap() -> Result<(), Error> {
    assert_eq!(csnap_of(Arc::new("a"))?, [Arc::new("a")]);
    let (cells, mut view) = (csnap_of_integers::<u32>()?, vec![7, 7]);
    cells.scan_into(&mut view);
    assert_eq!((view, cells.len(), cells.is_empty()), (vec![2], 1, false));
    handle(&cells);
    unwind_safe(&(cells, CSnap::new([Arc::new(1)])?));
    Ok(())
}
