//! `adaptive-rmw-snapshot`.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::SeqCst;

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{
    Bits, Component, Content, Custom, Error, Integer, Number, Scanner, Snapshot, Value,
};

use crate::common::{
    auto_traits, cell_operations, handle, later_operations, marker, movable, panics, unwind_safe,
};

fn first<T: Content, A: Algorithm>(scanner: &mut Scanner<T, A>) -> T::State {
    let () = scanner.click();
    scanner.observe(0)
}

fn generic<T: Integer + From<u8> + PartialEq + Debug, A: Algorithm>(
    algorithm: A,
) -> Result<(), Error> {
    let cells: Snapshot<T, A> = Snapshot::with_algorithm([T::from(1)], 1, algorithm)?;
    let mut scanner: Scanner<T, A> = cells.clone().scanner()?;
    cell_operations!(cells, T);
    assert_eq!([scanner.observe(0), first(&mut scanner)], [1, 2].map(T::from));
    assert_eq!([cells.len(), scanner.len(), cells.max_scanners()], [1; 3]);
    assert!(!cells.is_empty() && !scanner.is_empty());
    handle(&(cells, scanner));
    Ok(())
}

#[test]
fn every_marker() -> Result<(), Error> {
    const EAGER: RecordAfterWrite = RecordAfterWrite::with_helping_rate(3);
    macro_rules! each {
        ($($marker:expr),*) => {$(
            generic::<u64, _>(marker($marker))?;
            let cells = Snapshot::with_algorithm([Arc::new(1)], 1, $marker)?;
            unwind_safe(&(cells.scanner()?, cells));
        )*};
    }
    each!(Tuned, RecordAfterWrite::default());
    generic::<u8, _>(EAGER)
}

struct Level(AtomicU8);

impl Component for Level {
    type State = u8;

    fn read(&self) -> u8 {
        self.0.load(SeqCst)
    }
}

#[test]
fn a_component() -> Result<(), Error> {
    let cells: Snapshot<Custom<Level>> = Snapshot::new([Custom(Level(1.into()))], 1)?;
    assert_eq!(cells.invoke(0, |level| level.0.swap(2, SeqCst)), 1);
    let mut scanner: Scanner<Custom<Level>> = cells.scanner()?;
    assert_eq!(first(&mut scanner), 2);
    unwind_safe(&(cells, scanner));
    assert_eq!(marker(Custom(0)).0, 0);
    Ok(())
}

// Since the second release.

#[test]
fn updates_floats_and_options() -> Result<(), Error> {
    later_operations!(
        Algorithm,
        Snapshot<T, A>,
        |value, algorithm| Snapshot::with_algorithm([value], 1, algorithm)?,
        Tuned, RecordAfterWrite::default()
    );
    let cells = Snapshot::new([None], 1)?;
    // Operations need only a shared reference.
    assert_eq!(Snapshot::update(&cells, 0, |_| Some(Arc::new(1))), None);
    assert_eq!(Snapshot::try_update(&cells, 0, |_| None), Err(Some(Arc::new(1))));
    assert_eq!(cells.scanner()?.observe(0), Some(Arc::new(1)));
    Ok(())
}

fn many_then_all<T: Content, A: Algorithm>(scanner: &mut Scanner<T, A>) -> Vec<T::State> {
    let indices = Vec::from([1, 0, 1]);
    let many = scanner.observe_many(&indices);
    assert_eq!(many.len(), 3);
    let mut states: Vec<T::State> = many.collect();
    assert_eq!(scanner.observe_all().len(), 2);
    states.extend(scanner.observe_all());
    states
}

#[test]
fn many_reads() -> Result<(), Error> {
    let cells = Snapshot::new([1, 2], 1)?;
    let mut scanner = cells.scanner()?;
    cells.store(0, 9);
    assert_eq!(many_then_all(&mut scanner), [2, 1, 2, 1, 2]);
    assert!(panics(|| scanner.observe_many(&[0, 2]).len()));
    auto_traits(&scanner.observe_many(&[0]));
    movable(&scanner.observe_all());

    let levels = [3, 4].map(|level| Custom(Level(level.into())));
    let levels = Snapshot::with_algorithm(levels, 1, RecordAfterWrite::default())?;
    assert_eq!(many_then_all(&mut levels.scanner()?), [4, 3, 4, 3, 4]);
    Ok(())
}
