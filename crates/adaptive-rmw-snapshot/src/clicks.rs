//! The clock, and each scanner's last click (Algorithm 1, lines 1 to 10).
//!
//! A click is a tick of the clock. It takes effect at that tick, whose number is its *time*. A
//! scanner that ticked and then slept before telling anyone would lose its records. So it first
//! announces that it wants a time, and whoever comes to help it can tick in its place. The first
//! time to be published counts.
//!
//! A scanner's word never holds the same bits twice, so a compare-and-swap serves as the paper's
//! LL/SC. Only the scanner changes a word that is not pending, so its announcement is a store.

use prims::blocks::Clock;
use prims::register::Register;
use prims::sync::mark;
use prims::{CachePadded, Error, limits};

/// The low bit of a scanner's word. The time has the other 63.
const PENDING: u64 = 1;

/// The times of one scanner's latest clicks, as far back as they are consecutive. No other
/// scanner's click has a time from `first` to `last`.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: u64,
    /// The time of the scanner's last click.
    pub last: u64,
}

impl Run {
    /// The run of a scanner that has never clicked. No click has the time 0.
    pub const EMPTY: Self = Self { first: 0, last: 0 };

    /// The run after the scanner's next click, which got `time`.
    #[inline]
    pub fn followed_by(self, time: u64) -> Self {
        let first = if time == self.last + 1 { self.first } else { time };
        Self { first, last: time }
    }
}

pub struct Clicks {
    /// Shows the last time given out (`clk`). Times start at 1.
    clock: Clock,
    /// For each scanner, its last time or 0, and whether it wants a new one (`lastScan[p][m]`).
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

    /// The last time given out.
    #[inline]
    pub fn now(&self) -> u64 {
        self.clock.now()
    }

    /// A time above all earlier ones.
    #[inline]
    pub fn tick(&self) -> u64 {
        self.clock.tick() + 1
    }

    /// The last time published for `scanner`, or 0.
    #[inline]
    pub fn time(&self, scanner: usize) -> u64 {
        self.words[scanner].load() >> 1
    }

    /// Clicks, and returns the time. Only the holder of the scanner's slot may call it.
    #[inline]
    pub fn click(&self, scanner: usize) -> u64 {
        let word = &self.words[scanner];
        word.store(word.load() | PENDING);
        self.settle(scanner, "stamped its own click")
    }

    /// Completes the scanner's click if one is pending (`HelpScan`), and returns its last time.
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
        let time = self.tick();
        mark("ticked for a click");
        match word.compare_exchange(seen, time << 1) {
            Ok(_) => {
                mark(success);
                time
            }
            Err(found) => found >> 1,
        }
    }
}
