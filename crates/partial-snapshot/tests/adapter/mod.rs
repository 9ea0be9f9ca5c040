//! This crate's algorithms, as the verification kit sees them.

use std::collections::BTreeSet;

use partial_snapshot::algorithm::{Algorithm, Full, LlSc, PerComponent, ReadWrite, Tuned};
use partial_snapshot::{Snapshot, Value};
use testkit::{Op, Reads, Ret, Role, Sample, Shape, Subject, Values, Writes, handle, object};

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
}

impl Terms {
    fn new(shape: Shape, op: &Op) -> Self {
        let (listed, x) = match op {
            Op::ScanOf(list) => (list.len(), list.iter().collect::<BTreeSet<_>>().len()),
            _ => (shape.cells, shape.cells),
        };
        let terms = [shape.writers + shape.scanners, shape.cells, shape.scanners, listed, x];
        let [n, m, s, listed, x] = terms.map(|term| term as u64);
        Self { n, m, s, listed, x }
    }

    /// The paper's bound on a scan's reads of cells.
    fn passes(self) -> u64 {
        (self.n + 1) * self.x
    }

    /// Joining an active set and leaving it.
    fn visit(self) -> u64 {
        if self.n <= 64 { 2 } else { 4 }
    }

    /// A write, a read of the active set, `each` steps per scanner, and n + 1 passes.
    fn store(self, each: u64) -> u64 {
        let set = if self.n <= 64 { 1 } else { 1 + self.n.div_ceil(64) };
        1 + set + each * self.s + (self.n + 1) * self.m
    }
}

pub fn subject<T: Sample + Value, A: Algorithm>(
    store: fn(Terms) -> u64,
    scan: fn(Terms) -> u64,
    paths: &[&'static str],
) -> Subject {
    let bound = move |shape, op: &Op| {
        (if matches!(op, Op::Store(..)) { store } else { scan })(Terms::new(shape, op))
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
            let mut scanner = cells.scanner()?;
            Ok(handle(move |op| match op {
                Op::ScanOf(indices) => Ret::view(scanner.scan(indices)),
                _ => Ret::view(scanner.scan_all()),
            }))
        }))
    };
    let name = format!("{:?}<{}>", A::default(), T::NAME);
    Subject {
        paths: [&["took help"], paths].concat(),
        ..Subject::new(name, Writes::Store, Reads::Subset, bound, build)
    }
}

const HELPING: [&str; 3] = ["helping", "passed a scan by", "relied on another helper"];

/// `Tuned`, or the marker that is `Tuned` without its own tries.
pub fn tuned_as<T: Sample + Value, A: Algorithm>() -> Subject {
    let scan = |t: Terms| 4 * t.listed + t.passes() + 2 * t.x + t.visit() + 4;
    subject::<T, A>(|t| t.store(2) + 2, scan, &["helping", "help came too late"])
}

pub fn tuned<T: Sample + Value>() -> Subject {
    tuned_as::<T, Tuned>()
}

pub fn read_write<T: Sample + Value>() -> Subject {
    subject::<T, ReadWrite>(|t| t.store(3), |t| t.passes() + t.visit() + 2, &HELPING)
}

pub fn per_component<T: Sample + Value>() -> Subject {
    subject::<T, PerComponent>(|t| t.store(3), |t| t.passes() + t.visit() * t.x + 2, &HELPING)
}

pub fn ll_sc<T: Sample + Value>() -> Subject {
    let paths = [&HELPING[..], &["help came too late"]].concat();
    subject::<T, LlSc>(|t| t.store(2), |t| t.passes() + t.visit() + 4, &paths)
}

pub fn full<T: Sample + Value>() -> Subject {
    let subject = subject::<T, Full>(|t| (t.n + 1) * t.m + 3, |t| (t.n + 1) * t.m + 1, &[]);
    // Each store reads every cell.
    Subject { effort: 25, ..subject }
}

/// Calls `$suite!` with every algorithm, for inline and for `Arc` values.
#[macro_export]
macro_rules! for_each_subject {
    ($suite:path) => {
        type Shared = std::sync::Arc<testkit::Tracked>;

        $suite! {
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
    };
}
