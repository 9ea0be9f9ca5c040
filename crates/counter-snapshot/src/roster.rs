//! Numbered shards, made on demand and kept until the object is dropped.

use std::sync::atomic::Ordering::SeqCst;

use prims::CachePadded;
use prims::sync::{OnceBox, Ordered, Table};

use crate::shard::Shard;

/// Enough for more writers than fit in memory.
pub(crate) const SEGMENTS: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Roster {
    /// Above the index of every shard. It rises before the shard is made.
    len: Ordered<u64>,
    shards: Table<OnceBox<CachePadded<Shard>>, SEGMENTS>,
}

impl Roster {
    #[expect(clippy::cast_possible_truncation, reason = "it was a `usize`")]
    pub(crate) fn len(&self) -> usize {
        self.len.load(SeqCst) as usize
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<&Shard> {
        Some(self.shards.get(index)?.get()?)
    }

    #[inline]
    pub(crate) fn get_or_create(&self, index: usize) -> &Shard {
        self.get(index).unwrap_or_else(|| self.create(index))
    }

    #[cold]
    fn create(&self, index: usize) -> &Shard {
        let needed = index as u64 + 1;
        // Each retry means that the length rose, so there are at most `needed`.
        let _ = self.len.try_update(|len| if len < needed { Ok(needed) } else { Err(()) });
        self.shards.get_or_default(index).get_or_default()
    }
}
