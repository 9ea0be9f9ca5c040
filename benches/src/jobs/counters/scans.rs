//! The time of a scan.

use std::hint::black_box;
use std::time::Instant;

use counter_snapshot::Snapshot;
use parking_lot::Mutex;

use super::crowd;
use super::rows::{FITS, OURS, job};
use crate::jobs::job::Goal::{AtMost, Beats};
use crate::jobs::job::{Contender, Job, after_writes};
use crate::results::Metric;
use crate::subject::Role;
use crate::subjects::MUTEX;

const MUTEX_EACH: &str = "Mutex per thread";
const AFTER_FEW: &str = "counter-snapshot after 8 threads";

const MANY: usize = 65_536;

pub fn jobs() -> Vec<Job> {
    vec![
        job(
            "counter-scan-8",
            "The totals of two writers, after they have changed 8 cells",
            MANY,
            1,
            scanners(8),
            &[(Beats(15.0), MUTEX)],
        ),
        job(
            "counter-scan-all",
            "The totals of two writers, after each has changed every cell",
            MANY,
            1,
            scanners(MANY),
            &[(AtMost(12.0), MUTEX_EACH)],
        ),
        job(
            "counter-scan-crowd",
            "The first scan, after 512 threads have each made 5,000 random adds",
            crowd::CELLS,
            1,
            vec![first_scan(OURS, Role::Default, 512), first_scan(AFTER_FEW, Role::Limit, 8)],
            &[(AtMost(5.0), AFTER_FEW)],
        ),
    ]
}

fn first_scan(name: &'static str, role: Role, threads: usize) -> Contender {
    Contender::new(name, role, move |_| {
        let mut scanner = crowd::written_by(threads).0.scanner().expect("there is no other");
        let start = Instant::now();
        black_box(scanner.scan());
        vec![(Metric::Nanos, start.elapsed().as_secs_f64() * 1e9)]
    })
}

fn scanners(touched: usize) -> Vec<Contender> {
    let cells = move || (0..MANY).step_by(MANY / touched);
    let write = move |shard: &Mutex<Vec<u64>>| {
        let mut shard = shard.lock();
        cells().for_each(|cell| shard[cell] += 1);
    };
    let ours = move |time| {
        let snapshot = Snapshot::new();
        let counters = snapshot.counters::<u64>(MANY).expect(FITS);
        let changes: Vec<_> = cells().map(|cell| counters.at(cell).add(1)).collect();
        let mut writers = [snapshot.writer(), snapshot.writer()];
        writers.iter_mut().for_each(counter_snapshot::Writer::reserve);
        let mut scanner = snapshot.scanner().expect("there is no other");
        let write = || writers.iter_mut().for_each(|writer| writer.apply(&changes));
        after_writes(time, write, || _ = black_box(scanner.scan()))
    };
    let one_lock = move |time| {
        let (shared, mut totals) = (Mutex::new(vec![0; MANY]), vec![0; MANY]);
        after_writes(time, || write(&shared), || black_box(&mut totals).clone_from(&shared.lock()))
    };
    let lock_each = move |time| {
        let (shards, mut totals) = ([(); 2].map(|()| Mutex::new(vec![0; MANY])), vec![0; MANY]);
        let sum = || {
            // Both locks at once, or the totals would be from no one moment.
            let (first, second) = (shards[0].lock(), shards[1].lock());
            for (total, (a, b)) in black_box(&mut totals).iter_mut().zip(first.iter().zip(&*second))
            {
                *total = a + b;
            }
        };
        after_writes(time, || shards.iter().for_each(write), sum)
    };
    vec![
        Contender::new(OURS, Role::Default, ours),
        Contender::new(MUTEX, Role::Peer, one_lock),
        Contender::new(MUTEX_EACH, Role::Peer, lock_each),
    ]
}
