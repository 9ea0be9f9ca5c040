//! How a store finds the scans that may be reading its cell.

use prims::blocks::BitSets;
use prims::register::Register;
use prims::{Error, limits};

pub trait ActiveScans: Sized + Send + Sync + 'static {
    fn new(cells: usize, handles: usize) -> Result<Self, Error>;

    /// Enters a scan of `cells`, which are in rising order.
    fn join(&self, scanner: usize, cells: &[usize]);

    fn leave(&self, scanner: usize, cells: &[usize]);

    /// Visits every scanner of `cell` that is a member throughout, and perhaps others (`GetSet`).
    fn for_each_reader(&self, cell: usize, visit: impl FnMut(usize));

    /// A quick test that is true if some scanner of `cell` is a member throughout.
    #[inline]
    fn may_be_read(&self, _cell: usize) -> bool {
        true
    }
}

/// An active set for each cell (`AS`), as in section 6.2, from reads and writes.
///
/// Each handle has a bit in each set, and a read looks at them all. A word has one handle's bits for
/// 64 cells. So it has one writer, which knows what it holds: nothing, between scans.
pub struct SetPerCell {
    /// A row for each 64 cells, with a word for each handle.
    words: Box<[Register<u64>]>,
    handles: usize,
}

impl SetPerCell {
    #[inline]
    fn row(&self, cell: usize) -> &[Register<u64>] {
        &self.words[cell / BITS * self.handles..][..self.handles]
    }
}

const BITS: usize = u64::BITS as usize;

#[inline]
fn bit(cell: usize) -> u64 {
    1 << (cell % BITS)
}

/// Splits cells that are in rising order into those that share a word.
fn by_word(cells: &[usize]) -> impl Iterator<Item = &[usize]> {
    cells.chunk_by(|a, b| a / BITS == b / BITS)
}

impl ActiveScans for SetPerCell {
    fn new(cells: usize, handles: usize) -> Result<Self, Error> {
        let len = cells.div_ceil(BITS).saturating_mul(handles);
        Ok(Self { words: limits::array(len, |_| Register::new(0))?, handles })
    }

    fn join(&self, scanner: usize, cells: &[usize]) {
        for cells in by_word(cells) {
            self.row(cells[0])[scanner].store(cells.iter().fold(0, |word, &cell| word | bit(cell)));
        }
    }

    fn leave(&self, scanner: usize, cells: &[usize]) {
        for cells in by_word(cells) {
            self.row(cells[0])[scanner].store(0);
        }
    }

    #[inline]
    fn for_each_reader(&self, cell: usize, mut visit: impl FnMut(usize)) {
        for (scanner, word) in self.row(cell).iter().enumerate() {
            if word.load() & bit(cell) != 0 {
                visit(scanner);
            }
        }
    }
}

/// One active set for all scans, as in Figures 2 and 3, from reads and writes.
pub struct OneSet(SetPerCell);

impl ActiveScans for OneSet {
    fn new(_: usize, handles: usize) -> Result<Self, Error> {
        SetPerCell::new(1, handles).map(Self)
    }

    fn join(&self, scanner: usize, _: &[usize]) {
        self.0.join(scanner, &[0]);
    }

    fn leave(&self, scanner: usize, _: &[usize]) {
        self.0.leave(scanner, &[0]);
    }

    #[inline]
    fn for_each_reader(&self, _: usize, visit: impl FnMut(usize)) {
        self.0.for_each_reader(0, visit);
    }
}

/// One active set for all scans, from fetch-and-add. Reading it empty takes one step.
pub struct PackedSet(BitSets);

impl ActiveScans for PackedSet {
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
    fn for_each_reader(&self, _: usize, visit: impl FnMut(usize)) {
        self.0.get(0).for_each(visit);
    }
}

/// One active set, and a count of each cell's scanners.
///
/// An uncontended store reads only the set, which stays in its cache. Beside scans of other cells it reads
/// its count too, and still need not pin to look at their requests. Unlike a set per cell, this
/// takes 8 bytes per cell for any number of handles.
pub struct CountedSet {
    all: PackedSet,
    counts: Box<[Register<usize>]>,
}

impl ActiveScans for CountedSet {
    fn new(cells: usize, handles: usize) -> Result<Self, Error> {
        let counts = limits::array(cells, |_| Register::new(0))?;
        Ok(Self { all: PackedSet::new(cells, handles)?, counts })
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
    fn for_each_reader(&self, cell: usize, visit: impl FnMut(usize)) {
        self.all.for_each_reader(cell, visit);
    }

    #[inline]
    fn may_be_read(&self, cell: usize) -> bool {
        !self.all.0.get(0).is_empty() && self.counts[cell].load() != 0
    }
}
