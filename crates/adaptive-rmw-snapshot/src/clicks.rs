//! The clock, and each scanner's last click (Algorithm 1, lines 1 to 10).
//!
//! A click is a tick of the clock, and takes effect at that tick. A scanner that ticked and then
//! slept before telling anyone would lose its records. So it first announces that it wants a stamp,
//! and whoever comes to help it can tick in its place. The first stamp to be published counts.
//!
//! A scanner's word never holds the same bits twice, so a compare-and-swap serves as the paper's
//! LL/SC. Only the scanner changes a word that is not pending, so its announcement is a store.

use prims::blocks::Clock;
use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Error, limits};

/// The low bit of a scanner's word. The stamp has the other 63.
const PENDING: u64 = 1;

/// The stamps of one scanner's latest clicks, as far back as they are consecutive. No other
/// scanner's click has a stamp from `first` to `last`.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: u64,
    /// The stamp of the scanner's last click.
    pub last: u64,
}

impl Run {
    /// The run of a scanner that has never clicked. No click has the stamp 0.
    pub const EMPTY: Self = Self { first: 0, last: 0 };

    /// The run after the scanner's next click, which got `stamp`.
    #[inline]
    pub fn followed_by(self, stamp: u64) -> Self {
        let first = if stamp == self.last + 1 { self.first } else { stamp };
        Self { first, last: stamp }
    }
}

pub struct Clicks {
    /// Shows the last stamp given out (`clk`). Stamps start at 1.
    clock: Clock,
    /// For each scanner, its last stamp or 0, and whether it wants a new one (`lastScan[p][m]`).
    words: Box<[CachePadded<Register<u64>>]>,
}

impl Clicks {
    pub fn new(scanners: usize) -> Result<Self, Error> {
        let words = limits::array(scanners, |_| CachePadded::default())?;
        Ok(Self { clock: Clock::new(0), words })
    }

    #[inline]
    pub fn scanners(&self) -> usize {
        self.words.len()
    }

    /// The last stamp given out.
    #[inline]
    pub fn now(&self) -> u64 {
        self.clock.now()
    }

    /// A stamp above all earlier ones.
    #[inline]
    pub fn tick(&self) -> u64 {
        self.clock.tick() + 1
    }

    /// The last stamp published for `scanner`, or 0.
    #[inline]
    pub fn stamp(&self, scanner: usize) -> u64 {
        self.words[scanner].load() >> 1
    }

    /// Clicks, and returns the stamp. Only the holder of the scanner's slot may call it.
    #[inline]
    pub fn click(&self, scanner: usize) -> u64 {
        let word = &self.words[scanner];
        word.store(word.load() | PENDING);
        self.settle(scanner, "stamped its own click")
    }

    /// Completes the scanner's click if one is pending (`HelpScan`), and returns its last stamp.
    #[inline]
    pub fn help(&self, scanner: usize) -> u64 {
        self.settle(scanner, "stamped another's click")
    }

    #[inline]
    fn settle(&self, scanner: usize, success: &'static str) -> u64 {
        let word = &self.words[scanner];
        let seen = word.load();
        if seen & PENDING == 0 {
            return seen >> 1;
        }
        let stamp = self.tick();
        mark("ticked for a click");
        match word.compare_exchange(seen, stamp << 1) {
            Ok(_) => {
                mark(success);
                stamp
            }
            Err(found) => found >> 1,
        }
    }
}
