//! The values that an operation lets go of while it is pinned, which wait for its guard's end.
//!
//! Any of them may be the last of its `Arc`, and a destructor that blocked under a pin would hold
//! back the garbage of every object.

use std::cell::Cell;

use super::dropping::NoAbortVec;
use super::erased::Erased;

/// A list that held more than this is freed, and not kept for the thread's next guard.
const MOST_KEPT: usize = 1 << 10;

/// Boxed, so that a guard has one word more.
type Discarded = Box<NoAbortVec<Erased>>;

thread_local! {
    /// An empty list, so that a run of scans allocates none.
    static SPARE: Cell<Option<Discarded>> = const { Cell::new(None) };
}

#[derive(Default)]
pub(super) struct Discards(Cell<Option<Discarded>>);

impl Discards {
    #[inline]
    pub(super) fn add(&self, value: Erased) {
        let mut list = self.0.take().unwrap_or_else(spare);
        list.push(value);
        self.0.set(Some(list));
    }

    /// Drops them all. Call it unpinned, and holding no lane.
    #[inline]
    pub(super) fn clear(&self) {
        if let Some(list) = self.0.take() {
            // By value, or no guard could stay in registers.
            clear(list);
        }
    }
}

#[inline]
#[expect(clippy::unnecessary_box_returns, reason = "the box is what is kept")]
fn spare() -> Discarded {
    SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default()
}

fn clear(mut list: Discarded) {
    let keep = list.len() <= MOST_KEPT;
    // After a panic, the list's own destructor drops the rest.
    while list.pop().is_some() {}
    if keep {
        // A thread that is ending has no use for it.
        let _ = SPARE.try_with(|spare| spare.set(Some(list)));
    }
}
