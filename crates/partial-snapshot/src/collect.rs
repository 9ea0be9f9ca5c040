//! Repeated passes over a set of cells, and what they show. Scanners and helpers both make them.

use std::collections::BTreeMap;

use prims::sync::mark;
use prims::{Guard, Value};

use crate::array::{Stamp, StampedArray};

/// The latest pass (`bb`), and how it differs from the one before (`aa`).
pub struct Collect<'a, 'g, T: Value> {
    array: &'a StampedArray<T>,
    guard: &'a Guard<'g>,
    readings: Vec<Reading<T>>,
}

struct Reading<T> {
    cell: usize,
    value: T,
    stamp: Stamp,
    changed: bool,
}

impl<'a, 'g, T: Value> Collect<'a, 'g, T> {
    /// The first pass. A cell is known from here on by its *place* among `cells`.
    pub fn first(array: &'a StampedArray<T>, cells: &[usize], guard: &'a Guard<'g>) -> Self {
        let read = |&cell: &usize| {
            let (stamp, value) = array.read(cell, guard);
            Reading { cell, value: value.get(), stamp, changed: false }
        };
        let readings = cells.iter().map(read).collect();
        mark("collected");
        Self { array, guard, readings }
    }

    /// Another pass, over these places.
    pub fn again(&mut self, places: impl Iterator<Item = usize>) {
        for place in places {
            let reading = &mut self.readings[place];
            let (stamp, value) = self.array.read(reading.cell, self.guard);
            reading.changed = stamp != reading.stamp;
            if reading.changed {
                (reading.stamp, reading.value) = (stamp, value.get());
            }
        }
        mark("collected");
    }

    pub fn values(&self, places: impl Iterator<Item = usize>) -> Vec<T> {
        places.map(|place| self.readings[place].value.copy_word()).collect()
    }

    /// Passes over all places until two agree, or some writer has been seen twice: at most one more
    /// pass than there are writers.
    ///
    /// # Errors
    ///
    /// That writer.
    pub fn settle(mut self) -> Result<Vec<T>, usize> {
        let (all, mut witnesses) = (0..self.readings.len(), Witnesses::default());
        loop {
            self.again(all.clone());
            match witnesses.judge(&self, all.clone()) {
                Verdict::Unchanged => {
                    return Ok(self.readings.into_iter().map(|r| r.value).collect());
                }
                Verdict::SeenTwice(writer) => return Err(writer),
                Verdict::Changed => {}
            }
        }
    }
}

/// What the latest pass means for one scan.
pub enum Verdict {
    /// Its cells all held their values between the last two passes.
    Unchanged,
    /// Some changed, each by a writer not seen before.
    Changed,
    /// A whole store of this writer, help included, has passed since the first pass.
    SeenTwice(usize),
}

/// The first store that has been seen of each writer (`can_help`).
#[derive(Default)]
pub struct Witnesses(BTreeMap<usize, Stamp>);

impl Witnesses {
    pub fn judge<T: Value>(
        &mut self,
        collect: &Collect<'_, '_, T>,
        places: impl Iterator<Item = usize>,
    ) -> Verdict {
        let mut verdict = Verdict::Unchanged;
        for reading in places.map(|place| &collect.readings[place]).filter(|r| r.changed) {
            let writer = reading.stamp.writer();
            if *self.0.entry(writer).or_insert(reading.stamp) != reading.stamp {
                return Verdict::SeenTwice(writer);
            }
            verdict = Verdict::Changed;
        }
        verdict
    }
}
