//! Numbered shards, made on demand and kept until the object is dropped.

use std::sync::atomic::Ordering::SeqCst;

use prims::CachePadded;
use prims::sync::{OnceBox, Ordered, Table};

use super::flag;
use super::shard::Shard;
use crate::hint::seldom;

/// Enough for more writers than fit in memory.
pub(crate) const SEGMENTS: usize = 32;

/// The shards that are found without the growing array.
const FIRST: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Shards {
    /// Above the index of every shard. It rises before the shard is made.
    len: Ordered<u64>,
    first: [OnceBox<CachePadded<Shard>>; FIRST],
    later: Table<OnceBox<CachePadded<Shard>>, SEGMENTS>,
}

impl Shards {
    #[expect(clippy::cast_possible_truncation, reason = "it was a `usize`")]
    pub(crate) fn len(&self) -> usize {
        self.len.load(SeqCst) as usize
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<&Shard> {
        if let Some(shard) = self.first.get(index) {
            return Some(shard.get()?);
        }
        seldom();
        Some(self.later.get(index - FIRST)?.get()?)
    }

    #[inline]
    pub(crate) fn get_or_create(&self, index: usize) -> &Shard {
        self.get(index).unwrap_or_else(|| self.create(index))
    }

    /// Takes the flag of the first shard that is free, and returns its index.
    pub(crate) fn take_lowest(&self) -> usize {
        flag::take_lowest(|index| &self.get_or_create(index).owned)
    }

    #[cold]
    fn create(&self, index: usize) -> &Shard {
        let needed = index as u64 + 1;
        // Each retry means that the length rose, so there are at most `needed`.
        let _ = self.len.try_update(|len| if len < needed { Ok(needed) } else { Err(()) });
        self.first
            .get(index)
            .unwrap_or_else(|| self.later.get_or_default(index - FIRST))
            .get_or_default()
    }
}
