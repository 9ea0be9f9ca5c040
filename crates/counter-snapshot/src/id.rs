//! Where a cell is. An object is an array of 64-bit *words*, and a cell takes one or more of them.

/// The words of a block, which is the unit of allocation.
pub(crate) const BLOCK: usize = 16;

/// The blocks of a chunk.
pub(crate) const CHUNK: usize = 32;

pub(crate) const CHUNK_WORDS: usize = CHUNK * BLOCK;

/// Names a cell, whatever its type. No two cells ever have the same id, even if they belong to
/// different objects, or if one has taken over the memory of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    object: u64,
    /// The life in the high half, and the index in the low one.
    key: u64,
}

impl CellId {
    #[inline]
    pub(crate) fn new(object: u64, index: usize, life: u64) -> Self {
        Self { object, key: life << 32 | index as u64 }
    }

    /// The index of the word that holds its value.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "it takes the low half")]
    pub(crate) fn index(self) -> usize {
        self.key as u32 as usize
    }

    #[inline]
    pub(crate) fn block(self) -> usize {
        self.index() / BLOCK
    }

    /// Which of its slot's cells it is, counted from 1. It is 0 for a cell that has no slot.
    #[inline]
    pub(crate) fn life(self) -> u64 {
        self.key >> 32
    }

    /// The next cell of the same slot, unless the slot has used up its lives.
    pub(crate) fn successor(self) -> Option<Self> {
        Some(Self { key: self.key.checked_add(1 << 32)?, ..self })
    }

    /// Whether it has no slot and lies in the first chunk. One comparison tells both.
    #[inline]
    pub(crate) fn is_plain_and_near(self) -> bool {
        self.key < CHUNK_WORDS as u64
    }

    /// The word `distance` further on, in the same run or the same cell.
    #[inline]
    pub(crate) fn plus(self, distance: usize) -> Self {
        Self { key: self.key + distance as u64, ..self }
    }

    /// Panics unless the cell belongs to `object`.
    #[inline]
    #[track_caller]
    pub(crate) fn check(self, object: u64) {
        #[cold]
        #[inline(never)]
        #[track_caller]
        fn foreign() -> ! {
            panic!("the cell belongs to another snapshot")
        }

        if self.object != object {
            foreign();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::CellId;

    #[test]
    fn a_slot_runs_out_of_lives_and_never_wraps_to_a_plain_cell() {
        let last = CellId::new(7, 33, u64::from(u32::MAX) - 1).successor().unwrap();
        assert_eq!((last.index(), last.life(), last.successor()), (33, u32::MAX.into(), None));
    }
}
