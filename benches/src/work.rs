//! The kinds of work, and the seeded cells that they touch.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The numbers of cells.
pub const SIZES: [usize; 4] = [64, 1024, 16_384, 262_144];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Write {
    Store,
    Add,
}

/// Each is the method of [`Reader`](crate::subject::Reader) with that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    Scan,
    Few,
    Largest,
    Touch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Write(Write),
    Read(Read),
    ScanAfterWrites,
    Memory,
    Busy,
    Apart,
    Paced,
    Stalled,
    WritersOnly,
    AllCores,
    Crowded,
    /// A [`Job`](crate::jobs::job::Job), by its name and what it is.
    Job(&'static str, &'static str),
}

impl Work {
    /// Each work, with its name and what it is.
    pub const ALL: [(Self, &str, &str); 15] = [
        (Self::Write(Write::Store), "store", "One thread stores to random cells"),
        (Self::Write(Write::Add), "fetch_add", "One thread adds to random cells"),
        (Self::Read(Read::Scan), "scan", "One thread scans, with no writes in between"),
        (Self::ScanAfterWrites, "rescan", "One thread rewrites 1% of the cells, then times a scan"),
        (Self::Read(Read::Few), "read-8", "One thread reads 8 random cells at once"),
        (Self::Read(Read::Largest), "largest", "One thread reads the largest cell's value"),
        (Self::Read(Read::Touch), "touch", "One thread clicks, or loads one bare atomic"),
        (Self::Memory, "memory", "The heap of one writer and one reader, after a scan"),
        (Self::Busy, "busy", "One writer beside a scanner that never rests"),
        (Self::Apart, "apart", "One writer beside a reader of 8 other cells that never rests"),
        (Self::Paced, "paced", "As busy, with one write every 5 µs, each one timed"),
        (Self::Stalled, "stalled", "As paced, and every 20 ms the scanner stalls for 10 ms"),
        (Self::WritersOnly, "writers", "One writer per core, and no reader"),
        (Self::AllCores, "all-cores", "A scanner on one core, and a writer on each of the others"),
        (Self::Crowded, "crowded", "Four threads per core, one of them a scanner"),
    ];

    fn entry(self) -> (Self, &'static str, &'static str) {
        if let Self::Job(name, description) = self {
            return (self, name, description);
        }
        *Self::ALL.iter().find(|entry| entry.0 == self).expect("every work is listed")
    }

    pub fn name(self) -> &'static str {
        self.entry().1
    }

    pub fn description(self) -> &'static str {
        self.entry().2
    }

    /// How many writers it takes, or `None` if it cannot run here or would repeat another work.
    pub fn writers(self, cores: usize) -> Option<usize> {
        match self {
            Self::WritersOnly => Some(cores),
            Self::AllCores => (cores > 2).then(|| cores - 1),
            Self::Crowded => Some(4 * cores - 1),
            Self::Stalled => cfg!(unix).then_some(1),
            _ => Some(1),
        }
    }
}

/// Random cells of `range` for writer `id` of `writers`. It gets only those that leave `id` when
/// divided by `writers`, so that structures with one writer per cell can do the same work.
pub fn indices(range: Range<usize>, id: usize, writers: usize) -> Vec<usize> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(id as u64);
    let share = range.start.div_ceil(writers)..range.end / writers;
    (0..1 << 14).map(|_| rng.random_range(share.clone()) * writers + id).collect()
}
