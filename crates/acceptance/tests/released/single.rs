//! `single-scanner`.

use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

use single_scanner::algorithm::{Algorithm, CSnapAlgorithm, Clearing, Rt, RtOpt, TOpt, Tuned};
use single_scanner::{Bits, CSnap, Error, Integer, Number, Scanner, Snapshot, Value, Writer};

use crate::common::{cell_operations, handle, later_operations, marker, panics, unwind_safe};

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

// Since the second release.

#[test]
fn updates_floats_and_options() -> Result<(), Error> {
    later_operations!(
        Algorithm,
        Writer<T, A>,
        |value, algorithm| Snapshot::with_algorithm([value], 1, algorithm)?.writer()?,
        Tuned, TOpt, Rt, RtOpt::default()
    );
    later_operations!(
        CSnapAlgorithm,
        CSnap<T, A>,
        |value, algorithm| CSnap::with_algorithm([value], algorithm)?,
        Tuned, Clearing
    );

    // The type of the literals is left to inference.
    let cells = Snapshot::new([0.5], 1)?;
    cells.writer()?.fetch_add(0, 1.0);
    cells.writer()?.update(0, |value| value * 2.0);
    assert_eq!(cells.scanner()?.scan(), [3.0]);
    let cells = Snapshot::new([None, Some(Arc::new(1))], 1)?;
    assert_eq!(cells.scanner()?.scan(), [None, Some(Arc::new(1))]);
    Ok(())
}

fn csnap_with<T: Value, A: CSnapAlgorithm>(value: T) -> Result<Vec<T>, Error> {
    let algorithm = A::default();
    let cells: CSnap<T, A> = CSnap::with_algorithm([value], algorithm)?;
    let mut view: Vec<T> = cells.clone().scan();
    let () = cells.scan_into(&mut view);
    assert_eq!((cells.len(), cells.is_empty()), (1, false));
    handle(&(cells, algorithm));
    Ok(view)
}

#[test]
fn every_csnap_marker() -> Result<(), Error> {
    assert_eq!((csnap_with::<_, Tuned>(1)?, csnap_with::<_, Clearing>(2)?), (vec![1], vec![2]));
    let cells = CSnap::with_algorithm([1_i32], marker(Clearing))?;
    cell_operations!(cells, i32);
    // Operations need only a shared reference.
    assert_eq!(CSnap::update(&cells, 0, |value| value + 1), 2);
    assert_eq!(CSnap::try_update(&cells, 0, |_| None), Err(3));
    let default: CSnap<u8> = CSnap::with_algorithm([1], Tuned)?;
    unwind_safe(&(cells, default, Clearing));
    Ok(())
}

// Since the third release.

/// Peeks at `$cells`, which holds `$value`, and at `$options`, which holds it and then `None`. The
/// closure is called once, and neither it nor its result has to be `Send` or `'static`.
macro_rules! peeks {
    ($cells:expr, $options:expr, $value:expr) => {{
        let local = Rc::new(&$value);
        let (same, _) =
            $cells.peek::<(bool, _)>(0, |seen: &T| (std::ptr::eq(seen, &*$value), local));
        let local = Rc::new(&$value);
        let (found, _) = $options.peek::<(bool, _)>(0, |seen: Option<&T>| (seen.is_some(), local));
        assert!(same && found && $options.peek(1, |seen| seen.is_none()));
        assert!(panics(|| $cells.peek(1, |_| ())) && panics(|| $options.peek(2, |_| ())));
    }};
}

fn peeks_by_a_writer<T: Send + Sync + 'static, A: Algorithm>(
    value: T,
    [one, other]: [A; 2],
) -> Result<(), Error> {
    let value = Arc::new(value);
    let mut cells = Snapshot::with_algorithm([value.clone()], 1, one)?.writer()?;
    let mut options = Snapshot::with_algorithm([Some(value.clone()), None], 1, other)?.writer()?;
    peeks!(cells, options, value);
    Ok(())
}

fn peeks_by_anyone<T: Send + Sync + 'static, A: CSnapAlgorithm>(
    value: T,
    [one, other]: [A; 2],
) -> Result<(), Error> {
    let value = Arc::new(value);
    let cells = CSnap::with_algorithm([value.clone()], one)?;
    let options = CSnap::with_algorithm([Some(value.clone()), None], other)?;
    peeks!(cells, options, value);
    Ok(())
}

#[test]
fn peeks() -> Result<(), Error> {
    peeks_by_a_writer(1, [Tuned; 2])?;
    peeks_by_a_writer(1, [TOpt; 2])?;
    peeks_by_a_writer(1, [Rt; 2])?;
    peeks_by_a_writer(1, [RtOpt::default(); 2])?;
    peeks_by_anyone(1, [Tuned; 2])?;
    peeks_by_anyone(1, [Clearing; 2])?;

    // The type of the closure's argument is known inside it.
    let name = Arc::new(String::from("ab"));
    assert_eq!(CSnap::new([name.clone()])?.peek(0, |name| name.chars().count()), 2);
    let mut names = Snapshot::new([Some(name)], 1)?.writer()?;
    assert_eq!(names.peek(0, |name| name.map(|name| name.chars().count())), Some(2));
    Ok(())
}
