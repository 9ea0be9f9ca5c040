//! `partial-snapshot`.

use std::fmt::Debug;
use std::sync::Arc;

use partial_snapshot::algorithm::{Algorithm, Full, LlSc, PerComponent, ReadWrite, Tuned};
use partial_snapshot::{Error, Scanner, Snapshot, Value, Writer};

use crate::common::{handle, marker, panics, signatures, unwind_safe};

fn generic<T: Value + PartialEq + Debug, A: Algorithm>(
    [old, new]: [T; 2],
    algorithm: A,
) -> Result<(), Error> {
    let cells: Snapshot<T, A> = Snapshot::with_algorithm(vec![old.clone(); 2], 2, algorithm)?;
    let (mut writer, mut scanner): (Writer<T, A>, Scanner<T, A>) =
        (cells.clone().writer()?, cells.scanner()?);
    let () = writer.store(1, new.clone());
    let view: &[T] = scanner.scan(&[1, 0]);
    assert_eq!(view, [new.clone(), old.clone()]);
    assert_eq!(scanner.scan_all(), [old, new]);
    assert_eq!([cells.len(), writer.len(), scanner.len(), cells.max_handles()], [2; 4]);
    assert!(!cells.is_empty() && !writer.is_empty() && !scanner.is_empty());
    handle(&(cells, writer, scanner));
    Ok(())
}

#[test]
fn every_marker() -> Result<(), Error> {
    macro_rules! each {
        ($($marker:expr),*) => {$(
            generic([1_u64, 2], marker($marker))?;
            let cells = Snapshot::with_algorithm([Arc::new(1)], 2, $marker)?;
            unwind_safe(&(cells.writer()?, cells.scanner()?, cells));
        )*};
    }
    each!(Tuned, ReadWrite, PerComponent, LlSc, Full);
    generic([1, 2].map(Arc::new), Tuned)
}

#[test]
fn the_default() -> Result<(), Error> {
    let cells: Snapshot<f32> = Snapshot::new([0.0], 2)?;
    let (mut writer, mut scanner): (Writer<_>, Scanner<_>) = (cells.writer()?, cells.scanner()?);
    writer.store(0, 1.0);
    assert!(scanner.scan(&[0])[0] > 0.5);
    Ok(())
}

// Since the second release.

#[test]
fn optional_cells() -> Result<(), Error> {
    macro_rules! each {
        ($($marker:expr),*) => {$(
            generic([None, Some(Arc::new(1))], $marker)?;
            generic([Some(Arc::new(1)), None], $marker)?;
        )*};
    }
    each!(Tuned, ReadWrite, PerComponent, LlSc, Full);
    Ok(())
}

// Since the third release.

fn loaded<T: Value, A: Algorithm>([old, new]: [T; 2], algorithm: A) -> Result<[T; 2], Error> {
    signatures! {
        Snapshot::load => fn(&Snapshot<T, A>, usize) -> T;
    }
    let cells = Snapshot::with_algorithm(vec![old; 2], 2, algorithm)?;
    // A load needs no handle, and none is free.
    let (mut writer, _scanner) = (cells.writer()?, cells.scanner()?);
    writer.store(1, new);
    assert!(panics(|| cells.load(2)));
    Ok([cells.load(0), cells.load(1)])
}

#[test]
fn loads() -> Result<(), Error> {
    macro_rules! each {
        ($($marker:expr),*) => {$(
            assert_eq!(loaded([1, 2], $marker)?, [1, 2]);
            assert_eq!(loaded([None, Some(Arc::new(1))], $marker)?, [None, Some(Arc::new(1))]);
        )*};
    }
    each!(Tuned, ReadWrite, PerComponent, LlSc, Full);
    Ok(())
}
