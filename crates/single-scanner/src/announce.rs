//! The handshake that lets rows be reused (lines 1 to 3 of RT and RT-Opt).
//!
//! A writer announces the row that it is about to use, and then checks that the row is still the
//! current one. If so, the scanner will see the announcement before it could reuse the row. If not,
//! a scan has begun or ended during the write, and the writer need not save.

use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Error, limits};

/// The current row, and the row that each writer may be using.
pub struct Announcements {
    /// The row of the latest scan (`seq`). Only the scanner writes it.
    current: CachePadded<Register<usize>>,
    /// Each writer's last announcement (`state`). Only that writer writes it.
    announced: Box<[CachePadded<Register<usize>>]>,
}

impl Announcements {
    /// Everything starts at the row `first`.
    pub fn new(writers: usize, first: usize) -> Result<Self, Error> {
        let register = || CachePadded::new(Register::new(first));
        Ok(Self { current: register(), announced: limits::array(writers, |_| register())? })
    }

    #[inline]
    pub fn current(&self) -> usize {
        self.current.load()
    }

    /// Announces `row`, and says whether `writer` may save there: 2 steps.
    #[inline]
    pub fn announce(&self, writer: usize, row: usize) -> bool {
        self.announced[writer].store(row);
        let confirmed = self.current() == row;
        mark(if confirmed { "confirmed" } else { "overtaken" });
        confirmed
    }

    pub fn publish(&self, row: usize) {
        self.current.store(row);
        mark("published");
    }

    /// The row that `writer` may be using.
    pub fn announced(&self, writer: usize) -> usize {
        self.announced[writer].load()
    }
}
