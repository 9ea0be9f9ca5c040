//! The object as `testkit` subjects.

mod cells;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cells::{Cells, Layout};
use counter_snapshot::{Error, Snapshot};
use rand::RngExt;
use testkit::{Op, Reads, Ret, Rng, Role, Shape, Subject, Writes, handle, object};

/// How writers come by their shards.
#[derive(Clone, Copy, PartialEq)]
enum Shards {
    /// Each handle starts with a `Writer`.
    Ahead,
    /// It takes one in its first batch.
    Late,
    /// It calls `Snapshot::apply`. Model threads share one real thread, so there a batch that
    /// overlaps another is a re-entrant call.
    OfThreads,
}

/// Cells of every kind, side by side.
pub fn batches() -> Subject {
    subject("batches", Layout::Dense, Shards::Ahead)
}

/// Cells in different blocks and pages.
pub fn spread() -> Subject {
    Subject { effort: 30, ..subject("spread", Layout::Spread, Shards::Ahead) }
}

/// Each cell and each writer is added by the first batch that needs it.
pub fn growing() -> Subject {
    Subject { effort: 60, ..subject("growing", Layout::Late, Shards::Late) }
}

/// Batches through `&self`.
pub fn anywhere() -> Subject {
    Subject { effort: 60, ..subject("anywhere", Layout::Dense, Shards::OfThreads) }
}

/// Each writer stores to a cell of its own, by adding the difference. That lets in the layers that
/// know only stores.
pub fn stores() -> Subject {
    let subject = subject("Snapshot", Layout::Plain, Shards::Ahead);
    Subject { writes: Writes::Own, workload: None, paths: Vec::new(), ..subject }
}

/// The change of `amount` to `cell`, in the specification's terms.
pub fn change(cell: usize, amount: u64) -> Op {
    if cells::is_extreme(cell) { Op::FetchMax(cell, amount) } else { Op::FetchAdd(cell, amount) }
}

fn workload(rng: &mut Rng, shape: Shape, role: Role) -> Vec<Op> {
    vec![match role {
        _ if rng.random_ratio(1, 8) => Op::Reopen,
        Role::Scanner(_) => Op::Scan,
        Role::Writer(_) => {
            let changes = (0..rng.random_range(0..=4)).map(|_| {
                // An offer of 1 has the lowest rank, which is kept apart.
                let most = if rng.random_ratio(1, 3) { 1 } else { 1000 };
                change(rng.random_range(0..shape.cells), rng.random_range(1..=most))
            });
            Op::Batch(changes.collect())
        }
    }]
}

/// The bounds of `docs/algorithms/counter-snapshot.md`.
fn bound(layout: Layout, shards: Shards, shape: Shape, op: &Op) -> u64 {
    let steps = match op {
        Op::Scan => {
            let m = layout.len(shape.cells);
            let pass = 3 * m.div_ceil(512) + 5 * m.div_ceil(16) + 3 * m;
            // Threads' numbers are shared with the few other tests that use them.
            let numbers = if shards == Shards::OfThreads { 16 } else { 0 };
            5 + shape.writers * (8 + 2 * pass) + 2 * numbers + numbers.min(1) * (6 + 2 * pass)
        }
        _ => {
            let k = if let Op::Batch(changes) = op { changes.len() } else { 1 };
            let taking = if shards == Shards::Ahead { 0 } else { 12 * shape.writers + 3 };
            // Adding a cell retries once for each that another writer adds.
            let adding =
                if layout == Layout::Late { 2 * k + shape.writers * shape.cells } else { 0 };
            17 * k + 10 + taking + adding
        }
    };
    steps as u64
}

fn subject(name: &str, layout: Layout, shards: Shards) -> Subject {
    let build = move |shape: Shape, _| -> Result<_, Error> {
        let snapshot = Snapshot::new();
        let cells = Arc::new(Cells::new(&snapshot, layout, shape.cells)?);
        let stored: Arc<[_]> = (0..shape.cells).map(|_| AtomicU64::new(0)).collect();
        if shards == Shards::OfThreads {
            // Only a real thread's first call takes a number, and executions must all be alike.
            snapshot.apply(&[]);
        }
        Ok(object(move |role| {
            let (snapshot, cells, stored) = (snapshot.clone(), cells.clone(), stored.clone());
            if let Role::Scanner(_) = role {
                let mut scanner = snapshot.scanner()?;
                return Ok(handle(move |_| Ret::View(cells.read(scanner.scan()))));
            }
            let mut writer = (shards == Shards::Ahead).then(|| snapshot.writer());
            Ok(handle(move |op| {
                let changes: Vec<_> = match *op {
                    Op::Batch(ref changes) => changes.iter().map(|op| cells.change(op)).collect(),
                    Op::Store(cell, value) => {
                        let old = stored[cell].swap(value, Relaxed);
                        vec![cells.change(&Op::FetchAdd(cell, value.wrapping_sub(old)))]
                    }
                    _ => panic!("{op:?} is no batch"),
                };
                match shards {
                    Shards::OfThreads => snapshot.apply(&changes),
                    _ => writer.get_or_insert_with(|| snapshot.writer()).apply(&changes),
                }
                Ret::Done
            }))
        }))
    };
    let bound = move |shape, op: &Op| bound(layout, shards, shape, op);
    Subject {
        max_scanners: 1,
        limits_writers: false,
        zeroed: true,
        flat_when_stalled: true,
        workload: Some(workload),
        paths: vec!["undid a batch", "undid an epoch", "read again", "cut at the turn"],
        ..Subject::new(name, Writes::Store, Reads::Whole, bound, build)
    }
}
