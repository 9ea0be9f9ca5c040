//! An invariant that single writes can keep, in each of the five papers' crates.
//!
//! In each round the worker writes the round's number to `STARTED`, and then to `FINISHED`. The reader
//! subtracts the second cell from the first.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use single_scanner::Error;

use crate::race::Sides;

const STARTED: usize = 0;
const FINISHED: usize = 1;
const CELLS: [i64; 2] = [0, 0];

fn unfinished(cells: &[i64]) -> i64 {
    cells[STARTED] - cells[FINISHED]
}

/// The two sides, from a way to write a cell and a way to read the difference.
fn sides(
    mut store: impl FnMut(usize, i64) + Send + 'static,
    read: impl FnMut() -> i64 + 'static,
) -> Sides {
    let work = move |round| {
        store(STARTED, round);
        store(FINISHED, round);
    };
    Sides::new(work, read)
}

pub fn bare_atomics() -> Sides {
    let cells = Arc::new(CELLS.map(AtomicI64::new));
    let shared = Arc::clone(&cells);
    let read = move || shared[STARTED].load(SeqCst) - shared[FINISHED].load(SeqCst);
    sides(move |cell, round| cells[cell].store(round, SeqCst), read)
}

pub fn single_scanner() -> Result<Sides, Error> {
    let cells = single_scanner::Snapshot::new(CELLS, 1)?;
    let (mut writer, mut scanner) = (cells.writer()?, cells.scanner()?);
    Ok(sides(move |cell, round| writer.store(cell, round), move || unfinished(scanner.scan())))
}

pub fn partial_snapshot() -> Result<Sides, Error> {
    let cells = partial_snapshot::Snapshot::new(CELLS, 2)?;
    let (mut writer, mut scanner) = (cells.writer()?, cells.scanner()?);
    let read = move || unfinished(scanner.scan(&[STARTED, FINISHED]));
    Ok(sides(move |cell, round| writer.store(cell, round), read))
}

pub fn adaptive_rmw_snapshot() -> Result<Sides, Error> {
    let cells = adaptive_rmw_snapshot::Snapshot::new(CELLS, 1)?;
    let mut scanner = cells.scanner()?;
    let read = move || {
        scanner.click();
        scanner.observe(STARTED) - scanner.observe(FINISHED)
    };
    Ok(sides(move |cell, round| cells.store(cell, round), read))
}

pub fn maxarray_snapshot() -> Result<Sides, Error> {
    let cells = maxarray_snapshot::Snapshot::new(CELLS)?;
    let (mut writers, mut scanner) = ([cells.writer(0)?, cells.writer(1)?], cells.scanner());
    let read = move || {
        let view = scanner.scan();
        view[STARTED] - view[FINISHED]
    };
    Ok(sides(move |cell, round| writers[cell].store(round), read))
}

pub fn f_snapshot() -> Result<Sides, Error> {
    let cells = f_snapshot::Snapshot::new(CELLS, 1, unfinished)?;
    let (mut writers, mut scanner) = ([cells.writer(0)?, cells.writer(1)?], cells.scanner()?);
    Ok(sides(move |cell, round| writers[cell].store(round), move || scanner.scan()))
}
