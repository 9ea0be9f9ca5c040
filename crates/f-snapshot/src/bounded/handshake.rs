//! A snapshot from bounded single-writer registers, in O(m²) steps for m cells.
//!
//! Source: Afek, Attiya, Dolev, Gafni, Merritt and Shavit, *Atomic Snapshots of Shared Memory*
//! (JACM 1993), the second algorithm. Here there can also be callers that own no cell.
//!
//! A scan reads all cells twice, and is done if none moved. It cannot tell that from sequence
//! numbers, which grow. So it first makes its *ack* bit for each cell equal to that cell's *poke* bit,
//! and every update makes the two differ. One update may have read the ack too early, but that one
//! still turns the cell's *flip* bit. Every update also scans and publishes the result, so a cell
//! that moves in two rounds holds a view that was taken within this scan.
//!
//! Invariant: nothing here counts. Records are told apart by their bits, never by their addresses.

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Guard, NoAbortVec, limits};

/// The callers `0..m` own a cell each, and the rest only scan. `V`'s `Clone` must not panic.
pub struct HandshakeSnapshot<V: Send + Sync + 'static> {
    cells: Box<[Register<Arc<Record<V>>>]>,
    /// A row for each caller, with a bit for each cell.
    acks: Box<[Register<bool>]>,
}

#[derive(Hash)]
struct Record<V> {
    value: V,
    /// The scan that this update made. It is empty in an initial record, which has not moved.
    view: NoAbortVec<V>,
    /// For each caller, the opposite of its ack as this update read it.
    pokes: Box<[bool]>,
    /// The opposite of the previous record's.
    flip: bool,
}

impl<V: Clone + Send + Sync + 'static> HandshakeSnapshot<V> {
    /// `len` cells, at least one, and `scanners` callers besides their owners. Each initial value
    /// may allocate `value_bytes`.
    pub fn new(
        len: usize,
        scanners: usize,
        value_bytes: usize,
        value: impl Fn(usize) -> V,
    ) -> Result<Self, Error> {
        let callers = len + scanners;
        let acks = limits::array(callers * len, |_| Register::new(false))?;
        limits::check_room::<Record<V>>(len, callers + value_bytes)?;
        let record = |index| Record {
            value: value(index),
            view: NoAbortVec::default(),
            pokes: vec![false; callers].into(),
            flip: false,
        };
        Ok(Self {
            cells: limits::array(len, |index| Register::new(Arc::new(record(index))))?,
            acks,
        })
    }

    /// The number of the first caller that owns no cell.
    pub fn first_scanner(&self) -> usize {
        self.cells.len()
    }

    /// Writes the cell of the caller `id`, in at most 4m² + 2 steps and one more for each caller.
    pub fn update(&self, id: usize, value: V, guard: &Guard) {
        let pokes = self.rows().map(|acks| !acks[id].load()).collect();
        let view = self.scan(id, guard).into_iter().cloned().collect();
        let flip = !self.cells[id].peek(guard).record().flip;
        mark("about to write a record");
        self.cells[id].store_under(Arc::new(Record { value, view, pokes, flip }), guard);
    }

    /// Reads all cells, in rounds of 4m steps. Each round but the last sees a cell move for the first
    /// time, so there are at most m + 1 rounds, or m for the owner of a cell.
    pub fn scan<'a>(&'a self, id: usize, guard: &'a Guard) -> Vec<&'a V> {
        let acks = self.rows().nth(id).expect("each caller has a row");
        let collect = || self.cells.iter().map(|cell| cell.peek(guard).record());
        let shake = |(record, ack): (&Record<V>, &Register<bool>)| {
            ack.store(record.pokes[id]);
            record.pokes[id]
        };
        let mut has_moved = vec![false; self.cells.len()];
        loop {
            let acked: Vec<bool> = collect().zip(acks).map(shake).collect();
            let first: Vec<_> = collect().collect();
            let second: Vec<_> = collect().collect();

            let mut still = true;
            for (cell, (before, after)) in first.iter().zip(&second).enumerate() {
                let poked = before.pokes[id] != acked[cell] || after.pokes[id] != acked[cell];
                if !poked && before.flip == after.flip {
                    continue;
                }
                if has_moved[cell] {
                    mark("borrowed a view");
                    return after.view.iter().collect();
                }
                (has_moved[cell], still) = (true, false);
            }
            if still {
                return second.into_iter().map(|record| &record.value).collect();
            }
            mark("a cell moved");
        }
    }

    fn rows(&self) -> impl Iterator<Item = &[Register<bool>]> {
        self.acks.chunks_exact(self.cells.len())
    }
}

/// Hashes every register, so that a test can see the whole state come round again.
#[cfg(test)]
impl<V: std::hash::Hash + Send + Sync + 'static> std::hash::Hash for HandshakeSnapshot<V> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { cells, acks } = self;
        cells.iter().for_each(|cell| cell.load().hash(state));
        acks.iter().for_each(|ack| ack.load().hash(state));
    }
}
