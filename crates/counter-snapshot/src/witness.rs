//! Tells a model what happens to each copy of a block, so that it can judge every merge and not only
//! the totals. Outside the models it compiles to nothing.

#[cfg(snapshot_model)]
use std::cell::RefCell;

use crate::id::BLOCK;

/// Copies and shards are named by their addresses.
#[derive(Debug)]
#[cfg_attr(not(snapshot_model), expect(dead_code, reason = "only a model listens"))]
#[cfg_attr(snapshot_model, expect(missing_docs, reason = "each variant describes its fields"))]
pub enum Event {
    /// The writes to `copy` that follow belong to the batch numbered `batch` in `shard`.
    Writing { copy: usize, shard: usize, batch: u64 },
    /// A word of `copy` has a new latest value.
    Wrote { copy: usize, word: usize, value: u64 },
    /// The totals now have these words of `copy`.
    Merged { copy: usize, words: [u64; BLOCK] },
    /// The scan takes the batches of `shard` up to `batch`.
    Cut { shard: usize, batch: u64 },
    /// The totals are complete.
    ScanEnded,
}

#[cfg(snapshot_model)]
type Listener = Box<dyn FnMut(Event)>;

#[cfg(snapshot_model)]
thread_local! {
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// Sets or removes the listener of this thread, and so of all the model threads that run on it.
#[cfg(snapshot_model)]
pub fn listen(listener: Option<Listener>) {
    LISTENER.set(listener);
}

#[inline(always)]
pub(crate) fn tell(event: impl FnOnce() -> Event) {
    #[cfg(snapshot_model)]
    let _ = LISTENER.try_with(|listener| listener.borrow_mut().as_mut().map(|hear| hear(event())));
    #[cfg(not(snapshot_model))]
    let _ = event;
}

pub(crate) fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}
