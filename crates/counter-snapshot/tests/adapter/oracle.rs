//! Judges every merge. It keeps each state that each copy has had, and at the end of a scan asks:
//!
//! - The batches that the scan takes must be the copy's earliest.
//! - The last merge must give the copy as the last of those batches left it.
//! - There may be one merge before that, which lacks exactly that last batch.
//!
//! A sum is right after a wrong merge that a later one mends, so no history would show the fault. A
//! maximum or a gauge would be wrong.

use std::collections::BTreeMap;

use counter_snapshot::witness::{self, Event};
use prims::sync::mark;

type Words = [u64; 16];

#[derive(Default)]
struct Oracle {
    copies: BTreeMap<usize, Past>,
    /// By shard.
    cuts: BTreeMap<usize, u64>,
}

/// Of one copy.
#[derive(Default)]
struct Past {
    /// As the previous scan took it.
    taken: Words,
    /// After each later batch.
    states: Vec<State>,
    /// What this scan has merged, leaving out readings that were nothing new.
    merges: Vec<Words>,
}

struct State {
    shard: usize,
    batch: u64,
    words: Words,
}

/// Starts afresh for a new object, or stops.
pub fn watch(on: bool) {
    let mut oracle = Oracle::default();
    witness::listen(on.then(|| Box::new(move |event| oracle.hear(&event)) as _));
}

impl Oracle {
    fn hear(&mut self, event: &Event) {
        match *event {
            Event::Writing { copy, shard, batch } => {
                let past = self.copies.entry(copy).or_default();
                if past.states.last().is_none_or(|last| (last.shard, last.batch) != (shard, batch))
                {
                    let words = past.after(past.states.len());
                    past.states.push(State { shard, batch, words });
                }
            }
            Event::Wrote { copy, word, value } => {
                let state = self.copies.get_mut(&copy).and_then(|past| past.states.last_mut());
                state.expect("a batch is writing").words[word] = value;
            }
            Event::Merged { copy, words } => {
                let past = self.copies.entry(copy).or_default();
                if words != *past.merges.last().unwrap_or(&past.taken) {
                    past.merges.push(words);
                }
            }
            Event::Cut { shard, batch } => _ = self.cuts.insert(shard, batch),
            Event::ScanEnded => self.copies.values_mut().for_each(|past| past.judge(&self.cuts)),
        }
    }
}

impl Past {
    /// The words after this many of the batches.
    fn after(&self, batches: usize) -> Words {
        batches.checked_sub(1).map_or(self.taken, |last| self.states[last].words)
    }

    fn judge(&mut self, cuts: &BTreeMap<usize, u64>) {
        let is_taken =
            |state: &State| cuts.get(&state.shard).is_some_and(|&cut| state.batch <= cut);
        let count = self.states.iter().take_while(|state| is_taken(state)).count();
        assert!(!self.states[count..].iter().any(is_taken), "a copy's batch passed an earlier one");

        let (merges, cut) = (std::mem::take(&mut self.merges), self.after(count));
        assert_eq!(*merges.last().unwrap_or(&self.taken), cut, "the merges did not end at the cut");
        if let [.., first, _] = merges[..] {
            mark("merged a copy twice");
            assert_eq!(merges.len(), 2, "a copy was merged more than twice");
            assert!(count > 0 && first == self.after(count - 1), "a first merge was wrong");
        }
        self.taken = cut;
        self.states.drain(..count);
    }
}
