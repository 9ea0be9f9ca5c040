//! The two snapshots inside `BoundedFlags`. They are private, so their files are compiled in here.

#[path = "../../src/bounded/handshake.rs"]
mod handshake;
#[path = "../../src/bounded/rounds.rs"]
mod rounds;

use std::sync::Arc;

use prims::slots::Slots;
use testkit::{Op, Reads, Ret, Role, Shape, Subject, Tracked, Values, Writes, handle, object};

use self::handshake::HandshakeSnapshot;
use self::rounds::RoundSnapshot;

type Value = Arc<Tracked>;

pub const HANDSHAKE_PATHS: [&str; 2] = ["a cell moved", "borrowed a view"];

pub fn handshake_scan(n: u64) -> u64 {
    4 * n * (n + 1)
}

pub fn handshake_update(n: u64, scanners: u64) -> u64 {
    4 * n * n + n + scanners + 2
}

pub fn round_scan(n: u64) -> u64 {
    2 * u64::from(n.next_power_of_two().ilog2()) * (2 * n + 1) + 7 * n + 2
}

/// Gives writers the identities `0..cells`, and scanners the next ones.
fn callers<S: Send + Sync + 'static>(
    (shape, values): (Shape, Values),
    snapshot: S,
    update: fn(&S, usize, Value),
    scan: fn(&S, usize, usize) -> Ret,
) -> Result<testkit::Object, prims::Error> {
    let snapshot = Arc::new(snapshot);
    let writers = Slots::new("writer", shape.cells, |_| Ok(()))?;
    let scanners = Slots::new("scanner", shape.scanners, |_| Ok(()))?;
    Ok(object(move |role| {
        let snapshot = Arc::clone(&snapshot);
        Ok(match role {
            Role::Writer(index) => {
                let slot = writers.claim_cell(index)?;
                super::storing(&values, move |value| update(&snapshot, slot.index(), value))
            }
            Role::Scanner(_) => {
                let slot = scanners.claim()?;
                handle(move |_| scan(&snapshot, shape.cells + slot.index(), shape.cells))
            }
        })
    }))
}

pub fn handshake() -> Subject {
    let bound = |shape: Shape, op: &Op| match op {
        Op::Scan => handshake_scan(shape.cells as u64),
        _ => handshake_update(shape.cells as u64, shape.scanners as u64),
    };
    let build = |shape: Shape, values: Values| {
        let initial: Vec<Value> = values.initial(shape).collect();
        let snapshot = HandshakeSnapshot::new(initial.into_iter(), shape.scanners)?;
        callers((shape, values), snapshot, HandshakeSnapshot::update, |snapshot, id, _| {
            Ret::view(snapshot.scan(id, &snapshot.guard()))
        })
    };
    Subject {
        paths: HANDSHAKE_PATHS.to_vec(),
        effort: 30,
        ..Subject::new("HandshakeSnapshot", Writes::Own, Reads::Whole, bound, build)
    }
}

/// Every caller needs a cell, so scanners get one that they never write.
pub fn rounds() -> Subject {
    let bound = |shape: Shape, op: &Op| {
        round_scan((shape.cells + shape.scanners) as u64) + if *op == Op::Scan { 0 } else { 2 }
    };
    let build = |shape: Shape, values: Values| {
        let padded = Shape { cells: shape.cells + shape.scanners, ..shape };
        let initial: Vec<Value> = values.initial(padded).collect();
        callers(
            (shape, values),
            RoundSnapshot::new(initial.into_iter())?,
            |snapshot, id, value| drop(snapshot.update(id, value)),
            |snapshot, id, len| Ret::view(snapshot.scan(id)[..len].iter().map(|cell| &cell.value)),
        )
    };
    Subject {
        paths: vec!["went right", "a later round began", "borrowed a result"],
        preemptions: 1,
        effort: 30,
        ..Subject::new("RoundSnapshot", Writes::Own, Reads::Whole, bound, build)
    }
}
