//! A snapshot from bounded single-writer registers, in O(n²) steps.
//!
//! Source: Afek, Attiya, Dolev, Gafni, Merritt and Shavit, *Atomic Snapshots of Shared Memory*
//! (JACM 1993), the second algorithm. Here there can also be callers that own no cell.
//!
//! A scan reads all cells twice, and is done if none moved. In place of sequence numbers, it first
//! makes its `ack` bit equal to each cell's `poke` bit, and every update makes the two differ. One
//! update may have looked at `ack` too early, but that one still turns `flip`. An update begins
//! with a scan and publishes the result, so a writer that moves in two rounds has a view that was
//! taken within this scan.
//!
//! Invariant: nothing here counts. Records are told apart by their bits, never by their addresses.

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Garbage, Guard, List, limits};

/// Callers `0..len` own a cell each, and the rest only scan. `V`'s `Clone` must not panic.
pub struct HandshakeSnapshot<V: Send + Sync + 'static> {
    cells: Box<[Register<Arc<Record<V>>>]>,
    /// A row for each caller, with a bit for each cell.
    acks: Box<[Register<bool>]>,
    callers: usize,
    garbage: Garbage,
}

#[derive(Hash)]
struct Record<V> {
    value: V,
    /// The scan that this update began with. Empty in an initial record, which has not moved.
    view: List<V>,
    /// For each caller, the opposite of its `ack` as this update read it.
    pokes: Box<[bool]>,
    /// The opposite of the previous record's.
    flip: bool,
}

impl<V: Clone + Send + Sync + 'static> HandshakeSnapshot<V> {
    /// These cells, with room for `scanners` callers besides their owners.
    pub fn new(initial: impl ExactSizeIterator<Item = V>, scanners: usize) -> Result<Self, Error> {
        let (len, callers) = (initial.len(), initial.len() + scanners);
        let mut cells = limits::with_capacity(len)?;
        for value in initial {
            let pokes = limits::array(callers, |_| false)?;
            let record = Record { value, view: List::default(), pokes, flip: false };
            cells.push(Register::new(Arc::new(record)));
        }
        let acks = limits::array(callers.saturating_mul(len), |_| Register::new(false))?;
        Ok(Self { cells: cells.into_boxed_slice(), acks, callers, garbage: Garbage::new() })
    }

    /// A guard to scan under.
    pub fn guard(&self) -> Guard<'_> {
        Guard::new(&self.garbage)
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Writes the cell of caller `id`, in at most 4n² + `callers` + 2 steps.
    pub fn update(&self, id: usize, value: V) {
        let guard = self.guard();
        let pokes = (0..self.callers).map(|caller| !self.acks_of(caller)[id].load()).collect();
        let view = self.scan(id, &guard).into_iter().cloned().collect();
        let flip = !self.cells[id].peek(&guard).record().flip;
        mark("about to write a record");
        self.cells[id].store_under(Arc::new(Record { value, view, pokes, flip }), &guard);
    }

    /// Reads all cells, in rounds of 4n steps. Each round but the last finds a new suspect, so
    /// there are at most n + 1, or n for the owner of a cell.
    pub fn scan<'a>(&'a self, id: usize, guard: &'a Guard) -> Vec<&'a V> {
        let collect = || self.cells.iter().map(|cell| cell.peek(guard).record());
        let mut suspects = vec![false; self.len()];
        loop {
            let shake = |(record, ack): (&Record<V>, &Register<bool>)| {
                ack.store(record.pokes[id]);
                record.pokes[id]
            };
            let acks: Vec<bool> = collect().zip(self.acks_of(id)).map(shake).collect();
            let first: Vec<_> = collect().collect();
            let second: Vec<_> = collect().collect();

            let mut still = true;
            for (cell, (a, b)) in first.iter().zip(&second).enumerate() {
                if a.pokes[id] == acks[cell] && b.pokes[id] == acks[cell] && a.flip == b.flip {
                    continue;
                }
                if suspects[cell] {
                    mark("borrowed a view");
                    return b.view.iter().collect();
                }
                suspects[cell] = true;
                still = false;
            }
            if still {
                return second.into_iter().map(|record| &record.value).collect();
            }
            mark("a cell moved");
        }
    }

    fn acks_of(&self, caller: usize) -> &[Register<bool>] {
        &self.acks[caller * self.len()..][..self.len()]
    }
}

/// Hashes every register, so that a test can see the whole state come round again.
#[cfg(test)]
impl<V: std::hash::Hash + Send + Sync + 'static> std::hash::Hash for HandshakeSnapshot<V> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { cells, acks, callers: _, garbage: _ } = self;
        cells.iter().for_each(|cell| cell.load().hash(state));
        acks.iter().for_each(|ack| ack.load().hash(state));
    }
}
