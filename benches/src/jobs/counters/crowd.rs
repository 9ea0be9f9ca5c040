//! An object that many threads have written all over, as a service's blocking pool would.

use std::sync::Barrier;
use std::thread;

use counter_snapshot::Snapshot;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::rows::FITS;
use crate::alloc;

pub const CELLS: usize = 100_000;

/// By each thread.
const ADDS: usize = 5000;

/// The object, which no scan has seen, and the bytes that it holds.
pub fn written_by(threads: usize) -> (Snapshot, isize) {
    let (snapshot, made) = alloc::measure(Snapshot::new);
    let (counters, all_alive) =
        (snapshot.counters::<u64>(CELLS).expect(FITS), Barrier::new(threads));
    let write = |seed| {
        let mut rng = StdRng::seed_from_u64(seed);
        let add = |_| snapshot.apply(&[counters.at(rng.random_range(0..CELLS)).add(1)]);
        let ((), usage) = alloc::measure(|| (0..ADDS).for_each(add));
        // A thread that ended would pass its shard on to the next.
        all_alive.wait();
        usage.bytes
    };
    let written: isize = thread::scope(|scope| {
        let all: Vec<_> =
            (0..threads as u64).map(|seed| scope.spawn(move || write(seed))).collect();
        all.into_iter().map(|thread| thread.join().expect("no benchmark thread panics")).sum()
    });
    (snapshot, made.bytes + written)
}
