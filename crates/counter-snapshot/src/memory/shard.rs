//! The copies that belong to one writer, and the way to them.
//!
//! A shard finds a copy through its chunk. Each block and each chunk has a *signpost*, a batch
//! number that leads a scan to the words that changed.
//!
//! # Invariants
//!
//! - Only the shard's owner writes it, apart from the words that belong to the scanner.
//! - A word whose stamp is above `base` lies under signposts that are above `base`.
//! - A copy, once it is there, stays until the object is dropped.

use std::sync::atomic::Ordering::Relaxed;

use prims::CachePadded;
use prims::limits::MAX_CELLS;
use prims::sync::{OnceBox, Ordered, Table, Unshared};

use super::budget::Spare;
use super::copy::{BlockCopy, Pen};
use super::flag::Flag;
use super::head::{Head, Position};
use crate::hint::seldom;
use crate::id::{CHUNK, CHUNK_WORDS};

const SEGMENTS: usize = (MAX_CELLS / CHUNK_WORDS).ilog2() as usize + 1;

#[derive(Debug, Default)]
pub(crate) struct Shard {
    pub(crate) head: Head,
    /// A past `base`, and at most the previous cut. It belongs to the scanner.
    pub(crate) floor: Unshared,
    /// Held by the `Writer` that has this shard. A thread's shard does not use it.
    pub(crate) owned: Flag,
    pub(crate) spare: Spare,
    /// In place, which shortens the way to each cell of a small object.
    first_chunk: Signposted<Chunk>,
    later_chunks: Table<Signposted<OnceBox<Chunk>>, SEGMENTS>,
}

#[derive(Debug, Default)]
struct Signposted<T> {
    /// The last batch that saved the value of a word below it, from before an epoch.
    signpost: Ordered<u64>,
    below: T,
}

impl<T> Signposted<T> {
    #[inline(always)]
    fn is_above(&self, floor: u64) -> bool {
        // The load that gave the cut has made the signposts of its batches visible.
        self.signpost.load(Relaxed) > floor
    }
}

type Chunk = [Signposted<OnceBox<CachePadded<BlockCopy>>>; CHUNK];

/// A copy in a shard, and the signposts above it.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) copy: &'a BlockCopy,
    signposts: [&'a Ordered<u64>; 2],
}

impl<'a> Place<'a> {
    #[inline(always)]
    pub(crate) fn pen(self, position: Position) -> Pen<'a> {
        Pen { copy: self.copy, position, signposts: Some(self.signposts), may_repeat: true }
    }
}

impl Shard {
    /// The shard's copy of a block, if it has one. It takes one step in the first chunk, and three
    /// in any other.
    #[inline(always)]
    pub(crate) fn find(&self, block: usize) -> Option<Place<'_>> {
        let (signpost, chunk) = self.chunk(block / CHUNK)?;
        let entry = &chunk[block % CHUNK];
        Some(Place { copy: entry.below.get()?, signposts: [&entry.signpost, signpost] })
    }

    #[inline(always)]
    fn chunk(&self, number: usize) -> Option<(&Ordered<u64>, &Chunk)> {
        if number == 0 {
            return Some((&self.first_chunk.signpost, &self.first_chunk.below));
        }
        let entry = self.later_chunks.get(number - 1)?;
        Some((&entry.signpost, entry.below.get()?))
    }

    /// The shard's copy of a block, which is allocated if need be.
    #[cold]
    pub(crate) fn add(&self, block: usize) -> Place<'_> {
        let (signpost, chunk) = match block / CHUNK {
            0 => (&self.first_chunk.signpost, &self.first_chunk.below),
            number => {
                let entry = self.later_chunks.get_or_default(number - 1);
                (&entry.signpost, entry.below.get_or_default())
            }
        };
        let entry = &chunk[block % CHUNK];
        Place { copy: entry.below.get_or_default(), signposts: [&entry.signpost, signpost] }
    }

    /// The bytes that `add` takes for a missing block, leaving out the array of chunks.
    pub(crate) fn price(&self, block: usize) -> u64 {
        let chunk = if self.chunk(block / CHUNK).is_some() { 0 } else { size_of::<Chunk>() };
        (chunk + size_of::<CachePadded<BlockCopy>>()) as u64
    }

    /// Visits each copy of the first `blocks` blocks that lies under signposts above `floor`.
    #[inline]
    pub(crate) fn visit_changed(
        &self,
        blocks: usize,
        floor: u64,
        mut visit: impl FnMut(usize, &BlockCopy),
    ) {
        let mut visit_chunk = |number: usize, chunk: &Chunk| {
            let entries = &chunk[..CHUNK.min(blocks - number * CHUNK)];
            visit_raised(entries, floor, |at, copy| visit(number * CHUNK + at, copy));
        };
        if self.first_chunk.is_above(floor) {
            visit_chunk(0, &self.first_chunk.below);
        }
        let later = blocks.saturating_sub(1) / CHUNK;
        for (start, entries) in self.later_chunks.segments(later) {
            let entries = &entries[..entries.len().min(later - start)];
            visit_raised(entries, floor, |at, chunk| visit_chunk(1 + start + at, chunk));
        }
    }
}

/// Visits what lies below each signpost above `floor`, with its position in `entries`.
#[inline]
fn visit_raised<T: Default + Send + Sync>(
    entries: &[Signposted<OnceBox<T>>],
    floor: u64,
    mut visit: impl FnMut(usize, &T),
) {
    let mut start = 0;
    while start < entries.len() {
        let run = &entries[start..entries.len().min(start + CHUNK)];
        let mut rest = raised(run, floor);
        while rest != 0 {
            let at = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            if let Some(below) = run[at].below.get() {
                visit(start + at, below);
            }
        }
        start += CHUNK;
    }
}

/// A bit for each signpost of a run that is above `floor`. A scan of a few changes spends most of its
/// time here, so the loop is kept apart.
#[inline(never)]
fn raised<T>(run: &[Signposted<T>], floor: u64) -> u32 {
    let bits = |run: &[Signposted<T>]| {
        let mut bits = 0;
        for (at, entry) in run.iter().enumerate() {
            if entry.is_above(floor) {
                seldom();
                bits |= 1 << at;
            }
        }
        bits
    };
    // The first loop has a constant length, and so is unrolled.
    if run.len() == CHUNK { bits(&run[..CHUNK]) } else { bits(run) }
}
