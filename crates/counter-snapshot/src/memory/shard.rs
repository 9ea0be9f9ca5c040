//! The copies that belong to one writer, and the way to them.
//!
//! A shard finds a copy through its page. Each block and each page has a stamp, its *signpost*,
//! which leads a scan to the words that changed.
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
use crate::id::{PAGE, PAGE_WORDS};

const SEGMENTS: usize = (MAX_CELLS / PAGE_WORDS).ilog2() as usize + 1;

#[derive(Debug, Default)]
pub(crate) struct Shard {
    pub(crate) head: Head,
    /// A past `base`, and at most the previous cut. It belongs to the scanner.
    pub(crate) floor: Unshared,
    /// Held by the `Writer` that has this shard. A thread's shard does not use it.
    pub(crate) owned: Flag,
    pub(crate) spare: Spare,
    /// In place, which shortens the way to each cell of a small object.
    first_page: Signposted<Page>,
    later_pages: Table<Signposted<OnceBox<Page>>, SEGMENTS>,
}

#[derive(Debug, Default)]
struct Signposted<T> {
    /// The last batch that saved the value of a word below it, from before an epoch.
    signpost: Ordered<u64>,
    below: T,
}

type Page = [Signposted<OnceBox<CachePadded<BlockCopy>>>; PAGE];

/// A copy in a shard, and the signposts above it.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) copy: &'a BlockCopy,
    signposts: [&'a Ordered<u64>; 2],
}

impl<'a> Place<'a> {
    #[inline(always)]
    pub(crate) fn pen(self, position: Position) -> Pen<'a> {
        Pen { copy: self.copy, position, signposts: Some(self.signposts) }
    }
}

impl Shard {
    /// The shard's copy of a block, if it has one. It takes one step in the first page, and three
    /// in any other.
    #[inline(always)]
    pub(crate) fn find(&self, block: usize) -> Option<Place<'_>> {
        let (signpost, page) = self.page(block / PAGE)?;
        let entry = &page[block % PAGE];
        Some(Place { copy: entry.below.get()?, signposts: [&entry.signpost, signpost] })
    }

    #[inline(always)]
    fn page(&self, number: usize) -> Option<(&Ordered<u64>, &Page)> {
        if number == 0 {
            return Some((&self.first_page.signpost, &self.first_page.below));
        }
        let entry = self.later_pages.get(number - 1)?;
        Some((&entry.signpost, entry.below.get()?))
    }

    /// The shard's copy of a block, which is allocated if need be.
    #[cold]
    pub(crate) fn add(&self, block: usize) -> Place<'_> {
        let (signpost, page) = match block / PAGE {
            0 => (&self.first_page.signpost, &self.first_page.below),
            number => {
                let entry = self.later_pages.get_or_default(number - 1);
                (&entry.signpost, entry.below.get_or_default())
            }
        };
        let entry = &page[block % PAGE];
        Place { copy: entry.below.get_or_default(), signposts: [&entry.signpost, signpost] }
    }

    /// The bytes that `add` takes for a missing block, leaving out the array of pages.
    pub(crate) fn price(&self, block: usize) -> u64 {
        let page = if self.page(block / PAGE).is_some() { 0 } else { size_of::<Page>() };
        (page + size_of::<CachePadded<BlockCopy>>()) as u64
    }

    /// Visits each copy of the first `blocks` blocks that lies under signposts above `floor`.
    #[inline]
    pub(crate) fn visit_changed(
        &self,
        blocks: usize,
        floor: u64,
        mut visit: impl FnMut(usize, &BlockCopy),
    ) {
        // The load that gave the cut has made the signposts of its batches visible.
        let raised = move |signpost: &Ordered<u64>| signpost.load(Relaxed) > floor;
        let mut visit_page = |number: usize, page: &Page| {
            let entries = page[..PAGE.min(blocks - number * PAGE)].iter().enumerate();
            for (at, entry) in entries.filter(|(_, entry)| raised(&entry.signpost)) {
                if let Some(copy) = entry.below.get() {
                    visit(number * PAGE + at, copy);
                }
            }
        };
        if raised(&self.first_page.signpost) {
            visit_page(0, &self.first_page.below);
        }
        let later = blocks.saturating_sub(1) / PAGE;
        for (start, entries) in self.later_pages.segments(later) {
            let entries = entries[..entries.len().min(later - start)].iter().enumerate();
            for (at, entry) in entries.filter(|(_, entry)| raised(&entry.signpost)) {
                if let Some(page) = entry.below.get() {
                    visit_page(1 + start + at, page);
                }
            }
        }
    }
}
