//! The snapshot inside `BoundedFlags`. It is private, so its file is compiled in here.

#[path = "../../src/bounded/rounds.rs"]
mod rounds;

use std::sync::Arc;

use prims::slots::Slots;
use prims::{Garbage, Guard};
use testkit::{Op, Reads, Ret, Role, Shape, Subject, Tracked, Values, Writes, handle, object};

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
        let shared = Arc::new((RoundSnapshot::new(initial.into_iter())?, Garbage::new()));
        let writers = Slots::new("writer", shape.cells, |_| Ok(()))?;
        let scanners = Slots::new("scanner", shape.scanners, |_| Ok(()))?;
        Ok(object(move |role| {
            let shared = Arc::clone(&shared);
            if let Role::Writer(index) = role {
                let slot = writers.claim_cell(index)?;
                return Ok(super::storing(&values, move |value| {
                    shared.0.update(slot.index(), value, &Guard::new(&shared.1));
                }));
            }
            let slot = scanners.claim()?;
            Ok(handle(move |_| {
                let cells = shared.0.scan(shape.cells + slot.index(), &Guard::new(&shared.1));
                Ret::view(cells[..shape.cells].iter().map(|cell| &cell.value))
            }))
        }))
    };
    Subject {
        paths: vec!["went right", "a later round began", "borrowed a result"],
        preemptions: 1,
        effort: 30,
        ..Subject::new("RoundSnapshot", Writes::Own, Reads::Whole, bound, build)
    }
}
