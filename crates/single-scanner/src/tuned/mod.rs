//! The tuned algorithm: RT-Opt, changed in four ways for speed.
//!
//! 1. **Rows close.** A scan ends by publishing "no row". A writer that sees this began before the
//!    next scan, so it has nothing to save: between scans, a write is one load and the operation.
//! 2. **A row is announced once.** A writer whose announcement already names the current row skips
//!    the handshake. The announcement has stood since before its read of the current row, which is
//!    all that the handshake establishes.
//! 3. **Flags are bits.** One word holds the "saved" flags of 64 cells. A scan copies a block of 64
//!    live cells, reads its word, and patches just the saved ones. That keeps the paper's order,
//!    cell before flag, and makes an uncontended scan a plain copy.
//! 4. **Free rows are counted out** (see `holds`), so a scan's local work does not grow with n.
//!
//! Invariant, as in RT: from the moment a row is cleared until it is published, no writer writes
//! to it.

mod holds;

use prims::blocks::ones;
use prims::register::{BLOCK, Register, copy_blocks};
use prims::sync::mark;
use prims::{Garbage, Guard, Value};

use self::holds::{Holds, NO_ROW};
use crate::algorithm::Tuned;
use crate::announce::Announcements;
use crate::engine::{Build, Built, Engine};
use crate::row::Rows;

pub struct FlaggedBlocks<T: Value> {
    announcements: Announcements,
    /// For each row, a bit per cell that says "saved". It is set after the value is written.
    flags: Rows<Register<u64>>,
    /// For each row, the saved values. One counts only while its bit is set.
    values: Rows<Register<T::SpareWord>>,
}

/// What a writer's announcement holds.
pub struct Announced(usize);

impl Default for Announced {
    fn default() -> Self {
        Self(NO_ROW)
    }
}

impl Build for Tuned {
    type Engine<T: Value> = FlaggedBlocks<T>;

    fn build<T: Value>(self, cells: &[T], writers: usize) -> Built<T, FlaggedBlocks<T>> {
        // An announcement has a cache line of its own, and so costs as much as 8 or 16 cells.
        let pace = (cells.len() / 16).max(16);
        let holds = Holds::new(writers, pace)?;
        let engine = FlaggedBlocks {
            announcements: Announcements::new(writers, NO_ROW)?,
            values: Rows::new(holds.rows(), cells.len(), |i| Register::new(cells[i].blank_word()))?,
            flags: Rows::new(holds.rows(), cells.len().div_ceil(BLOCK), |_| Register::new(0))?,
        };
        Ok((engine, holds))
    }
}

impl<T: Value> Engine<T> for FlaggedBlocks<T> {
    type Writer = Announced;
    type Scanner = Holds;

    #[inline]
    fn save(
        &self,
        id: usize,
        announced: &mut Announced,
        index: usize,
        cell: &Register<T>,
        garbage: &Garbage,
    ) {
        let row = self.announcements.current();
        if row != NO_ROW {
            self.save_in(row, id, announced, index, cell, garbage);
        }
    }

    fn scan(&self, holds: &mut Holds, live: &[Register<T>], view: &mut [T], garbage: &Garbage) {
        let row = holds.choose();
        self.clear(row, view, &Guard::new(garbage));
        self.announcements.publish(row);
        holds.published(&self.announcements);
        self.read(row, live, view, garbage);
        self.announcements.publish(NO_ROW);
        if T::COUNTED_WORD {
            self.clear(row, view, &Guard::new(garbage));
        }
    }
}

impl<T: Value> FlaggedBlocks<T> {
    /// Out of line, so that the uncontended path stays a load and a branch.
    #[inline(never)]
    fn save_in(
        &self,
        row: usize,
        id: usize,
        announced: &mut Announced,
        index: usize,
        cell: &Register<T>,
        garbage: &Garbage,
    ) {
        let (flags, bit) = (self.flags.at(row, index / BLOCK), 1 << (index % BLOCK));
        let saved = self.values.at(row, index);
        // The scanner has probably taken all three lines. Each write below waits for the last, so
        // their misses overlap only if they begin now.
        cell.prefetch();
        flags.prefetch();
        saved.prefetch();
        if announced.0 == row {
            mark("already announced");
        } else {
            announced.0 = row;
            if !self.announcements.announce(id, row) {
                return;
            }
        }
        // The cell is read before its flag, for the reason given at `row::Entry::save`.
        let guard = Guard::new(garbage);
        let before = cell.peek(&guard);
        if flags.load() & bit == 0 {
            mark("saving");
            saved.store_under(before.get().into(), &guard);
            // One instruction, as the result is unused. Even as a retry loop it would be bounded:
            // while this writer holds the row, the word gains 64 bits and is cleared once at most.
            flags.fetch_or(bit);
            mark("saved");
        }
    }

    fn read(&self, row: usize, live: &[Register<T>], view: &mut [T], garbage: &Garbage) {
        let guard = &Guard::new(garbage);
        let flags = self.flags.row(row);
        copy_blocks(live, view, guard, |block, view| match flags[block].load() {
            0 => {}
            saved => self.patch(row, block, saved, view, guard),
        });
    }

    /// Puts the `saved` cells of a block in its `view`. Out of line, to keep the copy's loop tight.
    #[inline(never)]
    fn patch(&self, row: usize, block: usize, saved: u64, view: &mut [T], guard: &Guard) {
        let values = &self.values.row(row)[block * BLOCK..];
        for offset in ones(saved) {
            mark("used a saved value");
            let saved = values[offset].peek(guard).get().into();
            // What this drops was peeked under the guard, and so is not the last of its `Arc`.
            view[offset] = saved.expect("a value is written before its flag");
        }
    }

    /// Makes every cell of `row` unsaved, and lets go of its `Arc`s.
    ///
    /// After a scan, a slow writer may still be saving here. Taking the flags before the values
    /// means that whatever it leaves behind ends up flagged, for the next clearing to find.
    fn clear(&self, row: usize, fillers: &[T], guard: &Guard) {
        for (block, flags) in self.flags.row(row).iter().enumerate() {
            if flags.load() == 0 {
                continue;
            }
            mark("cleared a block");
            let saved = flags.swap(0);
            if T::COUNTED_WORD {
                for index in ones(saved).map(|offset| block * BLOCK + offset) {
                    self.values.at(row, index).store_under(fillers[index].blank_word(), guard);
                }
            }
        }
    }
}
