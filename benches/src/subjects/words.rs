//! The two structures that hold only plain words: the bare array and a seqlock.

use std::hint::{black_box, spin_loop};
use std::sync::Arc;
use std::sync::atomic::Ordering::{self, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU64, fence};
use std::thread;

use super::{BARE, SEQLOCK};
use crate::subject::{FEW, Handles, Reader, Role, Subject, Writer, look};
use crate::work::Read;

pub fn all() -> Vec<Subject> {
    let reads = &[Read::Scan, Read::Few, Read::Largest, Read::Touch];
    vec![
        Subject { reads, ..Subject::new::<u64>(BARE, Role::Limit, build::<Bare>) },
        Subject::new::<u64>(SEQLOCK, Role::Peer, build::<Seqlock>),
    ]
}

/// What goes around the accesses to the cells.
trait Protocol: Default + Send + Sync + 'static {
    /// The ordering of the cells' own loads and stores.
    const ORDER: Ordering;

    fn write(&self, write: impl FnOnce());

    fn add(&self, cell: &AtomicU64);

    fn read<R>(&self, read: impl FnMut() -> R) -> R;
}

#[derive(Default)]
struct Bare;

impl Protocol for Bare {
    const ORDER: Ordering = SeqCst;

    fn write(&self, write: impl FnOnce()) {
        write();
    }

    fn add(&self, cell: &AtomicU64) {
        cell.fetch_add(1, SeqCst);
    }

    fn read<R>(&self, mut read: impl FnMut() -> R) -> R {
        read()
    }
}

/// The sequence number, which is odd during a write and so also the writers' lock.
///
/// The `seqlock` crate needs the array's size at compile time and returns it by value. This is the
/// usual form that is sound in Rust: relaxed cells between fences.
#[derive(Default)]
#[repr(align(128))]
struct Seqlock(AtomicU64);

impl Seqlock {
    /// Waits for a moment with no write. It yields in the end, in case the writer has no core.
    fn even(&self) -> u64 {
        let mut spins = 0;
        loop {
            let sequence = self.0.load(Acquire);
            if sequence.is_multiple_of(2) {
                return sequence;
            }
            spins += 1;
            if spins < 100 { spin_loop() } else { thread::yield_now() }
        }
    }
}

impl Protocol for Seqlock {
    const ORDER: Ordering = Relaxed;

    fn write(&self, write: impl FnOnce()) {
        let mut before = self.even();
        while self.0.compare_exchange_weak(before, before + 1, Acquire, Relaxed).is_err() {
            before = self.even();
        }
        fence(Release);
        write();
        self.0.store(before + 2, Release);
    }

    fn add(&self, cell: &AtomicU64) {
        self.write(|| cell.store(cell.load(Relaxed) + 1, Relaxed));
    }

    fn read<R>(&self, mut read: impl FnMut() -> R) -> R {
        loop {
            let before = self.even();
            let result = read();
            fence(Acquire);
            if self.0.load(Relaxed) == before {
                return result;
            }
        }
    }
}

struct Words<P> {
    cells: Arc<[AtomicU64]>,
    protocol: Arc<P>,
    view: Vec<u64>,
}

fn build<P: Protocol>(len: usize, writers: usize) -> Handles {
    let cells: Arc<[_]> = (0..len).map(|_| AtomicU64::new(0)).collect();
    let protocol = Arc::new(P::default());
    let handle = |view| Words { cells: Arc::clone(&cells), protocol: Arc::clone(&protocol), view };
    Handles::new(writers, |_| handle(Vec::new()), handle(vec![0; len]))
}

impl<P: Protocol> Writer for Words<P> {
    fn store(&mut self, index: usize, number: u64) {
        self.protocol.write(|| self.cells[index].store(number, P::ORDER));
    }

    fn add(&mut self, index: usize) {
        self.protocol.add(&self.cells[index]);
    }
}

impl<P: Protocol> Reader for Words<P> {
    fn scan(&mut self) -> u64 {
        self.protocol.read(|| {
            for (seen, cell) in self.view.iter_mut().zip(&*self.cells) {
                *seen = cell.load(P::ORDER);
            }
        });
        look(&self.view)
    }

    fn few(&mut self, indices: &[usize; FEW]) -> u64 {
        let cells = &*self.cells;
        self.protocol.read(|| indices.iter().map(|&index| cells[index].load(P::ORDER)).sum())
    }

    fn largest(&mut self) -> u64 {
        self.protocol.read(|| self.cells.iter().map(|cell| cell.load(P::ORDER)).fold(0, u64::max))
    }

    fn touch(&mut self) {
        black_box(self.cells[0].load(P::ORDER));
    }
}
