//! How a store finds the scans that may be reading its cell.

use prims::blocks::{BitSet, BitSets};
use prims::register::Register;
use prims::{Error, limits};

pub trait Roster: Sized + Send + Sync + 'static {
    fn new(cells: usize, handles: usize) -> Result<Self, Error>;

    fn join(&self, scanner: usize, cells: &[usize]);

    fn leave(&self, scanner: usize, cells: &[usize]);

    /// A set that has every scanner of `cell`, and perhaps others.
    fn readers(&self, cell: usize) -> BitSet<'_>;

    /// A quick test that is true if some scanner of `cell` is a member throughout.
    #[inline]
    fn may_be_read(&self, _cell: usize) -> bool {
        true
    }
}

/// One active set for all scans, as in Figures 2 and 3.
pub struct OneSet(BitSets);

impl Roster for OneSet {
    fn new(_: usize, handles: usize) -> Result<Self, Error> {
        BitSets::new(1, handles).map(Self)
    }

    fn join(&self, scanner: usize, _: &[usize]) {
        self.0.get(0).join(scanner);
    }

    fn leave(&self, scanner: usize, _: &[usize]) {
        self.0.get(0).leave(scanner);
    }

    #[inline]
    fn readers(&self, _: usize) -> BitSet<'_> {
        self.0.get(0)
    }
}

/// An active set for each cell (`AS`), as in section 6.2.
pub struct SetPerCell(BitSets);

impl Roster for SetPerCell {
    fn new(cells: usize, handles: usize) -> Result<Self, Error> {
        BitSets::new(cells, handles).map(Self)
    }

    fn join(&self, scanner: usize, cells: &[usize]) {
        for &cell in cells {
            self.0.get(cell).join(scanner);
        }
    }

    fn leave(&self, scanner: usize, cells: &[usize]) {
        for &cell in cells {
            self.0.get(cell).leave(scanner);
        }
    }

    #[inline]
    fn readers(&self, cell: usize) -> BitSet<'_> {
        self.0.get(cell)
    }
}

/// One active set, and a count of each cell's scanners.
///
/// A quiet store reads only the set, which stays in its cache. Beside scans of other cells it reads
/// its count too, and still need not pin to look at their requests. Unlike a set per cell, this
/// takes 8 bytes per cell for any number of handles.
pub struct Counted {
    all: OneSet,
    counts: Box<[Register<usize>]>,
}

impl Roster for Counted {
    fn new(cells: usize, handles: usize) -> Result<Self, Error> {
        let counts = limits::array(cells, |_| Register::new(0))?;
        Ok(Self { all: OneSet::new(cells, handles)?, counts })
    }

    fn join(&self, scanner: usize, cells: &[usize]) {
        for &cell in cells {
            self.counts[cell].fetch_add(1);
        }
        self.all.join(scanner, cells);
    }

    fn leave(&self, scanner: usize, cells: &[usize]) {
        self.all.leave(scanner, cells);
        for &cell in cells {
            self.counts[cell].fetch_sub(1);
        }
    }

    #[inline]
    fn readers(&self, cell: usize) -> BitSet<'_> {
        self.all.readers(cell)
    }

    #[inline]
    fn may_be_read(&self, cell: usize) -> bool {
        !self.readers(cell).is_empty() && self.counts[cell].load() != 0
    }
}
