//! A maximum or a sum that is read in one step: `Fold`, and the other ways to keep one.

use std::hint::black_box;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, RwLock};
use std::time::Duration;

use f_snapshot::{Fold, Snapshot, combine};
use parking_lot::Mutex;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::job::{Contender, Goal, Job, JobTarget, per_call};
use crate::results::{Metric, Sample};
use crate::subject::Role;
use crate::subjects::{BARE, FUNCTION, RW_LOCK};
use crate::threaded::rates;

const OURS: &str = "f-snapshot Fold";
const SEGMENT_TREE: &str = "Mutex, segment tree";

const FITS: &str = "the sizes are within the limits";

/// An associative function, in the fastest form for each kind of contender.
trait Combine: 'static {
    fn pair(first: u64, second: u64) -> u64;

    fn all(cells: &[u64]) -> u64;
}

struct Max;

impl Combine for Max {
    fn pair(first: u64, second: u64) -> u64 {
        combine::Max(first, second)
    }

    /// Over references: a fold over the numbers becomes vector code that takes twice as long.
    fn all(cells: &[u64]) -> u64 {
        cells.iter().max().map_or(0, |&largest| largest)
    }
}

struct Sum;

impl Combine for Sum {
    fn pair(first: u64, second: u64) -> u64 {
        combine::Sum(first, second)
    }

    fn all(cells: &[u64]) -> u64 {
        cells.iter().copied().fold(0, Self::pair)
    }
}

/// Cells and their fold. The number of cells is a power of two.
trait Folded<C: Combine> {
    fn new(cells: Vec<u64>) -> Self;

    /// Stores for thread 0 or 1.
    fn writer(&self, thread: usize) -> impl FnMut(usize, u64) + Send + 'static;

    fn scanner(&self) -> impl FnMut() -> u64;
}

impl<C: Combine> Folded<C> for Fold<u64> {
    fn new(cells: Vec<u64>) -> Self {
        Self::new(cells, C::pair).expect(FITS)
    }

    fn writer(&self, _: usize) -> impl FnMut(usize, u64) + Send + 'static {
        let fold = self.clone();
        move |cell, value| fold.store(cell, value)
    }

    fn scanner(&self) -> impl FnMut() -> u64 {
        || self.scan()
    }
}

/// Each thread keeps to a cell of its own, since a writer for every cell would take n² of memory.
impl<C: Combine> Folded<C> for Snapshot<u64, u64> {
    fn new(cells: Vec<u64>) -> Self {
        Self::new(cells, 1, C::all).expect(FITS)
    }

    fn writer(&self, thread: usize) -> impl FnMut(usize, u64) + Send + 'static {
        let mut writer = self.writer(thread).expect(FITS);
        move |_, value| writer.store(value)
    }

    fn scanner(&self) -> impl FnMut() -> u64 {
        let mut scanner = self.scanner().expect(FITS);
        move || scanner.scan()
    }
}

/// The cells and their fold, which each store computes afresh.
struct Refolded(Arc<RwLock<(Vec<u64>, u64)>>);

impl<C: Combine> Folded<C> for Refolded {
    fn new(cells: Vec<u64>) -> Self {
        let fold = C::all(&cells);
        Self(Arc::new(RwLock::new((cells, fold))))
    }

    fn writer(&self, _: usize) -> impl FnMut(usize, u64) + Send + 'static {
        let lock = Arc::clone(&self.0);
        move |cell, value| {
            let (cells, fold) = &mut *lock.write().expect("nothing panics under the lock");
            cells[cell] = value;
            *fold = C::all(cells);
        }
    }

    fn scanner(&self) -> impl FnMut() -> u64 {
        || self.0.read().expect("nothing panics under the lock").1
    }
}

/// A binary tree whose root is at 1, and whose second half is the cells.
struct SegmentTree(Arc<Mutex<Vec<u64>>>);

impl<C: Combine> Folded<C> for SegmentTree {
    fn new(cells: Vec<u64>) -> Self {
        let mut tree = cells.repeat(2);
        for node in (1..cells.len()).rev() {
            tree[node] = C::pair(tree[2 * node], tree[2 * node + 1]);
        }
        Self(Arc::new(Mutex::new(tree)))
    }

    fn writer(&self, _: usize) -> impl FnMut(usize, u64) + Send + 'static {
        let lock = Arc::clone(&self.0);
        move |cell, mut value| {
            let tree = &mut **lock.lock();
            let mut node = tree.len() / 2 + cell;
            // Both functions commute, and nothing above an unchanged node changes.
            while node > 0 && tree[node] != value {
                tree[node] = value;
                value = C::pair(value, tree[node ^ 1]);
                node /= 2;
            }
        }
    }

    fn scanner(&self) -> impl FnMut() -> u64 {
        || self.0.lock()[1]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Random,
    Rising,
    TwoWriters,
    Scan,
}

impl Work {
    fn time<C: Combine, F: Folded<C>>(self, cells: usize, time: Duration) -> Sample {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        let folded = F::new((0..cells).map(|_| rng.random::<u64>() >> 32).collect());
        let stores = |thread: usize| {
            let mut store = folded.writer(thread);
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(thread as u64);
            move |turn: usize| {
                let (cell, value) = (rng.random::<u32>() as usize, rng.random::<u32>());
                let value = if self == Self::Rising { 1 << 32 | turn as u64 } else { value.into() };
                store(cell & (cells - 1), value);
            }
        };
        match self {
            Self::Random | Self::Rising => per_call(time, stores(0)),
            Self::TwoWriters => (Metric::Writes, rates(time, stores(0), stores(1)).iter().sum()),
            Self::Scan => {
                let mut scan = black_box(&folded).scanner();
                per_call(time, |_| _ = black_box(scan()))
            }
        }
    }

    fn job<C: Combine>(
        self,
        name: &'static str,
        cells: usize,
        targets: &[(Goal, &'static str)],
    ) -> Job {
        let description = match self {
            Self::Random => {
                "One thread stores random values to random cells, or to its own in a `Snapshot`"
            }
            Self::Rising => "Every store raises the maximum, so none can stop early",
            Self::TwoWriters => "Two threads store random values to random cells",
            Self::Scan => "An uncontended read of the fold, beside a load of one cell",
        };
        let contender = |name, role, run: fn(Self, usize, Duration) -> Sample| {
            Contender::new(name, role, move |time| vec![run(self, cells, time)])
        };
        let mut contenders = vec![
            contender(RW_LOCK, Role::Peer, Self::time::<C, Refolded>),
            contender(SEGMENT_TREE, Role::Peer, Self::time::<C, SegmentTree>),
            contender(FUNCTION, Role::Default, Self::time::<C, Snapshot<u64, u64>>),
            contender(OURS, Role::Default, Self::time::<C, Fold<u64>>),
        ];
        if self == Self::Scan {
            contenders.insert(0, Contender::new(BARE, Role::Limit, |time| vec![one_load(time)]));
        }
        let aim = |(goal, other)| JobTarget { ours: OURS, goal, other, metric: Metric::Nanos };
        let targets = targets.iter().copied().map(aim).collect();
        let writers = if self == Self::TwoWriters { 2 } else { 1 };
        Job { name, description, value: "u64", cells, writers, contenders, targets }
    }
}

fn one_load(time: Duration) -> Sample {
    let cell = black_box(Arc::new(AtomicU64::new(0)));
    per_call(time, |_| _ = black_box(cell.load(SeqCst)))
}

pub fn jobs() -> Vec<Job> {
    vec![
        Work::Random.job::<Max>("fold-max", 64, &[]),
        Work::Random.job::<Max>(
            "fold-max",
            1024,
            &[(Goal::Beats(20.0), RW_LOCK), (Goal::AtMost(1.2), SEGMENT_TREE)],
        ),
        Work::Random.job::<Max>("fold-max", 16_384, &[]),
        Work::Rising.job::<Max>("fold-rising-max", 1024, &[]),
        Work::Random.job::<Sum>("fold-sum", 64, &[]),
        Work::Random.job::<Sum>("fold-sum", 1024, &[]),
        Work::Random.job::<Sum>("fold-sum", 16_384, &[(Goal::Beats(100.0), FUNCTION)]),
        Work::TwoWriters.job::<Max>("fold-max-two-writers", 1024, &[]),
        Work::TwoWriters.job::<Sum>("fold-sum-two-writers", 1024, &[]),
        Work::Scan.job::<Max>("fold-scan", 1024, &[(Goal::AtMost(4.0), BARE)]),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contender that skipped its work would win every row.
    #[test]
    fn every_contender_folds_what_was_written() {
        fn read<C: Combine, F: Folded<C>>() -> [u64; 3] {
            let folded = F::new((0..16).collect());
            let mut scan = folded.scanner();
            [(0, 0), (1, 50), (1, 2)].map(|(cell, value)| {
                folded.writer(cell)(cell, value);
                scan()
            })
        }

        fn all<C: Combine>() -> [[u64; 3]; 4] {
            let ours = [read::<C, Fold<u64>>(), read::<C, Snapshot<u64, u64>>()];
            [ours[0], ours[1], read::<C, Refolded>(), read::<C, SegmentTree>()]
        }

        assert_eq!((all::<Max>(), all::<Sum>()), ([[15, 50, 15]; 4], [[120, 169, 121]; 4]));
    }
}
