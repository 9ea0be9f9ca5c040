//! The bytes that an object holds after a scan.
#![expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]

use std::hint::black_box;

use counter_snapshot::Snapshot;

use super::crowd;
use super::rows::{FITS, OURS, job};
use crate::alloc;
use crate::jobs::job::Goal::AtMost;
use crate::jobs::job::{Contender, Job, JobTarget};
use crate::results::Metric;
use crate::subject::Role;

const PLAIN: &str = "plain counters per thread";
const BARE: &str = "bare atomics";

/// The budget of `Snapshot::new`.
const BUDGET: usize = 16 << 20;

pub fn jobs() -> Vec<Job> {
    vec![
        of_writers(16, 16 << 10),
        of_writers(65_536, 48 * 8 * 65_536),
        of_threads("counter-memory-8", "Bytes per cell, after random adds by 8 threads", 8),
        of_threads("counter-memory-64", "Bytes per cell, after random adds by 64 threads", 64),
        of_threads("counter-memory-512", "Bytes per cell, after random adds by 512 threads", 512),
    ]
}

/// The bytes that `measure` reports, shared among `cells`.
fn row(
    name: &'static str,
    role: Role,
    cells: usize,
    measure: impl Fn() -> isize + 'static,
) -> Contender {
    Contender::new(name, role, move |_| {
        vec![(Metric::BytesPerCell, measure() as f64 / cells as f64)]
    })
}

/// At most `most` bytes in all, put as a multiple of `other`, which has `words` words.
fn target(most: usize, other: &'static str, words: usize) -> Vec<JobTarget> {
    let goal = AtMost((most as f64 / (8 * words) as f64 * 10.0).floor() / 10.0);
    vec![JobTarget { ours: OURS, goal, other, metric: Metric::BytesPerCell }]
}

fn of_writers(cells: usize, most: usize) -> Job {
    const WRITERS: usize = 8;

    let ours = move || {
        let snapshot = Snapshot::new();
        let counters = snapshot.counters::<u64>(cells).expect(FITS);
        let changes: Vec<_> = counters.iter().map(|counter| counter.add(1)).collect();
        let mut writers = [(); WRITERS].map(|()| snapshot.writer());
        for writer in &mut writers {
            writer.apply(&changes);
        }
        snapshot.scanner().expect("there is no other").scan();
        snapshot
    };
    let plain = move || black_box([(); WRITERS].map(|()| vec![0_u64; cells]));
    let contenders = vec![
        row(OURS, Role::Default, cells * WRITERS, move || alloc::measure(ours).1.bytes),
        row(PLAIN, Role::Limit, cells * WRITERS, move || alloc::measure(plain).1.bytes),
    ];
    let description = "Bytes per cell and writer, when 8 writers have touched every cell";
    let targets = target(most, PLAIN, cells * WRITERS);
    Job { targets, ..job("counter-memory", description, cells, 1, contenders, &[]) }
}

/// The target is 80 bytes for each cell, the budget, and 100 KB for each thread.
fn of_threads(name: &'static str, description: &'static str, threads: usize) -> Job {
    let cells = crowd::CELLS;
    let ours = move || {
        let (snapshot, written) = crowd::written_by(threads);
        let mut scanner = snapshot.scanner().expect("there is no other");
        written + alloc::measure(|| _ = scanner.scan()).1.bytes
    };
    let bare = move || alloc::measure(|| black_box(vec![0_u64; cells])).1.bytes;
    let contenders =
        vec![row(OURS, Role::Default, cells, ours), row(BARE, Role::Limit, cells, bare)];
    let targets = target(80 * cells + BUDGET + 100_000 * threads, BARE, cells);
    Job { targets, ..job(name, description, cells, 1, contenders, &[]) }
}
