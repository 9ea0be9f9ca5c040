//! Rows of tagged registers, one row per cell.

use prims::register::{TaggedRegister, WideCas};
use prims::{Error, Value, Word, limits};

/// A slot of a ring: a record's value, tagged with its stamp. A stamp of 0 with a blank value means
/// that it was never written.
pub type Slot<T> = TaggedRegister<<T as Value>::SpareWord>;

/// The registers of all cells. It is one allocation, in which the registers of a cell lie together.
pub struct Rows<T: Word> {
    registers: Box<[TaggedRegister<T>]>,
    width: usize,
}

impl<T: Word> Rows<T> {
    /// Registers that hold `value(cell, column)` and the tag 0.
    pub fn new(
        cells: usize,
        width: usize,
        wide: WideCas,
        value: impl Fn(usize, usize) -> T,
    ) -> Result<Self, Error> {
        let mut registers = limits::with_capacity(cells.saturating_mul(width))?;
        for cell in 0..cells {
            registers.extend((0..width).map(|at| TaggedRegister::new(value(cell, at), 0, wide)));
        }
        Ok(Self { registers: registers.into_boxed_slice(), width })
    }

    #[inline]
    pub fn row(&self, cell: usize) -> &[TaggedRegister<T>] {
        &self.registers[cell * self.width..][..self.width]
    }

    /// Hints that the first two registers of a row will be written.
    #[inline]
    pub fn prefetch(&self, cell: usize) {
        self.row(cell).iter().take(2).for_each(TaggedRegister::prefetch);
    }
}

/// Whose turn, or which slot, record `number` has among `len`.
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the remainder is below a `usize`")]
pub fn wrap(number: u64, len: usize) -> usize {
    (number % len as u64) as usize
}

/// The slot that comes `distance` before `slot` in a ring of `len`. The distance is at most `len`.
#[inline]
pub fn before(slot: usize, distance: usize, len: usize) -> usize {
    if slot >= distance { slot - distance } else { slot + len - distance }
}

/// The value of a record that answers a click.
#[inline]
pub fn answer<T: Value>(value: T::SpareWord) -> T {
    value.into().expect("a search ends on a slot that has been written")
}
