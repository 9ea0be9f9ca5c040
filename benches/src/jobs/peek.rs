//! Two threads that read the `Arc` cells of a `CSnap`: the same cell, or one each.

use std::hint::black_box;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, RwLock};

use arc_swap::ArcSwap;
use single_scanner::CSnap;

use super::job::{Contender, Goal, Job, JobTarget};
use super::threads::writers;
use crate::results::Metric;
use crate::subject::Role;

const PEEK_SAME: &str = "CSnap peek, the same cell";
const PEEK_APART: &str = "CSnap peek, a cell each";

const THREADS: usize = 2;

/// Long enough that the counts of two values share no cache line.
type Route = [u64; 32];

fn routes() -> impl Iterator<Item = Arc<Route>> {
    (0..THREADS).map(|_| Arc::default())
}

fn csnap() -> CSnap<Arc<Route>> {
    CSnap::new(routes()).expect("the sizes are within the limits")
}

/// Threads that `read` cells this far apart.
fn readers<S: Sync>(
    (name, role, apart): (&'static str, Role, usize),
    build: impl Fn() -> S + 'static,
    read: impl Fn(&S, usize) -> u64 + Sync + 'static,
) -> Contender {
    writers(
        (name, role, THREADS),
        move || (build(), AtomicUsize::new(0)),
        move |(_, next)| next.fetch_add(apart, Relaxed),
        move |(cells, _), &mut cell, _| _ = black_box(read(cells, cell)),
    )
}

pub fn jobs() -> Vec<Job> {
    let peek = |cells: &CSnap<Arc<Route>>, cell| cells.peek(cell, |route| route[0]);
    let load = |cells: &CSnap<Arc<Route>>, cell| cells.load(cell)[0];
    let contenders = vec![
        readers(
            ("arc-swap load, the same cell", Role::Peer, 0),
            || routes().map(ArcSwap::new).collect::<Vec<_>>(),
            |cells, cell| cells[cell].load()[0],
        ),
        readers(
            ("RwLock, the same cell", Role::Peer, 0),
            || routes().map(RwLock::new).collect::<Vec<_>>(),
            |cells, cell| cells[cell].read().expect("nothing panics under the lock")[0],
        ),
        readers(("CSnap load, the same cell", Role::Default, 0), csnap, load),
        readers(("CSnap load, a cell each", Role::Default, 1), csnap, load),
        readers((PEEK_SAME, Role::Default, 0), csnap, peek),
        readers((PEEK_APART, Role::Default, 1), csnap, peek),
    ];
    let goal = Goal::AtMost(1.3);
    vec![Job {
        name: "peek",
        description: "Two threads each read one word of a value, again and again",
        value: "Arc",
        cells: THREADS,
        writers: THREADS,
        contenders,
        targets: vec![JobTarget {
            ours: PEEK_SAME,
            goal,
            other: PEEK_APART,
            metric: Metric::Nanos,
        }],
    }]
}
