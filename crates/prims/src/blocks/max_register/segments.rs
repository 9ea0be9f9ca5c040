//! An unbounded max register for bounded increments, after Baig, Hendler, Milani and Travers
//! (DISC 2019).
//!
//! The values are divided into *segments*, each a bounded max register. A write goes to its value's
//! segment and then *shuts* the one before. A read returns the value of the first open segment.
//! Writers could keep shutting segments ahead of a reader, so each leaves a *note* of the value in
//! the segment that it shuts, and a reader that has fallen behind takes the largest note. That
//! helping rule is our own reconstruction, and not necessarily the authors'.
//!
//! # Invariants
//!
//! - No write jumps over a segment. So when segment s is first written, all below s - 1 are shut,
//!   and a ring of two segments is enough: an overtaken segment is a shut one.
//! - A note is a value that the register had, and is written before its segment is shut.

use super::switch_tree::SwitchTree;
use crate::blocks::ring::Ring;
use crate::error::Error;
use crate::limits;
use crate::reclaim::Guard;
use crate::register::Register;
use crate::sync::mark;

/// A max register for a fixed number of writers and any number of readers.
///
/// A write may raise it by at most the size of a segment, which the caller must see to. With n
/// writers and increments of at most L, segments of n·L values make each operation take
/// O(log(n·L)) amortized steps.
#[derive(Debug)]
pub struct Segments {
    /// A segment has 2^`bits` values.
    bits: u32,
    ring: Ring<Segment>,
    /// One for each writer.
    notes: Box<[Register<u64>]>,
}

#[derive(Debug, Default)]
struct Segment {
    offset: SwitchTree,
    shut: Register<bool>,
}

/// Where a caller's next read of one register starts. All segments below it are shut.
#[derive(Debug, Default)]
pub struct Cursor(u64);

impl Segments {
    /// The fewest bits, and at least one, for a segment of this many values.
    #[must_use]
    pub fn bits_for(values: usize) -> u32 {
        values.max(2).next_power_of_two().ilog2()
    }

    /// A register for the writers `0..writers`, with segments of 2^`bits` values.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn new(writers: usize, bits: u32) -> Result<Self, Error> {
        Self::of(writers, bits, Ring::new(2, Segment::default())?)
    }

    /// As `new`, with all segments up to `max_value` made now. While no write is above that, every
    /// step is a read or a write.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn preallocated(writers: usize, bits: u32, max_value: usize) -> Result<Self, Error> {
        let segment =
            || Segment { offset: SwitchTree::complete(bits, &|| ()), shut: Register::new(false) };
        Self::of(writers, bits, Ring::filled((max_value >> bits) + 1, segment)?)
    }

    fn of(writers: usize, bits: u32, ring: Ring<Segment>) -> Result<Self, Error> {
        Ok(Self { bits, ring, notes: limits::array(writers, |_| Register::new(0))? })
    }

    /// Raises the register to `value`, in at most 6·`bits` + 9 steps.
    ///
    /// # Panics
    ///
    /// It may, if `value` is more than a segment above the register's value.
    #[doc(alias = "WriteMax")]
    pub fn write(&self, writer: usize, value: u64, guard: &Guard) {
        let index = value >> self.bits;
        let segment = self.ring.get_or_create(index, guard, |_| Segment::default());
        let Some(segment) = segment.ok().filter(|segment| !segment.shut.load()) else { return };
        segment.offset.write(self.bits, value, guard);

        let Some(index) = index.checked_sub(1) else { return };
        if let Some(before) = self.ring.get(index, guard).ok().filter(|s| !s.shut.load()) {
            let last = self.value(index, before, guard);
            if !before.shut.load() {
                self.notes[writer].store(last);
                before.shut.store(true);
                mark("shut a segment");
            }
        }
    }

    /// The largest value written. With n writers it takes at most 4n + 2·`bits` + 6 steps. While
    /// nobody writes, a register made by `new` takes at most 2·`bits` + 9, however old the cursor.
    #[doc(alias = "ReadMax")]
    pub fn read(&self, cursor: &mut Cursor, guard: &Guard) -> u64 {
        for _ in 0..self.notes.len() {
            if let Some(value) = self.try_read(cursor, guard) {
                return value;
            }
        }
        // When this collect begins, the open segment is at most the one after the largest note's.
        let noted = self.largest_note() >> self.bits;
        mark("read the notes");
        cursor.0 = cursor.0.max(noted);
        while cursor.0 <= noted + 2 {
            if let Some(value) = self.try_read(cursor, guard) {
                return value;
            }
        }
        // So the largest note is now from a segment that opened during this read.
        mark("took a note");
        self.largest_note()
    }

    /// Reads the segment at the cursor if it is open, and otherwise moves the cursor on.
    #[inline]
    fn try_read(&self, Cursor(index): &mut Cursor, guard: &Guard) -> Option<u64> {
        match self.ring.get(*index, guard) {
            Ok(segment) if !segment.shut.load() => return Some(self.value(*index, segment, guard)),
            Ok(_) => *index += 1,
            Err(later) => *index = later.index - 1,
        }
        None
    }

    fn value(&self, index: u64, segment: &Segment, guard: &Guard) -> u64 {
        index << self.bits | segment.offset.read(self.bits, guard)
    }

    fn largest_note(&self) -> u64 {
        self.notes.iter().map(Register::load).max().unwrap_or(0)
    }
}
