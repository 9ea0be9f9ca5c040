//! The peers that guard an ordinary slice: two locks, arc-swap and left-right.
//!
//! Each reads in place where the work allows, and copies only for a view that must be kept.

use std::sync::{Arc, RwLock};

use arc_swap::ArcSwap;
use left_right::{Absorb, ReadHandle, WriteHandle};
use parking_lot::Mutex;

use super::{ARC_SWAP, LEFT_RIGHT, MUTEX, RW_LOCK};
use crate::subject::{Cell, FEW, Handles, Reader, Role, Subject, Writer, largest, look, zeros};

pub fn all<T: Cell>() -> Vec<Subject> {
    vec![
        Subject::new::<T>(MUTEX, Role::Peer, shared::<T, Mutex<Vec<T>>>),
        Subject::new::<T>(RW_LOCK, Role::Peer, shared::<T, RwLock<Vec<T>>>),
        Subject::new::<T>(ARC_SWAP, Role::Peer, shared::<T, Copied<T>>),
        Subject::new::<T>(LEFT_RIGHT, Role::Peer, left_right::<T>),
    ]
}

/// A way to read a slice in place.
trait Source<T: Cell>: Send + 'static {
    fn read<R>(&self, read: impl FnOnce(&[T]) -> R) -> R;

    fn scan(&self, view: &mut Vec<T>) -> u64 {
        look(self.read(|cells| copy(cells, view)))
    }
}

/// Copies `cells` to wherever in `buffer` that is fastest, and returns the copy.
///
/// The allocator often puts two such arrays a whole number of pages and 16 bytes apart. glibc copies
/// with `rep movsb`, which some AMD processors then run many times slower. Left to chance, that
/// would hit a peer in some rounds and not in others.
fn copy<'a, T: Cell>(cells: &[T], buffer: &'a mut Vec<T>) -> &'a [T] {
    if buffer.is_empty() {
        *buffer = vec![T::of(0); cells.len() + 2 * CLEARANCE / size_of::<T>()];
    }
    let distance = buffer.as_ptr().addr().wrapping_sub(cells.as_ptr().addr());
    let view = &mut buffer[padding(distance) / size_of::<T>()..][..cells.len()];
    view.clone_from_slice(cells);
    view
}

const PAGE: usize = 4096;
const LINE: usize = 64;

/// The least distance, within a page, between the start of an array and that of its copy.
const CLEARANCE: usize = 256;

/// The bytes to add to `distance` to make it whole cache lines, and clear of a whole page.
fn padding(distance: usize) -> usize {
    let distance = distance % PAGE;
    let lines = distance.next_multiple_of(LINE);
    let clear = if lines > PAGE - CLEARANCE { PAGE + CLEARANCE } else { lines.max(CLEARANCE) };
    clear - distance
}

struct Reading<S, T>(S, Vec<T>);

impl<T: Cell, S: Source<T>> Reader for Reading<S, T> {
    fn scan(&mut self) -> u64 {
        self.0.scan(&mut self.1)
    }

    fn few(&mut self, indices: &[usize; FEW]) -> u64 {
        self.0.read(|cells| indices.iter().map(|&index| cells[index].number()).sum())
    }

    fn largest(&mut self) -> u64 {
        self.0.read(largest)
    }
}

/// A slice that readers and writers reach through one shared reference.
trait Guarded: From<Vec<Self::Cell>> + Send + Sync + 'static {
    type Cell: Cell;

    /// Runs `write` exclusively, perhaps more than once.
    fn write<R>(&self, write: impl FnMut(&mut [Self::Cell]) -> R) -> Option<R>;
}

fn shared<T: Cell, G: Guarded<Cell = T>>(cells: usize, writers: usize) -> Handles
where
    Arc<G>: Source<T>,
{
    let guarded = Arc::new(G::from(zeros(cells).collect()));
    Handles::new(writers, |_| Arc::clone(&guarded), Reading(Arc::clone(&guarded), Vec::new()))
}

impl<G: Guarded> Writer for Arc<G> {
    /// The value is made before the lock is taken, and the old one dropped after.
    fn store(&mut self, index: usize, number: u64) {
        let mut value = Some(G::Cell::of(number));
        self.write(|cells| {
            std::mem::replace(&mut cells[index], value.take().unwrap_or_else(|| Cell::of(number)))
        });
    }

    fn add(&mut self, index: usize) {
        self.write(|cells| cells[index] = Cell::of(cells[index].number() + 1));
    }

    fn rewrite(&mut self, indices: &[usize], number: u64) {
        self.write(|cells| indices.iter().for_each(|&index| cells[index] = Cell::of(number)));
    }
}

impl<T: Cell> Guarded for Mutex<Vec<T>> {
    type Cell = T;

    fn write<R>(&self, mut write: impl FnMut(&mut [T]) -> R) -> Option<R> {
        Some(write(&mut self.lock()))
    }
}

impl<T: Cell> Source<T> for Arc<Mutex<Vec<T>>> {
    fn read<R>(&self, read: impl FnOnce(&[T]) -> R) -> R {
        read(&self.lock())
    }
}

impl<T: Cell> Guarded for RwLock<Vec<T>> {
    type Cell = T;

    fn write<R>(&self, mut write: impl FnMut(&mut [T]) -> R) -> Option<R> {
        Some(write(&mut RwLock::write(self).expect("nothing panics under the lock")))
    }
}

impl<T: Cell> Source<T> for Arc<RwLock<Vec<T>>> {
    fn read<R>(&self, read: impl FnOnce(&[T]) -> R) -> R {
        read(&RwLock::read(self).expect("nothing panics under the lock"))
    }
}

/// Copy-on-write, through `rcu`.
struct Copied<T>(ArcSwap<Vec<T>>);

impl<T> From<Vec<T>> for Copied<T> {
    fn from(cells: Vec<T>) -> Self {
        Self(ArcSwap::from_pointee(cells))
    }
}

impl<T: Cell> Guarded for Copied<T> {
    type Cell = T;

    fn write<R>(&self, mut write: impl FnMut(&mut [T]) -> R) -> Option<R> {
        let mut result = None;
        self.0.rcu(|cells| {
            let mut cells = Vec::clone(cells);
            result = Some(write(&mut cells));
            cells
        });
        result
    }
}

impl<T: Cell> Source<T> for Arc<Copied<T>> {
    fn read<R>(&self, read: impl FnOnce(&[T]) -> R) -> R {
        read(&self.0.load())
    }

    fn scan(&self, _: &mut Vec<T>) -> u64 {
        look(&self.0.load_full())
    }
}

/// One of left-right's two copies.
#[derive(Clone)]
struct Side<T>(Vec<T>);

enum Change<T> {
    Store(usize, T),
    Add(usize),
}

impl<T: Cell> Absorb<Change<T>> for Side<T> {
    fn absorb_first(&mut self, change: &mut Change<T>, _: &Self) {
        match *change {
            Change::Store(index, ref value) => self.0[index] = value.clone(),
            Change::Add(index) => self.0[index] = T::of(self.0[index].number() + 1),
        }
    }

    fn sync_with(&mut self, first: &Self) {
        self.0.clone_from(&first.0);
    }
}

/// left-right has one writer. Several share it under a lock, and one alone pays for none.
enum Publisher<T: Cell> {
    Alone(Box<WriteHandle<Side<T>, Change<T>>>),
    Shared(Arc<Mutex<WriteHandle<Side<T>, Change<T>>>>),
}

fn left_right<T: Cell>(cells: usize, writers: usize) -> Handles {
    let (mut handle, reader) = left_right::new_from_empty(Side(zeros::<T>(cells).collect()));
    // The second of these copies the whole slice, once.
    handle.publish().publish();
    let reader = Reading(reader, Vec::new());
    if writers == 1 {
        let writer: Box<dyn Writer> = Box::new(Publisher::Alone(Box::new(handle)));
        return Handles { writers: vec![writer], reader: Box::new(reader) };
    }
    let handle = Arc::new(Mutex::new(handle));
    Handles::new(writers, |_| Publisher::Shared(Arc::clone(&handle)), reader)
}

impl<T: Cell> Publisher<T> {
    /// A write counts, as in the other structures, only once readers can see it.
    fn publish(&mut self, changes: impl IntoIterator<Item = Change<T>>) {
        let publish = |handle: &mut WriteHandle<_, _>| {
            handle.extend(changes);
            handle.publish();
        };
        match self {
            Self::Alone(handle) => publish(handle),
            Self::Shared(handle) => publish(&mut handle.lock()),
        }
    }
}

impl<T: Cell> Writer for Publisher<T> {
    fn store(&mut self, index: usize, number: u64) {
        self.publish([Change::Store(index, T::of(number))]);
    }

    fn add(&mut self, index: usize) {
        self.publish([Change::Add(index)]);
    }

    fn rewrite(&mut self, indices: &[usize], number: u64) {
        self.publish(indices.iter().map(|&index| Change::Store(index, T::of(number))));
    }
}

impl<T: Cell> Source<T> for ReadHandle<Side<T>> {
    fn read<R>(&self, read: impl FnOnce(&[T]) -> R) -> R {
        read(&self.enter().expect("the writer outlives the reads").0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_starts_clear_of_its_source_wherever_the_buffer_is() {
        let (cells, mut buffer): (Vec<u64>, _) = ((0..2048).collect(), Vec::new());
        for start in 0..PAGE / size_of::<u64>() {
            let source = &cells[start..][..1024];
            let view = copy(source, &mut buffer);
            assert_eq!(view, source);
            let distance = view.as_ptr().addr().wrapping_sub(source.as_ptr().addr()) % PAGE;
            assert!((CLEARANCE..=PAGE - CLEARANCE).contains(&distance), "{distance}");
            assert_eq!(distance % LINE, 0);
        }
    }
}
