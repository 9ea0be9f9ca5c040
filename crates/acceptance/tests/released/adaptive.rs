//! `adaptive-rmw-snapshot`.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::SeqCst;

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{Component, Content, Custom, Error, Integer, Scanner, Snapshot};

use crate::common::{cell_operations, handle, marker, unwind_safe};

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
