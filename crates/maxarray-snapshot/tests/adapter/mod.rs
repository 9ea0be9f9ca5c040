//! This crate's algorithms, as the verification kit sees them.

pub mod blocks;
pub mod bounds;

use maxarray_snapshot::Snapshot;
use maxarray_snapshot::algorithm::{Algorithm, Preallocated, ReadWrite, Tuned};
use testkit::{
    History, Op, Reads, Ret, Role, Sample, Shape, Subject, Values, Writes, handle, object,
};

use bounds::Sizing;

/// `store` and `scan` give the documented bounds for a number of cells.
fn snapshot<T: Sample, A: Algorithm>(
    algorithm: A,
    store: impl Fn(u64) -> u64 + Send + Sync + 'static,
    scan: impl Fn(u64) -> u64 + Send + Sync + 'static,
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Scan => scan(shape.cells as u64),
        _ => store(shape.cells as u64),
    };
    let build = move |shape: Shape, values: Values| {
        let cells = Snapshot::with_algorithm(values.initial::<T>(shape), algorithm)?;
        Ok(object(move |role| match role {
            Role::Writer(index) => {
                let (mut writer, values) = (cells.writer(index)?, values.clone());
                Ok(handle(move |op| {
                    let &Op::Store(_, value) = op else { panic!("{op:?} is no store") };
                    writer.store(values.make(value));
                    Ret::Done
                }))
            }
            // Every other scanner does without a handle.
            Role::Scanner(number) if number % 2 == 1 => {
                let cells = cells.clone();
                Ok(handle(move |_| Ret::view(&cells.scan())))
            }
            Role::Scanner(_) => {
                let mut scanner = cells.scanner();
                Ok(handle(move |_| Ret::view(&scanner.scan())))
            }
        }))
    };
    let name = format!("{algorithm:?}<{}>", T::NAME);
    Subject {
        limits_scanners: false,
        ..Subject::new(name, Writes::Own, Reads::Whole, bound, build)
    }
}

pub fn tuned<T: Sample>() -> Subject {
    let paths = vec!["a refresh failed", "carried by another writer"];
    Subject { paths, ..snapshot::<T, _>(Tuned, bounds::tuned_store, |_| 1) }
}

fn scans_only_read(history: &History) -> Result<(), String> {
    let mut scans = history.events.iter().filter(|event| event.op == Op::Scan);
    if scans.any(|scan| scan.cost.steps() > scan.cost.reads) {
        return Err("a scan wrote".to_owned());
    }
    Ok(())
}

pub fn paper<T: Sample>(
    algorithm: impl Algorithm,
    sizing: Sizing,
    paths: &[&'static str],
) -> Subject {
    let store = move |cells| bounds::read_write_store(cells, sizing);
    let scan = move |cells| bounds::read_write_scan(cells, sizing);
    let recycling =
        ["shut a segment", "evicted an entry", "carried by another writer", "took a later view"];
    Subject {
        paths: [&recycling, paths].concat(),
        preemptions: 1,
        effort: 20,
        audit: scans_only_read,
        ..snapshot::<T, _>(algorithm, store, scan)
    }
}

pub fn read_write<T: Sample>() -> Subject {
    paper::<T>(ReadWrite, bounds::amortized, &["an attempt failed"])
}

/// With room for this many stores to each cell. Every execution builds all of that room, so each
/// test asks for little more than it needs.
pub fn preallocated<T: Sample>(stores: usize) -> Subject {
    Subject {
        name: format!("Preallocated<{}>", T::NAME),
        max_writers: 8,
        paths: vec!["shut a segment", "an attempt failed"],
        audit: |history| history.reads_and_writes_only().and(scans_only_read(history)),
        ..paper::<T>(Preallocated::for_stores(stores), bounds::preallocated, &[])
    }
}
