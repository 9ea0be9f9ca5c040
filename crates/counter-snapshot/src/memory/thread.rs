//! Small numbers for threads, shared by all objects.
//!
//! An object keeps a shard for each number that has written to it. So a thread holds nothing of any
//! object, and an object nothing of any thread. When a thread ends its number is reused, and with
//! it the shards and their counts.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::compiler_fence;

use prims::sync::Table;

use super::flag::{self, Flag};
use super::shards::SEGMENTS;

static TAKEN: Table<Flag, SEGMENTS> = Table::new();

/// The thread has not asked for a number yet.
const UNSET: usize = usize::MAX - 1;

/// The number is in use further up the stack, or has been given back.
const AWAY: usize = usize::MAX;

thread_local! {
    /// It has no destructor, so it works for as long as the thread runs.
    static NUMBER: Cell<usize> = const { Cell::new(UNSET) };
    static AT_EXIT: GiveBack = const { GiveBack };
}

/// The sole use of this thread's number, until it is dropped.
pub(crate) struct ThreadNumber(usize);

impl ThreadNumber {
    #[inline(always)]
    pub(crate) fn borrow() -> Self {
        let number = NUMBER.replace(AWAY);
        // A signal handler must find the number away for the whole batch.
        compiler_fence(SeqCst);
        Self(number)
    }

    /// The number. If the thread has none to use, this is one that no shard has.
    #[inline(always)]
    pub(crate) fn get(&self) -> usize {
        self.0
    }

    /// The number, which the thread's first call takes. It is `None` inside another use, and once
    /// the thread has begun to end.
    #[inline]
    pub(crate) fn get_or_take(&mut self) -> Option<usize> {
        if self.0 == UNSET {
            self.0 = first_use();
        }
        (self.0 != AWAY).then_some(self.0)
    }
}

impl Drop for ThreadNumber {
    #[inline(always)]
    fn drop(&mut self) {
        compiler_fence(SeqCst);
        NUMBER.set(self.0);
    }
}

#[cold]
fn first_use() -> usize {
    let will_give_back = AT_EXIT.try_with(|_| ()).is_ok();
    if will_give_back { flag::take_lowest(|number| TAKEN.get_or_default(number)) } else { AWAY }
}

struct GiveBack;

impl Drop for GiveBack {
    fn drop(&mut self) {
        let number = NUMBER.replace(AWAY);
        compiler_fence(SeqCst);
        if number < UNSET {
            TAKEN.get_or_default(number).give_back();
        }
    }
}
