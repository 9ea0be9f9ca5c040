//! Reading one cell without a scan, when no batch is changing it.
//!
//! A *glance* collects the stamps of the cell's words in every copy, twice. If each names a batch that
//! has committed, and none has moved, then the values were all there at one moment and hold only whole
//! batches. It merges them into a draft of the totals, which it then throws away. If it kept the
//! draft, a late batch of sets could win in this cell and lose in another.

use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;

use prims::sync::mark;

use super::reading::Reading;
use super::totals::Totals;
use crate::id::BLOCK;
use crate::memory::copy::{BlockCopy, Versions};
use crate::memory::head::Head;
use crate::memory::shared::Shared;

/// Fills `found` with the blocks that `words` lie in, in which those words are as a scan would have
/// them now. It fails if a batch is changing them.
pub(crate) fn glance(
    object: &Shared,
    totals: &Totals,
    words: &Range<usize>,
    found: &mut Vec<[u64; BLOCK]>,
) -> Option<()> {
    // Pairs with each commit, so that every batch that has returned shows, in a shared copy too.
    object.visit_shards(|shard| _ = shard.head.done.load(SeqCst));
    // Stamps only rise, so equal sums mean equal stamps.
    let (mut first_sum, mut second_sum, mut committed) = (0_u64, 0_u64, true);
    for (block, words) in by_block(words) {
        visit_copies(object, block, |head, copy| {
            let mut newest = 0;
            for stamp in copy.words[words.clone()].iter().map(Versions::stamp) {
                (first_sum, newest) = (first_sum.wrapping_add(stamp), newest.max(stamp));
            }
            // Pairs with the commit, so that the second collect sees all that the batch wrote.
            committed &= newest <= head.last.get() || newest <= head.done.load(SeqCst);
        });
    }
    if !committed {
        mark("met an unfinished batch");
        return None;
    }
    found.clear();
    let mut reading = Reading::default();
    for (block, words) in by_block(words) {
        let mut draft = totals.draft(block, &object.catalog);
        visit_copies(object, block, |head, copy| {
            reading.touched = 0;
            for word in words.clone() {
                let (value, stamp) = copy.words[word].latest();
                second_sum = second_sum.wrapping_add(stamp);
                if stamp > head.last.get() {
                    reading.put(word, value, stamp);
                }
            }
            if reading.touched != 0 {
                draft.merge(&copy.seen, &reading);
            }
        });
        found.push(draft.now);
    }
    if first_sum != second_sum {
        mark("a stamp moved");
        return None;
    }
    Some(())
}

/// The blocks that `words` lie in, each with its share of them.
fn by_block(words: &Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    (words.start / BLOCK..words.end.div_ceil(BLOCK)).map(|block| {
        let first = block * BLOCK;
        (block, words.start.saturating_sub(first)..BLOCK.min(words.end - first))
    })
}

/// Visits every copy of a block in the order of a scan, so that floats round alike.
#[inline]
fn visit_copies(object: &Shared, block: usize, mut visit: impl FnMut(&Head, &BlockCopy)) {
    object.homes.chain(block).for_each(|shared| visit(&shared.head, &shared.copy));
    object.visit_shards(|shard| {
        if let Some(place) = shard.find(block) {
            visit(&shard.head, place.copy);
        }
    });
}
