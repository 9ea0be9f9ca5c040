//! What `adaptive-rmw-snapshot` costs when its scanners click in turn, and so cannot just read.

use std::hint::black_box;
use std::time::Duration;

use adaptive_rmw_snapshot::Snapshot;
use parking_lot::Mutex;

use super::job::{Contender, Job, per_call};
use crate::results::Sample;
use crate::subject::{FEW, Role};
use crate::subjects::{ADAPTIVE, MUTEX};
use crate::work;

const CELLS: usize = 1024;

/// Times `read`, which gets the number of its turn and some random cells.
fn time_reads(time: Duration, mut read: impl FnMut(usize, &[usize; FEW]) -> u64) -> Vec<Sample> {
    let indices = work::indices(0..CELLS, 0, 1);
    let mut sets = indices.as_chunks().0.iter().cycle();
    vec![per_call(time, |turn| _ = black_box(sets.next().map(|set| read(turn, set))))]
}

fn in_turn<const SCANNERS: usize>(time: Duration) -> Vec<Sample> {
    let cells = Snapshot::new([0_u64; CELLS], SCANNERS).expect("the size is within the limits");
    let mut scanners = [(); SCANNERS].map(|()| cells.scanner().expect("there is a free slot"));
    time_reads(time, |turn, set| {
        let scanner = &mut scanners[turn % SCANNERS];
        scanner.click();
        scanner.observe_many(set).sum()
    })
}

fn locked(time: Duration) -> Vec<Sample> {
    let cells = black_box(Mutex::new(vec![0; CELLS]));
    time_reads(time, |_, set| {
        let cells = cells.lock();
        set.iter().map(|&index| cells[index]).sum()
    })
}

pub fn jobs() -> Vec<Job> {
    vec![Job {
        name: "read-8-in-turn",
        description: "One thread reads 8 random cells at once, with one scanner or with two in turn",
        value: "u64",
        cells: CELLS,
        writers: 1,
        contenders: vec![
            Contender::new(MUTEX, Role::Peer, locked),
            Contender::new(ADAPTIVE, Role::Default, in_turn::<1>),
            Contender::new("adaptive-rmw-snapshot, two scanners", Role::Default, in_turn::<2>),
        ],
        targets: Vec::new(),
    }]
}
