//! What a batch is made of.

/// The cells of a block, which is the unit of allocation.
pub(crate) const BLOCK: usize = 16;

/// The blocks of a page.
pub(crate) const PAGE: usize = 32;

pub(crate) const PAGE_CELLS: usize = PAGE * BLOCK;

/// Names a cell, whatever its type. Cells of different objects never have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    pub(crate) object: u64,
    pub(crate) page: u32,
    /// Within the page.
    pub(crate) offset: u32,
}

impl CellId {
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "an object has at most 2^26 cells")]
    pub(crate) fn new(object: u64, index: usize) -> Self {
        Self { object, page: (index / PAGE_CELLS) as u32, offset: (index % PAGE_CELLS) as u32 }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.page as usize * PAGE_CELLS + self.offset as usize
    }

    /// The cell `distance` further on in the same run.
    #[inline]
    pub(crate) fn plus(self, distance: usize) -> Self {
        #[cold]
        fn seldom() {}

        let further = Self::new(self.object, self.offset as usize + distance);
        // A branch, so that a batch can look for the page while the distance is still being found.
        if further.page == 0 {
            return Self { page: self.page, ..further };
        }
        seldom();
        Self { page: self.page + further.page, ..further }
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

/// One change to one cell. It does nothing until it is given to [`apply`](crate::Snapshot::apply).
#[derive(Clone, Copy, Debug)]
#[must_use = "a change does nothing until it is applied"]
pub struct Change {
    pub(crate) cell: CellId,
    pub(crate) kind: Kind,
    pub(crate) operand: u64,
}

/// How a cell's 64 bits combine. Zero is the identity of each, so fresh memory needs no set-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Integer,
    Float,
    /// The highest rank offered to a maximum or a minimum.
    Rank,
    /// Whether rank 0 was offered, which the `Rank` cell just before cannot tell from no offer.
    RankZero,
}

impl Kind {
    /// Indexed by discriminant.
    pub(crate) const ALL: [Self; 4] = [Self::Integer, Self::Float, Self::Rank, Self::RankZero];

    #[inline]
    pub(crate) fn combine(self, a: u64, b: u64) -> u64 {
        match self {
            Self::Integer => a.wrapping_add(b),
            Self::Float => (f64::from_bits(a) + f64::from_bits(b)).to_bits(),
            Self::Rank | Self::RankZero => a.max(b),
        }
    }
}
