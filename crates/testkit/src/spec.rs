//! The sequential specification: what each operation does to a plain `Vec`.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use crate::op::{Op, Ret};

/// The state of a snapshot object that runs one operation at a time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[allow(unpredictable_function_pointer_comparisons, reason = "copies of one pointer")]
pub struct Spec {
    cells: Vec<u64>,
    /// The cells at each thread's last click, for the threads that click.
    clicked: BTreeMap<usize, Vec<u64>>,
    /// The unbroken links, as (thread, cell).
    links: BTreeSet<(usize, usize)>,
    /// What `Fold` reads, if not [`fold`].
    function: Option<fn(&[u64]) -> u64>,
}

impl Spec {
    /// An object with these cells. Each thread of `clickers` starts with a click, and clicks
    /// whenever it reopens.
    pub fn new(cells: Vec<u64>, clickers: impl IntoIterator<Item = usize>) -> Self {
        let clicked = clickers.into_iter().map(|thread| (thread, cells.clone())).collect();
        Self { cells, clicked, ..Self::default() }
    }

    pub(crate) fn with_function(self, function: Option<fn(&[u64]) -> u64>) -> Self {
        Self { function, ..self }
    }

    /// Runs `op` for `thread`, and returns what it must return.
    pub fn apply(&mut self, thread: usize, op: &Op) -> Ret {
        match *op {
            Op::Store(index, value) => {
                self.cells[index] = value;
                Ret::Done
            }
            Op::WriteMax(index, value) => {
                self.cells[index] = self.cells[index].max(value);
                Ret::Done
            }
            Op::WriteMin(index, value) => {
                self.cells[index] = self.cells[index].min(value);
                Ret::Done
            }
            Op::Load(index) | Op::Peek(index) => Ret::Value(self.cells[index]),
            Op::Swap(index, value) => self.fetch(index, |_| value),
            Op::CompareExchange(index, current, new) => Ret::Exchanged(match self.cells[index] {
                found if found == current => Ok(mem::replace(&mut self.cells[index], new)),
                found => Err(found),
            }),
            Op::FetchAdd(index, value) => self.fetch(index, |old| old.wrapping_add(value)),
            Op::FetchSub(index, value) => self.fetch(index, |old| old.wrapping_sub(value)),
            Op::FetchAnd(index, value) => self.fetch(index, |old| old & value),
            Op::FetchOr(index, value) => self.fetch(index, |old| old | value),
            Op::FetchXor(index, value) => self.fetch(index, |old| old ^ value),
            Op::FetchMax(index, value) => self.fetch(index, |old| old.max(value)),
            Op::FetchMin(index, value) => self.fetch(index, |old| old.min(value)),
            Op::LoadLinked(index) => {
                self.links.insert((thread, index));
                Ret::Value(self.cells[index])
            }
            Op::StoreConditional(index, value) => {
                let linked = self.links.contains(&(thread, index));
                if linked {
                    self.cells[index] = value;
                    self.links.retain(|&(_, cell)| cell != index);
                }
                Ret::Stored(linked)
            }
            Op::Batch(ref ops) => {
                for op in ops {
                    self.apply(thread, op);
                }
                Ret::Done
            }
            Op::Scan => Ret::View(self.cells.clone()),
            Op::ScanOf(ref indices) => Ret::View(indices.iter().map(|&i| self.cells[i]).collect()),
            Op::Fold => Ret::Value(match self.function {
                Some(function) => function(&self.cells),
                None => fold(self.cells.iter().copied()),
            }),
            Op::Observe(index) => Ret::Value(self.clicked[&thread][index]),
            Op::Click | Op::Reopen => {
                if let Some(clicked) = self.clicked.get_mut(&thread) {
                    clicked.clone_from(&self.cells);
                }
                if *op == Op::Reopen {
                    self.links.retain(|&(owner, _)| owner != thread);
                }
                Ret::Done
            }
            Op::Other(name, _) => panic!("`{name}` needs a judge of its own"),
        }
    }

    /// Forgets the clicks, and says which threads had one.
    pub(crate) fn take_clickers(&mut self) -> impl Iterator<Item = usize> + use<> {
        mem::take(&mut self.clicked).into_keys()
    }

    fn fetch(&mut self, index: usize, update: impl FnOnce(u64) -> u64) -> Ret {
        let old = self.cells[index];
        self.cells[index] = update(old);
        Ret::Value(old)
    }
}

/// The function of a function scan: a hash of the cells in order. Its lowest bit says whether they
/// are in step, so that the stress test can judge it without knowing the cells.
pub fn fold(cells: impl IntoIterator<Item = u64>) -> u64 {
    let cells: Vec<u64> = cells.into_iter().collect();
    let mix =
        |hash: u64, &cell| u64::wrapping_mul(hash.rotate_left(23) ^ cell, 0x9e37_79b9_7f4a_7c15);
    cells.iter().fold(1, mix).rotate_left(32) << 1 | u64::from(in_step(&cells))
}

/// Whether each even cell is level with the next one or one ahead: all that can be seen when a
/// writer raises the two in turn.
pub(crate) fn in_step(cells: &[u64]) -> bool {
    cells.chunks_exact(2).all(|pair| pair[0].wrapping_sub(pair[1]) <= 1)
}
