//! Cells of every type, each made to behave as a `u64` of the specification that starts at zero.
#![expect(clippy::cast_precision_loss, reason = "floats hold small whole numbers")]
#![expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "the same")]
#![expect(clippy::cast_possible_wrap, reason = "amounts are small")]

use std::sync::{Mutex, MutexGuard, OnceLock};

use counter_snapshot::{
    Buckets, CellId, Change, Counter, Error, Gauge, Maximum, Minimum, Moment, Readers, Snapshot,
    View,
};
use testkit::Op;
use testkit::gauges::REMOVED;

use super::layout::{Layout, Type};

/// The three ways to read a cell.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    View(View<'a>),
    Moment(&'a Moment),
    Readers(&'a Readers),
}

impl Source<'_> {
    fn get<C: counter_snapshot::Cell>(self, cell: C) -> C::Value {
        match self {
            Self::View(view) => view.get(cell),
            Self::Moment(moment) => moment.get(cell),
            Self::Readers(readers) => readers.get(cell),
        }
    }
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
    Gauge(Gauge<u64>),
    FloatGauge(Gauge<f64>),
    /// Holds the number both as its count and as its sum.
    Buckets(Buckets),
}

/// What keeps an owned cell alive.
type Owner = Box<dyn Send>;

impl Cell {
    fn new(snapshot: &Snapshot, of: Type) -> Result<(Self, Option<Owner>), Error> {
        let permanent = match of {
            Type::Unsigned => Self::Unsigned(snapshot.counter()?),
            Type::Float => Self::Float(snapshot.counter()?),
            Type::Maximum => Self::Maximum(snapshot.maximum()?),
            Type::Minimum => Self::Minimum(snapshot.minimum()?),
            Type::Signed => Self::Signed(snapshot.counter()?),
            Type::Gauge => Self::Gauge(snapshot.gauge()?),
            Type::FloatGauge => Self::FloatGauge(snapshot.gauge()?),
            Type::Buckets => Self::Buckets(snapshot.buckets(15)?),
            Type::OwnedCounter => {
                let owned = snapshot.owned()?;
                return Ok((Self::Float(*owned), Some(Box::new(owned))));
            }
            Type::OwnedGauge => {
                let owned = snapshot.owned()?;
                return Ok((Self::Gauge(*owned), Some(Box::new(owned))));
            }
        };
        Ok((permanent, None))
    }

    fn add(self, amount: u64) -> Vec<Change> {
        vec![match self {
            Self::Unsigned(cell) => cell.add(amount),
            Self::Float(cell) => cell.add(amount as f64),
            Self::Maximum(cell) => cell.offer(amount - 1),
            Self::Minimum(cell) => cell.offer(i64::MAX - (amount as i64 - 1)),
            Self::Signed(cell) => cell.add(-(amount as i64)),
            Self::Gauge(cell) => cell.add(amount),
            Self::FloatGauge(cell) => cell.add(amount as f64),
            Self::Buckets(cell) if amount == 1 => cell.observe(0, 1.0),
            Self::Buckets(cell) => {
                return cell.observe_many(amount as usize % 2 * 14, amount, amount as f64).into();
            }
        }]
    }

    fn set(self, value: u64) -> Change {
        match self {
            Self::Gauge(cell) => cell.set(value),
            Self::FloatGauge(cell) => cell.set(value as f64),
            _ => panic!("only a gauge can be set"),
        }
    }

    fn read(self, source: Source<'_>) -> u64 {
        match self {
            Self::Unsigned(cell) => source.get(cell),
            Self::Float(cell) => source.get(cell) as u64,
            Self::Maximum(cell) => source.get(cell).map_or(0, |most| most + 1),
            Self::Minimum(cell) => source.get(cell).map_or(0, |least| i64::MAX.abs_diff(least) + 1),
            Self::Signed(cell) => -source.get(cell) as u64,
            Self::Gauge(cell) => source.get(cell),
            Self::FloatGauge(cell) => source.get(cell) as u64,
            Self::Buckets(cell) => {
                let totals = source.get(cell);
                assert_eq!(totals.count(), totals.sum as u64, "the buckets and their sum differ");
                totals.count()
            }
        }
    }

    /// Its id, and a counter's delta.
    fn delta(self, view: View<'_>) -> (CellId, Option<u64>) {
        match self {
            Self::Unsigned(cell) => (cell.id(), Some(view.delta(cell))),
            Self::Float(cell) => (cell.id(), Some(view.delta(cell) as u64)),
            Self::Signed(cell) => (cell.id(), Some(-view.delta(cell) as u64)),
            Self::Maximum(cell) => (cell.id(), None),
            Self::Minimum(cell) => (cell.id(), None),
            Self::Gauge(cell) => (cell.id(), None),
            Self::FloatGauge(cell) => (cell.id(), None),
            Self::Buckets(cell) => (cell.id(), None),
        }
    }
}

/// No lock here is held across a step, since model threads share one real thread.
pub struct Cells {
    snapshot: Snapshot,
    layout: Layout,
    all: Vec<OnceLock<Cell>>,
    /// The owned gauge and the owned counter that are alive, with their indices.
    alive: [Mutex<Option<(usize, Owner)>>; 2],
    /// What the previous scan saw.
    previous: Mutex<Vec<u64>>,
}

impl Cells {
    pub fn new(snapshot: &Snapshot, layout: Layout, len: usize) -> Result<Self, Error> {
        let spaced = |index| {
            snapshot.counters::<u64>(layout.gap_before(index))?;
            Ok(Cell::new(snapshot, layout.type_of(index))?.0.into())
        };
        let all = match layout {
            Layout::Plain => {
                snapshot.counters(len)?.iter().map(|cell| Cell::Unsigned(cell).into()).collect()
            }
            _ if layout.is_late() => vec![OnceLock::new(); len],
            _ => (0..len).map(spaced).collect::<Result<_, Error>>()?,
        };
        let (alive, previous) = (Default::default(), vec![0; len].into());
        Ok(Self { snapshot: snapshot.clone(), layout, all, alive, previous })
    }

    pub fn changes(&self, op: &Op) -> Vec<Change> {
        match *op {
            Op::FetchAdd(cell, amount) | Op::FetchMax(cell, amount) => self.cell(cell).add(amount),
            Op::Store(cell, value) => vec![self.cell(cell).set(value)],
            _ => panic!("{op:?} is no change"),
        }
    }

    fn cell(&self, index: usize) -> Cell {
        self.all[index].get().copied().unwrap_or_else(|| {
            let last = self.alive(index).take();
            drop(last);
            let (cell, owner) =
                Cell::new(&self.snapshot, self.layout.type_of(index)).expect("room");
            if let (Ok(()), Some(owner)) = (self.all[index].set(cell), owner) {
                let rival = self.alive(index).replace((index, owner));
                drop(rival);
            }
            self.cell(index)
        })
    }

    fn alive(&self, index: usize) -> MutexGuard<'_, Option<(usize, Owner)>> {
        self.alive[index % 2].lock().expect("nothing panics under it")
    }

    fn is_alive(&self, index: usize) -> bool {
        self.layout != Layout::Lives || self.alive(index).as_ref().is_some_and(|it| it.0 == index)
    }

    pub fn read(&self, index: usize, source: Source<'_>) -> u64 {
        let Some(value) = self.all[index].get().map(|cell| cell.read(source)) else { return 0 };
        if self.is_alive(index) { value } else { REMOVED }
    }

    pub fn read_all(&self, source: Source<'_>) -> Vec<u64> {
        (0..self.all.len()).map(|index| self.read(index, source)).collect()
    }

    /// Asserts that the deltas and the changed cells of `view` agree with the previous scan.
    pub fn check_changes(&self, view: View<'_>) {
        let mut previous = self.previous.lock().expect("no scan has failed");
        let (mut differing, mut changed) = (Vec::new(), view.changed().collect::<Vec<_>>());
        for (index, old) in previous.iter_mut().enumerate() {
            let Some(cell) = self.all[index].get() else { continue };
            let (new, (id, delta)) = (cell.read(Source::View(view)), cell.delta(view));
            if self.is_alive(index) {
                assert!(delta.is_none_or(|it| it == new.wrapping_sub(*old)), "a delta is wrong");
                differing.extend((new != *old).then_some(id));
            } else {
                changed.retain(|&other| other != id);
            }
            *old = new;
        }
        changed.sort_unstable();
        differing.sort_unstable();
        assert_eq!(changed, differing, "the changed cells are wrong");
    }
}
