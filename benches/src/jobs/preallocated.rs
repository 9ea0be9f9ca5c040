//! maxarray-snapshot's `Preallocated`, which takes too few cells and stores for the usual rows.

use std::hint::black_box;
use std::time::{Duration, Instant};

use maxarray_snapshot::Snapshot;
use maxarray_snapshot::algorithm::{Algorithm, Preallocated, ReadWrite, Tuned};

use super::job::{Contender, Job, per_call};
use crate::results::{Metric, Sample, Spread};
use crate::subject::Role;
use crate::subjects::MAXARRAY;

const CELLS: usize = 8;

/// The stores to each cell of one object.
const STORES: usize = 128;

const FITS: &str = "the sizes are within the limits";

#[derive(Clone, Copy)]
enum Operation {
    Store,
    Scan,
}

pub fn jobs() -> Vec<Job> {
    let job = |name, description, operation| Job {
        name,
        description,
        value: "u64",
        cells: CELLS,
        writers: 1,
        contenders: vec![
            contender(MAXARRAY, Role::Default, Tuned, operation),
            contender("maxarray-snapshot ReadWrite", Role::Paper, ReadWrite, operation),
            contender(
                "maxarray-snapshot Preallocated",
                Role::Paper,
                Preallocated::for_stores(STORES),
                operation,
            ),
        ],
        targets: Vec::new(),
    };
    vec![
        job(
            "short-store",
            "One thread stores 128 times to each cell of a new object",
            Operation::Store,
        ),
        job("short-scan", "One thread scans after 128 stores to each cell", Operation::Scan),
    ]
}

fn contender(
    name: &'static str,
    role: Role,
    algorithm: impl Algorithm,
    operation: Operation,
) -> Contender {
    Contender::new(name, role, move |time| match operation {
        Operation::Store => vec![stores(algorithm, time)],
        Operation::Scan => {
            let mut scanner = used_up(algorithm).0.scanner();
            vec![per_call(time, |_| drop(black_box(scanner.scan())))]
        }
    })
}

/// The median time of a store, over as many objects as fit in `time`. Making them is not timed.
fn stores(algorithm: impl Algorithm, time: Duration) -> Sample {
    let (began, mut times) = (Instant::now(), Vec::new());
    while times.is_empty() || began.elapsed() < time {
        times.push(used_up(algorithm).1);
    }
    (Metric::Nanos, Spread::of(times.into_iter()).median)
}

/// An object that has had all of its stores, and the nanoseconds that each took.
#[expect(clippy::cast_precision_loss, reason = "a small count")]
fn used_up<A: Algorithm>(algorithm: A) -> (Snapshot<u64, A>, f64) {
    let cells = Snapshot::with_algorithm([0; CELLS], algorithm).expect(FITS);
    let mut writers: Vec<_> = (0..CELLS).map(|cell| cells.writer(cell).expect(FITS)).collect();
    let start = Instant::now();
    for round in 0..STORES as u64 {
        for writer in &mut writers {
            writer.store(round);
        }
    }
    (cells, start.elapsed().as_secs_f64() * 1e9 / (STORES * CELLS) as f64)
}
