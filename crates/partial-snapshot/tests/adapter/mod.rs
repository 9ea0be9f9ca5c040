//! This crate's algorithms, as the verification kit sees them.

use std::collections::BTreeSet;

use partial_snapshot::algorithm::{Algorithm, Full, LlSc, PerComponent, ReadWrite, Tuned};
use partial_snapshot::{Snapshot, Value};
use testkit::{
    Event, History, Op, Reads, Ret, Role, Sample, Shape, Stall, Subject, Values, Writes, handle,
    object,
};

/// The terms of the documented bounds.
#[derive(Clone, Copy)]
pub struct Terms {
    /// Handles.
    n: u64,
    /// Cells.
    m: u64,
    /// Scanners.
    s: u64,
    /// The length of the scan's list, and the different cells in it.
    listed: u64,
    x: u64,
    /// The cells of the scans that a store may help.
    y: u64,
}

impl Terms {
    /// All that is known before the operation has run, which of y is only that it is at most m.
    fn new(shape: Shape, op: &Op) -> Self {
        let listed = if let Op::ScanOf(list) = op { list.len() } else { shape.cells };
        let x = cells_read(op, shape.cells).len();
        let terms = [shape.writers + shape.scanners, shape.cells, shape.scanners, listed, x];
        let [n, m, s, listed, x] = terms.map(|term| term as u64);
        Self { n, m, s, listed, x, y: m }
    }

    /// The terms of a store to `cell`, from what ran beside it. An idle handle may be overlooked,
    /// which only lowers the bound.
    fn of_store(history: &History, store: &Event, cell: usize) -> Self {
        let Ret::View(cells) = history.start.clone().apply(0, &Op::Scan) else { unreachable!() };
        let m = cells.len();
        let events = history.events.iter();
        let n = events.clone().map(|event| event.thread + 1).max().unwrap_or(0);
        let beside =
            |event: &&Event| event.called < store.returned && store.called < event.returned;
        let scans =
            events.filter(beside).filter(|event| matches!(event.op, Op::Scan | Op::ScanOf(_)));
        let s = scans.clone().map(|scan| scan.thread).collect::<BTreeSet<_>>().len();
        let helped = scans.map(|scan| cells_read(&scan.op, m)).filter(|read| read.contains(&cell));
        let y = helped.flatten().collect::<BTreeSet<_>>().len();
        let [n, m, s, y] = [n, m, s, y].map(|term| term as u64);
        Self { n, m, s, listed: 0, x: 0, y }
    }

    /// The paper's bound on a scan's reads of cells.
    fn passes(self) -> u64 {
        (self.n + 1) * self.x
    }

    /// Joining the active set of `Tuned` or `LlSc`, and leaving it.
    fn visit(self) -> u64 {
        if self.n <= 64 { 2 } else { 4 }
    }

    /// Reading that set.
    fn packed_set(self) -> u64 {
        if self.n <= 64 { 1 } else { 1 + self.n.div_ceil(64) }
    }

    /// A write, `set` steps to read the active set, `each` per scanner, and n + 1 passes.
    fn store(self, set: u64, each: u64) -> u64 {
        1 + set + each * self.s + (self.n + 1) * self.y
    }
}

/// The scans of `cell` beside `store` that had two other stores to their cells meanwhile. Only for
/// those can it have seen a writer twice, and so leave the help to that one.
fn scans_stored_to_twice(history: &History, store: &Event, cell: usize) -> usize {
    let beside = || {
        let others = history.events.iter().filter(|event| event.thread != store.thread);
        others.filter(|event| event.called < store.returned && store.called < event.returned)
    };
    let stored_to_twice = |scan: &&Event| {
        let reads = |cell| match &scan.op {
            Op::ScanOf(list) => list.contains(&cell),
            other => *other == Op::Scan,
        };
        let stores = beside().filter(|event| matches!(event.op, Op::Store(cell, _) if reads(cell)));
        reads(cell) && stores.count() >= 2
    };
    beside().filter(stored_to_twice).count()
}

fn cells_read(scan: &Op, m: usize) -> BTreeSet<usize> {
    if let Op::ScanOf(list) = scan { list.iter().copied().collect() } else { (0..m).collect() }
}

/// What the manual says of a marker.
pub trait Documented: Algorithm {
    /// Whether it takes only read and write steps.
    const READ_WRITE: bool;
    /// The most steps of a store, and of a scan.
    const STORE: fn(Terms) -> u64;
    const SCAN: fn(Terms) -> u64;
}

macro_rules! documented {
    ($($(#[$meta:meta])* $marker:ty: $read_write:literal, $store:expr, $scan:expr;)*) => {$(
        $(#[$meta])*
        impl Documented for $marker {
            const READ_WRITE: bool = $read_write;
            const STORE: fn(Terms) -> u64 = $store;
            const SCAN: fn(Terms) -> u64 = $scan;
        }
    )*};
}

documented! {
    Tuned: false, |t| t.store(t.packed_set(), 2) + 2,
        |t| 4 * t.listed + t.passes() + 2 * t.x + t.visit() + 4;
    ReadWrite: true, |t| t.store(t.n, 3), |t| t.passes() + 4;
    PerComponent: true, |t| t.store(t.n, 3), |t| t.passes() + 2 * t.x + 2;
    LlSc: false, |t| t.store(t.packed_set(), 2), |t| t.passes() + t.visit() + 4;
    Full: true, |t| (t.n + 1) * t.m + 3, |t| (t.n + 1) * t.m + 1;
    #[cfg(snapshot_model)]
    partial_snapshot::algorithm::Impatient: false, Tuned::STORE, Tuned::SCAN;
}

/// Each store is within its bound for the true y, and gives up on a scan only with cause. Only
/// the documented primitives are used.
fn audit<A: Documented>(history: &History) -> Result<(), String> {
    for event in &history.events {
        let Event { op, cost, .. } = event;
        // Two steps are within every bound.
        if let (&Op::Store(cell, _), steps @ 3..) = (op, cost.steps()) {
            let bound = A::STORE(Terms::of_store(history, event, cell));
            if steps > bound {
                return Err(format!("{op:?} took {steps} steps, and its bound is {bound}"));
            }
            let relied = cost.marked("relied on another helper");
            if relied > 0 && relied > scans_stored_to_twice(history, event, cell) {
                return Err(format!("{op:?} left a scan to a writer that need not have helped it"));
            }
        }
    }
    if A::READ_WRITE { history.reads_and_writes_only() } else { Ok(()) }
}

fn subject<T: Sample + Value, A: Documented>(paths: &[&'static str]) -> Subject {
    let bound = |shape, op: &Op| match op {
        Op::Load(_) => 1,
        Op::Store(..) => A::STORE(Terms::new(shape, op)),
        _ => A::SCAN(Terms::new(shape, op)),
    };
    let build = |shape: Shape, values: Values| {
        let handles = shape.writers.saturating_add(shape.scanners);
        let cells = Snapshot::with_algorithm(values.initial::<T>(shape), handles, A::default())?;
        Ok(object(move |role| {
            if let Role::Writer(_) = role {
                let (mut writer, values) = (cells.writer()?, values.clone());
                return Ok(handle(move |op| {
                    let &Op::Store(index, value) = op else { panic!("{op:?} is no store") };
                    writer.store(index, values.make(value));
                    Ret::Done
                }));
            }
            let (mut scanner, cells) = (cells.scanner()?, cells.clone());
            Ok(handle(move |op| match op {
                &Op::Load(index) => Ret::Value(cells.load(index).number()),
                Op::ScanOf(indices) => Ret::view(scanner.scan(indices)),
                _ => Ret::view(scanner.scan_all()),
            }))
        }))
    };
    let name = format!("{:?}<{}>", A::default(), T::NAME);
    Subject {
        paths: [&["took help"], paths].concat(),
        audit: audit::<A>,
        flat_in_test: if T::INLINE { &[Stall::Read, Stall::Store] } else { &[Stall::Store] },
        wide_cas: true,
        ..Subject::new(name, Writes::Store, Reads::Subset, bound, build)
    }
}

const HELPING: [&str; 3] = ["helping", "passed a scan by", "relied on another helper"];

/// `Tuned`, or the marker that is `Tuned` without its own tries.
pub fn tuned_as<T: Sample + Value, A: Documented>() -> Subject {
    subject::<T, A>(&["helping", "help came too late"])
}

pub fn tuned<T: Sample + Value>() -> Subject {
    tuned_as::<T, Tuned>()
}

pub fn read_write<T: Sample + Value>() -> Subject {
    subject::<T, ReadWrite>(&HELPING)
}

pub fn per_component<T: Sample + Value>() -> Subject {
    subject::<T, PerComponent>(&HELPING)
}

pub fn ll_sc<T: Sample + Value>() -> Subject {
    let paths = [&HELPING[..], &["help came too late"]].concat();
    subject::<T, LlSc>(&paths)
}

pub fn full<T: Sample + Value>() -> Subject {
    // Each store reads every cell.
    let subject = Subject { effort: 25, ..subject::<T, Full>(&[]) };
    if T::INLINE { subject } else { Subject { flat_in_test: &[], ..subject } }
}

testkit::subjects! {
    tuned_u64 => adapter::tuned::<u64>(),
    tuned_arc => adapter::tuned::<Shared>(),
    read_write_u64 => adapter::read_write::<u64>(),
    read_write_arc => adapter::read_write::<Shared>(),
    per_component_u64 => adapter::per_component::<u64>(),
    per_component_arc => adapter::per_component::<Shared>(),
    ll_sc_u64 => adapter::ll_sc::<u64>(),
    ll_sc_arc => adapter::ll_sc::<Shared>(),
    full_u64 => adapter::full::<u64>(),
    full_arc => adapter::full::<Shared>(),
}
