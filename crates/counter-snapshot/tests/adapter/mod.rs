//! The object as `testkit` subjects.

mod bounds;
mod cells;
pub mod layout;
#[cfg(snapshot_model)]
mod oracle;
pub mod steps;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cells::{Cells, Source};
use counter_snapshot::{Change, Error, Snapshot};
use layout::Layout;
use rand::RngExt;
use testkit::gauges::{self, SET_UNIT};
use testkit::{Handle, Op, Reads, Ret, Rng, Role, Shape, Subject, Writes, handle, object};

#[derive(Clone, Copy)]
struct Setup {
    layout: Layout,
    via: Via,
    /// Whether the scanner is shared, and so also reads single cells.
    readers: bool,
}

/// How batches are applied.
#[derive(Clone, Copy, PartialEq)]
enum Via {
    /// Each handle starts with a `Writer`.
    Writers,
    /// It takes one in its first batch.
    LateWriters,
    /// It calls `Snapshot::apply`. Model threads share one real thread, so there a batch that
    /// overlaps another is a re-entrant call.
    Anywhere,
    /// The same, but each model thread has a number of its own.
    Threads(Budget),
}

#[derive(Clone, Copy, PartialEq)]
enum Budget {
    Spent,
    /// One block for each writer, so that it runs out, often in the middle of a batch.
    Short,
    Ample,
}

/// Makes a function for each subject. A workload is a plain function, so it cannot capture its setup.
macro_rules! subjects {
    ($($(#[$doc:meta])* $name:ident: $layout:ident, $via:expr, $readers:literal, $effort:literal;)*) => {$(
        $(#[$doc])*
        pub fn $name() -> Subject {
            const SETUP: Setup = Setup { layout: Layout::$layout, via: $via, readers: $readers };
            let workload = |rng: &mut Rng, shape, role| vec![draw(SETUP, rng, shape, role)];
            Subject { effort: $effort, workload: Some(workload), ..subject(stringify!($name), SETUP) }
        }
    )*};
}

// The layout, how batches are applied, whether the scanner is shared, and the effort in percent.
subjects! {
    /// Cells of every kind, side by side.
    batches: Dense, Via::Writers, false, 100;
    /// Cells in different blocks and chunks.
    spread: Spread, Via::Writers, false, 20;
    /// Each cell and each writer is added by the first batch that needs it.
    growing: Late, Via::LateWriters, false, 40;
    /// Batches through `&self`.
    anywhere: Dense, Via::Anywhere, false, 40;
    /// Some blocks are in shards, and some in homes.
    budgeted: Blocks, Via::Threads(Budget::Short), false, 20;
    /// All blocks are in homes, and cells appear meanwhile.
    homes: Late, Via::Threads(Budget::Spent), true, 20;
    /// Sets and adds in threads' own shards.
    gauges: Gauges, Via::Threads(Budget::Ample), false, 15;
    /// Sets and adds in homes.
    gauges_in_homes: Gauges, Via::Threads(Budget::Spent), true, 10;
    /// Sets and adds in both.
    gauges_budgeted: Gauges, Via::Threads(Budget::Short), true, 10;
    /// Cells that take over each other's slots, and stale changes.
    lives: Lives, Via::Writers, false, 10;
    /// The same in homes.
    lives_in_homes: Lives, Via::Threads(Budget::Spent), true, 10;
}

/// Each writer stores to a cell of its own, by adding the difference. That lets in the layers that
/// know only stores.
pub fn stores() -> Subject {
    stores_via("Snapshot", Via::Writers)
}

/// The same with a budget of 0.
pub fn stores_in_homes() -> Subject {
    Subject { effort: 30, ..stores_via("Snapshot, budget 0", Via::Threads(Budget::Spent)) }
}

fn stores_via(name: &str, via: Via) -> Subject {
    let subject = subject(name, Setup { layout: Layout::Plain, via, readers: false });
    Subject { writes: Writes::Own, paths: Vec::new(), ..subject }
}

fn draw(setup: Setup, rng: &mut Rng, shape: Shape, role: Role) -> Op {
    match role {
        _ if rng.random_ratio(1, 8) => Op::Reopen,
        Role::Scanner(_) if setup.readers && rng.random() => {
            Op::Load(rng.random_range(0..shape.cells))
        }
        Role::Scanner(_) => Op::Scan,
        Role::Writer(_) => {
            // More than four changes take the long way.
            let changes = (0..rng.random_range(0..=5)).map(|_| {
                // An offer of 1 has the lowest rank, which is kept apart.
                let most = if rng.random_ratio(1, 3) { 1 } else { 1000 };
                let (cell, amount) = (rng.random_range(0..shape.cells), rng.random_range(1..=most));
                match setup.layout.type_of(cell) {
                    of if of.is_gauge() && rng.random() => Op::Store(cell, amount * SET_UNIT),
                    of => of.change(cell, amount),
                }
            });
            Op::Batch(changes.collect())
        }
    }
}

fn subject(name: &str, setup: Setup) -> Subject {
    let build = move |shape: Shape, _| -> Result<_, Error> {
        // The oracle's memory would grow in the stall tests.
        #[cfg(snapshot_model)]
        oracle::watch(setup.layout != Layout::Plain);
        let snapshot = match setup.via {
            Via::Threads(Budget::Spent) => Snapshot::with_budget(0),
            Via::Threads(Budget::Short) => Snapshot::with_budget(640 * shape.writers),
            _ => Snapshot::new(),
        };
        let cells = Arc::new(Cells::new(&snapshot, setup.layout, shape.cells)?);
        let stored: Arc<[_]> = (0..shape.cells).map(|_| AtomicU64::new(0)).collect();
        if setup.via == Via::Anywhere {
            // Only a real thread's first call takes a number, and executions must all be alike.
            snapshot.apply(&[]);
        }
        Ok(object(move |role| match role {
            Role::Scanner(_) => scanner(setup, &snapshot, cells.clone()),
            Role::Writer(at) => {
                Ok(writer(setup, at, snapshot.clone(), cells.clone(), stored.clone()))
            }
        }))
    };
    let paths = match (setup.layout, setup.via) {
        (Layout::Gauges, _) => vec!["closed the adds", "took a late set"],
        (Layout::Lives, _) => vec!["skipped a stale change", "passed over a dead life"],
        (_, Via::Threads(_)) => {
            vec!["passed a busy copy", "a shared copy had turned", "left out a holder"]
        }
        _ => vec!["undid a batch", "undid an epoch", "read again", "cut at the turn"],
    };
    let bound = move |shape, op: &Op| bounds::bound(setup, shape, op);
    let subject = Subject::new(name, Writes::Store, Reads::Whole, bound, build);
    Subject {
        max_scanners: 1,
        limits_writers: false,
        zeroed: true,
        flat_when_stalled: true,
        paths,
        judge: if setup.layout.has_slots() || setup.readers {
            gauges::judge
        } else {
            subject.judge
        },
        ..subject
    }
}

fn scanner(setup: Setup, snapshot: &Snapshot, cells: Arc<Cells>) -> Result<Handle, Error> {
    let mut scanner = snapshot.scanner()?;
    if !setup.readers {
        return Ok(handle(move |_| {
            let view = scanner.scan();
            cells.check_changes(view);
            Ret::View(cells.read_all(Source::View(view)))
        }));
    }
    let readers = scanner.share();
    Ok(handle(move |op| match *op {
        Op::Load(cell) => Ret::Value(cells.read(cell, Source::Readers(&readers))),
        _ => Ret::View(cells.read_all(Source::Moment(&readers.moment()))),
    }))
}

#[cfg_attr(not(snapshot_model), expect(unused_variables, reason = "real threads have numbers"))]
fn writer(
    setup: Setup,
    number: usize,
    snapshot: Snapshot,
    cells: Arc<Cells>,
    stored: Arc<[AtomicU64]>,
) -> Handle {
    let mut writer = (setup.via == Via::Writers).then(|| snapshot.writer());
    let mut apply = move |changes: &[Change]| match setup.via {
        Via::Writers | Via::LateWriters => {
            writer.get_or_insert_with(|| snapshot.writer()).apply(changes);
        }
        #[cfg(snapshot_model)]
        Via::Threads(_) => snapshot.apply_as(number, changes),
        _ => snapshot.apply(changes),
    };
    handle(move |op| {
        let changes: Vec<_> = match *op {
            Op::Batch(ref changes) => changes.iter().flat_map(|op| cells.changes(op)).collect(),
            Op::Store(cell, value) => {
                let old = stored[cell].swap(value, Relaxed);
                cells.changes(&Op::FetchAdd(cell, value.wrapping_sub(old)))
            }
            _ => panic!("{op:?} is no batch"),
        };
        apply(&changes);
        Ret::Done
    })
}
