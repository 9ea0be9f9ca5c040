//! Cells of every kind, each made to behave as a `u64` of the specification that starts at zero.
#![expect(clippy::cast_precision_loss, reason = "floats hold small whole numbers")]
#![expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "the same")]
#![expect(clippy::cast_possible_wrap, reason = "amounts are small")]

use std::sync::{Mutex, OnceLock};

use counter_snapshot::{CellId, Change, Counter, Error, Maximum, Minimum, Snapshot, View};
use testkit::Op;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Only `u64` counters.
    Plain,
    /// The five kinds in turn.
    Dense,
    /// The same with gaps: the second cell opens a new page, and the third straddles two blocks.
    Spread,
    /// As `Dense`, but each is added at its first use.
    Late,
}

impl Layout {
    fn gap_before(self, cell: usize) -> usize {
        match (self, cell) {
            (Self::Spread, 1) => 511,
            (Self::Spread, 2..) => 14,
            _ => 0,
        }
    }

    /// The most cells that the object gets.
    pub fn len(self, cells: usize) -> usize {
        let room = |cell| match self {
            Self::Plain => 1,
            // Each of up to eight writers may add its own, and all but one go unused.
            Self::Late => 16,
            _ => 1 + usize::from(is_extreme(cell)) + self.gap_before(cell),
        };
        (0..cells).map(room).sum()
    }
}

pub fn is_extreme(cell: usize) -> bool {
    matches!(cell % 5, 2 | 3)
}

#[derive(Clone, Copy)]
enum Cell {
    Unsigned(Counter<u64>),
    Float(Counter<f64>),
    /// Holds one less than the number, so that `None` is 0.
    Maximum(Maximum<u64>),
    /// Counts down from the greatest `i64`.
    Minimum(Minimum<i64>),
    /// Holds the number's negative.
    Signed(Counter<i64>),
}

impl Cell {
    fn new(snapshot: &Snapshot, index: usize) -> Result<Self, Error> {
        Ok(match index % 5 {
            0 => Self::Unsigned(snapshot.counter()?),
            1 => Self::Float(snapshot.counter()?),
            2 => Self::Maximum(snapshot.maximum()?),
            3 => Self::Minimum(snapshot.minimum()?),
            _ => Self::Signed(snapshot.counter()?),
        })
    }

    fn change(self, amount: u64) -> Change {
        match self {
            Self::Unsigned(cell) => cell.add(amount),
            Self::Float(cell) => cell.add(amount as f64),
            Self::Maximum(cell) => cell.offer(amount - 1),
            Self::Minimum(cell) => cell.offer(i64::MAX - (amount as i64 - 1)),
            Self::Signed(cell) => cell.add(-(amount as i64)),
        }
    }

    /// Its id, its value, and a counter's delta.
    fn read(self, view: View<'_>) -> (CellId, u64, Option<u64>) {
        match self {
            Self::Unsigned(c) => (c.id(), view.get(c), Some(view.delta(c))),
            Self::Float(c) => (c.id(), view.get(c) as u64, Some(view.delta(c) as u64)),
            Self::Maximum(c) => (c.id(), view.get(c).map_or(0, |most| most + 1), None),
            Self::Minimum(c) => {
                (c.id(), view.get(c).map_or(0, |least| i64::MAX.abs_diff(least) + 1), None)
            }
            Self::Signed(c) => (c.id(), -view.get(c) as u64, Some(-view.delta(c) as u64)),
        }
    }
}

pub struct Cells {
    snapshot: Snapshot,
    all: Vec<OnceLock<Cell>>,
    /// What the previous scan saw.
    previous: Mutex<Vec<u64>>,
}

impl Cells {
    pub fn new(snapshot: &Snapshot, layout: Layout, len: usize) -> Result<Self, Error> {
        let spaced = |index| {
            snapshot.counters::<u64>(layout.gap_before(index))?;
            Cell::new(snapshot, index).map(OnceLock::from)
        };
        let all = match layout {
            Layout::Plain => {
                snapshot.counters(len)?.iter().map(|cell| Cell::Unsigned(cell).into()).collect()
            }
            Layout::Late => vec![OnceLock::new(); len],
            Layout::Dense | Layout::Spread => (0..len).map(spaced).collect::<Result<_, _>>()?,
        };
        Ok(Self { snapshot: snapshot.clone(), all, previous: vec![0; len].into() })
    }

    pub fn change(&self, op: &Op) -> Change {
        let (Op::FetchAdd(index, amount) | Op::FetchMax(index, amount)) = *op else {
            panic!("{op:?} is no change")
        };
        let cell = self.all[index].get().copied().unwrap_or_else(|| {
            // Outside `get_or_init`, since another model thread may run meanwhile.
            let cell = Cell::new(&self.snapshot, index).expect("there is room");
            *self.all[index].get_or_init(|| cell)
        });
        cell.change(amount)
    }

    /// The values in `view`. Its deltas and changed cells must agree with the previous scan.
    pub fn read(&self, view: View<'_>) -> Vec<u64> {
        let mut values = self.previous.lock().expect("no scan has failed");
        let mut differing = Vec::new();
        for (cell, old) in self.all.iter().zip(&mut *values) {
            let Some((id, new, delta)) = cell.get().map(|cell| cell.read(view)) else { continue };
            assert!(delta.is_none_or(|delta| delta == new.wrapping_sub(*old)), "a delta is wrong");
            differing.extend((new != *old).then_some(id));
            *old = new;
        }
        let mut changed: Vec<_> = view.changed().collect();
        changed.sort_unstable();
        differing.sort_unstable();
        assert_eq!(changed, differing, "the changed cells are wrong");
        values.clone()
    }
}
