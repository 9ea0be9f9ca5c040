//! The snapshots inside the paper's algorithm. They are private, so their files are compiled in here.

#[path = "../../src/bounded/handshake.rs"]
mod handshake;
#[path = "../../src/bounded/rounds.rs"]
mod rounds;

use std::sync::Arc;

use prims::slots::Slots;
use prims::{Error, Garbage, Guard};
use testkit::{
    History, Object, Op, Reads, Ret, Role, Shape, Subject, Tracked, Values, Writes, handle, object,
};

use self::handshake::HandshakeSnapshot;
use self::rounds::RoundSnapshot;

pub fn round_scan(n: u64) -> u64 {
    2 * u64::from(n.next_power_of_two().ilog2()) * (2 * n + 1) + 7 * n + 2
}

/// Every caller needs a cell, so scanners get one after the writers', which they never write.
pub fn rounds() -> Subject {
    let bound = |shape: Shape, op: &Op| {
        round_scan((shape.cells + shape.scanners) as u64) + if *op == Op::Scan { 0 } else { 2 }
    };
    let build = |shape: Shape, values: Values| {
        let padded = Shape { cells: shape.cells + shape.scanners, ..shape };
        let initial: Vec<Arc<Tracked>> = values.initial(padded).collect();
        let update = |cells: &RoundSnapshot<_>, id, value, guard: &Guard| {
            cells.update(id, value, guard);
        };
        let scan = move |cells: &RoundSnapshot<Arc<Tracked>>, scanner, guard: &Guard| {
            let view = cells.scan(shape.cells + scanner, guard);
            Ret::view(view[..shape.cells].iter().map(|cell| &cell.value))
        };
        with_handles(RoundSnapshot::new(initial.into_iter())?, shape, values, update, scan)
    };
    Subject {
        paths: vec!["went right", "a later round began", "borrowed a result"],
        preemptions: 1,
        effort: 30,
        ..Subject::new("RoundSnapshot", Writes::Own, Reads::Whole, bound, build)
    }
}

pub fn handshake_scan(m: u64) -> u64 {
    4 * m * (m + 1)
}

pub fn handshake_update(m: u64, scanners: u64) -> u64 {
    4 * m * m + m + scanners + 2
}

pub fn handshake() -> Subject {
    let bound = |shape: Shape, op: &Op| match op {
        Op::Scan => handshake_scan(shape.cells as u64),
        _ => handshake_update(shape.cells as u64, shape.scanners as u64),
    };
    let build = |shape: Shape, values: Values| {
        let initial: Vec<Arc<Tracked>> = values.initial(shape).collect();
        let value = |index: usize| Arc::clone(&initial[index]);
        let cells = HandshakeSnapshot::new(shape.cells, shape.scanners, 0, value)?;
        let scan = |cells: &HandshakeSnapshot<Arc<Tracked>>, scanner, guard: &Guard| {
            Ret::view(cells.scan(cells.first_scanner() + scanner, guard))
        };
        with_handles(cells, shape, values, HandshakeSnapshot::update, scan)
    };
    Subject {
        paths: vec!["a cell moved", "borrowed a view"],
        preemptions: 1,
        effort: 30,
        audit: History::reads_and_writes_only,
        ..Subject::new("HandshakeSnapshot", Writes::Own, Reads::Whole, bound, build)
    }
}

/// Lends identities on `cells` to writers and scanners. Each kind is numbered from 0.
fn with_handles<S: Send + Sync + 'static>(
    cells: S,
    shape: Shape,
    values: Values,
    update: fn(&S, usize, Arc<Tracked>, &Guard),
    scan: impl Fn(&S, usize, &Guard) -> Ret + Copy + Send + Sync + 'static,
) -> Result<Object, Error> {
    let shared = Arc::new((cells, Garbage::new()));
    let writers = Slots::new("writer", shape.cells, |_| Ok(()))?;
    let scanners = Slots::new("scanner", shape.scanners, |_| Ok(()))?;
    Ok(object(move |role| {
        let shared = Arc::clone(&shared);
        if let Role::Writer(index) = role {
            let slot = writers.claim_cell(index)?;
            return Ok(super::storing(&values, move |value| {
                update(&shared.0, slot.index(), value, &Guard::new(&shared.1));
            }));
        }
        let slot = scanners.claim()?;
        Ok(handle(move |_| scan(&shared.0, slot.index(), &Guard::new(&shared.1))))
    }))
}
