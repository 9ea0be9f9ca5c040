//! This crate's algorithms, as the verification kit sees them.

use std::any::Any;
use std::sync::Arc;

use prims::register::Register;
use single_scanner::algorithm::{Algorithm, CSnapAlgorithm, Clearing, Rt, RtOpt, TOpt, Tuned};
use single_scanner::{CSnap, Snapshot, Value, Writer};
use testkit::{
    History, Op, Reads, Ret, Role, Sample, Shape, Stall, Subject, Tracked, Values, Writes, cell_op,
    handle, object,
};

/// `write` and `scan` are the documented bounds; `scan` is given m and n.
fn snapshot<T: Sample + Value, A: Algorithm>(
    name: &str,
    algorithm: A,
    write: u64,
    scan: impl Fn(u64, u64) -> u64 + Send + Sync + 'static,
    paths: &[&'static str],
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Scan => scan(shape.cells as u64, shape.writers as u64),
        // One is the adapter's own.
        Op::Peek(_) => write + 1,
        _ => write,
    };
    let build = move |shape: Shape, values: Values| {
        let cells = Snapshot::with_algorithm(values.initial::<T>(shape), shape.writers, algorithm)?;
        Ok(object(move |role| match role {
            Role::Writer(_) => {
                let (mut writer, values) = (cells.writer()?, values.clone());
                Ok(handle(move |op| match op {
                    Op::Peek(index) => Ret::Value(peek::<A>(&mut writer, *index)),
                    _ => cell_op!(&mut writer, op, values, as Writer<u64, A>),
                }))
            }
            Role::Scanner(_) => {
                let mut scanner = cells.scanner()?;
                Ok(handle(move |_| Ret::view(scanner.scan())))
            }
        }))
    };
    let name = format!("{name}<{}>", T::NAME);
    Subject {
        max_scanners: 1,
        flat_when_stalled: T::INLINE,
        audit: by_reads_and_writes,
        paths: [&["saved", "used a saved value"], paths].concat(),
        ..Subject::new(name, Writes::all::<T>(), Reads::Whole, bound, build)
    }
}

pub fn tuned<T: Sample + Value>() -> Subject {
    let scan = |m: u64, n: u64| {
        let release = if T::INLINE { 0 } else { 2 * m + 2 * m.div_ceil(64) };
        2 * m + 3 * m.div_ceil(64) + (m / 16).max(16).min(n) + 2 + release
    };
    let paths = ["overtaken", "already announced", "freed a row", "cleared a block"];
    // Its flags take a swap and a fetch-and-or.
    Subject {
        audit: |_| Ok(()),
        flat_in_test: &[Stall::Store],
        ..snapshot::<T, _>("Tuned", Tuned, 8, scan, &paths)
    }
}

/// Stores and scans take only read and write steps. Any other operation adds its own to the cell.
fn by_reads_and_writes(history: &History) -> Result<(), String> {
    let allowed =
        |op: &Op| u64::from(!matches!(op, Op::Store(..) | Op::Load(_) | Op::Peek(_) | Op::Scan));
    match history.events.iter().find(|e| e.op != Op::Reopen && e.cost.updates > allowed(&e.op)) {
        Some(event) => Err(format!("{:?} took a read-modify-write step too many", event.op)),
        None => Ok(()),
    }
}

pub fn t_opt<T: Sample + Value>() -> Subject {
    Subject {
        flat_when_stalled: false,
        flat_in_test: if T::INLINE { &[Stall::Read] } else { &[] },
        ..snapshot::<T, _>("TOpt", TOpt, 6, |m, _| 3 * m + 1, &[])
    }
}

pub fn rt<T: Sample + Value>() -> Subject {
    snapshot::<T, _>("Rt", Rt, 8, |m, n| 5 * m + n + 1, &["overtaken", "reused a row"])
}

pub fn rt_opt<T: Sample + Value>(pace: Option<usize>) -> Subject {
    let (name, algorithm) = match pace {
        Some(pace) => (format!("RtOpt(pace {pace})"), RtOpt::with_pace(pace)),
        None => ("RtOpt".to_owned(), RtOpt::default()),
    };
    let scan = move |m, n: u64| 5 * m + n.min(pace.map_or(m, |pace| pace as u64)) + 1;
    snapshot::<T, _>(&name, algorithm, 8, scan, &["overtaken", "new cycle"])
}

/// `write` and `scan` are the documented bounds; `scan` is given m.
fn joint<T: Sample + Value, A: CSnapAlgorithm>(
    name: &str,
    algorithm: A,
    write: u64,
    scan: fn(u64) -> u64,
    paths: &[&'static str],
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Scan => scan(shape.cells as u64),
        // One is the adapter's own.
        Op::Peek(_) => write + 1,
        _ => write,
    };
    let build = move |shape, values: Values| {
        let cells = CSnap::with_algorithm(values.initial::<T>(shape), algorithm)?;
        Ok(object(move |_| {
            let (mut cells, values) = (cells.clone(), values.clone());
            Ok(handle(move |op| match op {
                Op::Scan => Ret::view(&cells.scan()),
                Op::Peek(index) => Ret::Value(peek_joint::<A>(&cells, *index)),
                _ => cell_op!(&mut cells, op, values, as CSnap<u64, A>),
            }))
        }))
    };
    let name = format!("{name}<{}>", T::NAME);
    Subject {
        peeks: !T::INLINE,
        limits_writers: false,
        limits_scanners: false,
        flat_in_test: if T::INLINE { &[Stall::Read, Stall::Store] } else { &[] },
        wide_cas: true,
        paths: [&["saved", "used a saved value"], paths].concat(),
        ..Subject::new(name, Writes::all::<T>(), Reads::Whole, bound, build)
    }
}

/// Takes a step before it reads, so that other threads can run during the loan.
fn look(value: Option<&Tracked>) -> u64 {
    Register::new(false).load();
    value.map_or(0, Tracked::number)
}

fn peek<A: Algorithm>(writer: &mut dyn Any, index: usize) -> u64 {
    if let Some(writer) = writer.downcast_mut::<Writer<Arc<Tracked>, A>>() {
        return writer.peek(index, |value| look(Some(value)));
    }
    let writer = writer.downcast_mut::<Writer<Option<Arc<Tracked>>, A>>();
    writer.expect("only pointers are lent").peek(index, look)
}

fn peek_joint<A: CSnapAlgorithm>(cells: &dyn Any, index: usize) -> u64 {
    if let Some(cells) = cells.downcast_ref::<CSnap<Arc<Tracked>, A>>() {
        return cells.peek(index, |value| look(Some(value)));
    }
    let cells = cells.downcast_ref::<CSnap<Option<Arc<Tracked>>, A>>();
    cells.expect("only pointers are lent").peek(index, look)
}

/// `subject`, with peeks among its writers' loads.
pub fn peeking(subject: Subject) -> Subject {
    Subject { name: format!("{}, peeking", subject.name), peeks: true, ..subject }
}

pub fn csnap<T: Sample + Value>() -> Subject {
    let scan = |m: u64| 4 * m + 2 * m.div_ceil(64) + 12 + if T::INLINE { 0 } else { 3 * m };
    let paths = [
        "already saved",
        "overtaken",
        "a save failed",
        "a touch failed",
        "met an old stage",
        "lost the race to open",
        "lost the race to close",
        "took another's view",
    ];
    let subject = joint::<T, _>("CSnap", Tuned, if T::INLINE { 16 } else { 20 }, scan, &paths);
    if T::INLINE { subject } else { Subject { flat_in_test: &[Stall::Store], ..subject } }
}

pub fn clearing<T: Sample + Value>() -> Subject {
    let paths = ["lost the race to install", "joined a closing phase", "a clearing failed"];
    joint::<T, _>("Clearing", Clearing, 5, |m| 12 * m + 9, &paths)
}

testkit::subjects! {
    tuned_u64 => adapter::tuned::<u64>(),
    tuned_arc => adapter::tuned::<Shared>(),
    t_opt_u64 => adapter::t_opt::<u64>(),
    t_opt_arc => adapter::t_opt::<Shared>(),
    rt_u64 => adapter::rt::<u64>(),
    rt_arc => adapter::rt::<Shared>(),
    rt_opt_u64 => adapter::rt_opt::<u64>(None),
    rt_opt_arc => adapter::rt_opt::<Shared>(Some(1)),
    csnap_u64 => adapter::csnap::<u64>(),
    csnap_arc => adapter::csnap::<Shared>(),
    clearing_u64 => adapter::clearing::<u64>(),
    clearing_arc => adapter::clearing::<Shared>(),
}
