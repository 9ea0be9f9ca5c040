//! What the harness needs from a structure.
//!
//! Calls are dynamic only per batch. The loops are provided methods, so each is compiled for its
//! own structure, as a user's would be.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use single_scanner::Value;

use crate::work::{Read, Work, Write};

/// How many cells a partial read takes.
pub const FEW: usize = 8;

/// A kind of value that cells hold.
pub trait Cell: Value {
    const NAME: &'static str;

    fn of(number: u64) -> Self;

    fn number(&self) -> u64;
}

impl Cell for u64 {
    const NAME: &'static str = "u64";

    fn of(number: u64) -> Self {
        number
    }

    fn number(&self) -> u64 {
        *self
    }
}

/// Each write allocates a new one, whatever the structure.
impl Cell for Arc<u64> {
    const NAME: &'static str = "Arc";

    fn of(number: u64) -> Self {
        Self::new(number)
    }

    fn number(&self) -> u64 {
        **self
    }
}

/// The initial cells. No two share an `Arc`.
pub fn zeros<T: Cell>(cells: usize) -> impl Iterator<Item = T> {
    (0..cells).map(|_| T::of(0))
}

/// When a batch ends.
#[derive(Clone, Copy)]
pub enum Until<'a> {
    Done(u64),
    Stopped(&'a AtomicBool),
}

impl Until<'_> {
    /// Calls `operation` with each item in turn, round and round, and counts the calls that ended
    /// in time.
    #[inline]
    fn repeat<I>(self, items: &[I], mut operation: impl FnMut(&I, u64)) -> u64 {
        assert!(items.len().is_power_of_two());
        #[expect(clippy::cast_possible_truncation, reason = "only the low bits are wanted")]
        let mut turn = |done: u64| operation(&items[done as usize & (items.len() - 1)], done);
        match self {
            Self::Done(count) => {
                (0..count).for_each(turn);
                count
            }
            Self::Stopped(stop) => {
                let mut done = 0;
                loop {
                    turn(done);
                    if stop.load(Relaxed) {
                        return done;
                    }
                    done += 1;
                }
            }
        }
    }
}

pub trait Writer: Send {
    fn store(&mut self, index: usize, number: u64);

    /// Adds one.
    fn add(&mut self, _index: usize) {
        unreachable!("this structure has no arithmetic")
    }

    /// Rewrites these cells between two timed scans, as cheaply as it can.
    fn rewrite(&mut self, indices: &[usize], number: u64) {
        for &index in indices {
            self.store(index, number);
        }
    }

    fn repeat(&mut self, write: Write, indices: &[usize], until: Until<'_>) -> u64 {
        match write {
            Write::Store => until.repeat(indices, |&index, turn| self.store(index, turn)),
            Write::Add => until.repeat(indices, |&index, _| self.add(index)),
        }
    }
}

pub trait Reader: Send {
    /// Gets a view of all cells that can be kept while writers go on, and passes it to `look`.
    fn scan(&mut self) -> u64;

    /// As `scan`, but with no look at a cell if that would cost more than a slice's does.
    fn view(&mut self) {
        black_box(self.scan());
    }

    /// The sum of these cells.
    fn few(&mut self, _indices: &[usize; FEW]) -> u64 {
        unreachable!("this structure has no partial read")
    }

    /// The largest cell.
    fn largest(&mut self) -> u64 {
        unreachable!("this structure has no function read")
    }

    /// The one constant-time step of a read: a click, or for the bare array a load.
    fn touch(&mut self) {
        unreachable!("this structure has no such step")
    }

    fn repeat(&mut self, read: Read, indices: &[usize], until: Until<'_>) -> u64 {
        let sets = indices.as_chunks::<FEW>().0;
        match read {
            Read::Scan => until.repeat(sets, |_, _| self.view()),
            Read::Few => until.repeat(sets, |set, _| _ = black_box(self.few(set))),
            Read::Largest => until.repeat(sets, |_, _| _ = black_box(self.largest())),
            Read::Touch => until.repeat(sets, |_, _| self.touch()),
        }
    }
}

/// The largest of `cells`.
///
/// It keeps a reference, since the vector code that a fold over numbers becomes on baseline x86-64
/// takes over twice as long.
#[inline]
pub fn largest<T: Cell>(cells: &[T]) -> u64 {
    cells.iter().max_by_key(|cell| cell.number()).map_or(0, T::number)
}

/// Makes the compiler produce all of `view`, and returns its last cell.
#[inline]
pub fn look<T: Cell>(view: &[T]) -> u64 {
    black_box(view).last().map_or(0, T::number)
}

/// One structure's handles.
pub struct Handles {
    pub writers: Vec<Box<dyn Writer>>,
    pub reader: Box<dyn Reader>,
}

impl Handles {
    pub fn new<W: Writer + 'static>(
        writers: usize,
        mut writer: impl FnMut(usize) -> W,
        reader: impl Reader + 'static,
    ) -> Self {
        let writers = (0..writers).map(|id| Box::new(writer(id)) as Box<dyn Writer>).collect();
        Self { writers, reader: Box::new(reader) }
    }
}

/// A structure's part in the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Role {
    /// The bare array, which gives no consistency.
    Limit,
    Peer,
    /// What a user of this library gets by default.
    Default,
    /// An algorithm as its paper has it.
    Paper,
}

/// One structure with one kind of value.
#[derive(Clone, Copy)]
pub struct Subject {
    pub name: &'static str,
    pub value: &'static str,
    pub role: Role,
    /// Builds it for a number of cells and of writers, with one reader.
    pub build: fn(usize, usize) -> Handles,
    pub max_cells: usize,
    pub adds: bool,
    /// The reads that it is timed on.
    pub reads: &'static [Read],
}

impl Subject {
    /// A structure with arithmetic if `T` has it, and every read but [`Read::Touch`].
    pub fn new<T: Cell>(
        name: &'static str,
        role: Role,
        build: fn(usize, usize) -> Handles,
    ) -> Self {
        let (adds, reads) = (T::NAME == u64::NAME, &[Read::Scan, Read::Few, Read::Largest]);
        Self { name, value: T::NAME, role, build, max_cells: usize::MAX, adds, reads }
    }

    pub fn can(&self, work: Work, cells: usize) -> bool {
        cells <= self.max_cells
            && match work {
                Work::Write(Write::Add) => self.adds,
                Work::Read(read) => self.reads.contains(&read),
                Work::ScanAfterWrites => self.reads.contains(&Read::Scan),
                Work::Apart => self.reads.contains(&Read::Few),
                _ => true,
            }
    }
}
