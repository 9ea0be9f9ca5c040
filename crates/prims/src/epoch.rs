//! Safe reclamation, over crossbeam-epoch.
//!
//! A reader pins before it loads a pointer. Whoever takes a pointer out of a register retires the
//! register's count of it, and the count is dropped once every pin that might have seen it ends.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use crate::dropping::drop_late;
#[cfg(snapshot_model)]
use crate::sync::model;
use crate::word::Word;

/// crossbeam-epoch frees at most 512 items per 128 pins by itself, which loses to an operation
/// that retires many. A flush, which may free 512, after this many keeps it ahead.
const RETIRED_PER_FLUSH: u32 = 64;

thread_local! {
    /// Since the last flush.
    static RETIRED: Cell<u32> = const { Cell::new(0) };
    /// Whether a retired value has come due since `reclaim` last looked.
    static DROPPED: Cell<bool> = const { Cell::new(false) };
}

/// Keeps alive whatever is peeked under it.
///
/// It pins at its first use with a pointer, so it costs nothing with inline values.
#[derive(Debug, Default)]
pub struct Guard(OnceCell<Pin>);

impl Guard {
    /// A guard that has not pinned yet.
    #[inline]
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Call before loading a `T`.
    #[inline]
    pub(crate) fn protect<T: Word>(&self) {
        if T::COUNTED_WORD {
            self.0.get_or_init(Pin::new);
        }
    }

    /// Drops `value` once no reader can be borrowing it.
    #[inline]
    pub(crate) fn retire<T: Word>(&self, value: T) {
        if T::COUNTED_WORD && value.word_bits() != 0 {
            self.0.get_or_init(Pin::new).defer(move || {
                DROPPED.set(true);
                drop_late(value);
            });
        }
    }
}

/// Hands this thread's garbage on at once. Call it after retiring something large, so that it
/// does not wait for 63 more of its kind.
pub fn flush() {
    Pin::new().flush();
}

/// Call when making an object that will hold a `T`. The collector is created under a lock, which
/// no operation may be the first to reach.
#[inline]
pub(crate) fn prepare<T: Word>() {
    if T::COUNTED_WORD {
        crossbeam_epoch::default_collector();
    }
}

/// Drops the replaced values that are waiting, as far as other threads allow.
///
/// A value behind a pointer cannot be dropped at the moment it is replaced, since a reader may be
/// about to clone it. It joins a batch of up to 64 that belongs to the replacing thread. The batch
/// is handed on when it is full, when the thread exits, or when the thread calls `reclaim`. Later
/// operations, on any thread, drop a handed-on batch once all operations that were running at the
/// hand-over have ended.
///
/// So a program that keeps replacing values never needs this function, while one that stops keeps
/// its last few batches, however much it goes on reading. To empty them, call `reclaim` on each
/// thread that wrote or scanned. If no other thread is inside an operation (or holds a
/// crossbeam-epoch guard of its own), then all that was handed on has been dropped when it returns,
/// unless it is queued behind a very large backlog of another library's. It never waits for another
/// thread.
///
/// A panic in a destructor that runs late like this is reported by the panic hook and goes no
/// further.
pub fn reclaim() {
    // Batches are dropped in order, so all earlier ones are gone once the marker is. What
    // they held may retire more in turn, which the next pass collects.
    const PASSES: usize = 2;
    // This many flushes in a row that drop nothing mean that a pinned thread is in the way.
    const PATIENCE: usize = 1 << 12;

    for _ in 0..PASSES {
        let marker = Arc::new(());
        let waiting = Arc::downgrade(&marker);
        crossbeam_epoch::pin().defer(move || drop(marker));
        let mut fruitless = 0;
        while waiting.strong_count() > 0 && fruitless < PATIENCE {
            crossbeam_epoch::pin().flush();
            fruitless = if DROPPED.take() { 0 } else { fruitless + 1 };
        }
    }
}

#[derive(Debug)]
enum Pin {
    Epoch(crossbeam_epoch::Guard),
    #[cfg(snapshot_model)]
    Model(#[expect(dead_code, reason = "held for its `Drop`")] Ticket),
}

impl Pin {
    #[inline]
    fn new() -> Self {
        #[cfg(snapshot_model)]
        if let Some(ticket) = model::checker().and_then(model::Checker::pin) {
            return Self::Model(Ticket(ticket));
        }
        Self::Epoch(crossbeam_epoch::pin())
    }

    fn defer(&self, free: impl FnOnce() + Send + 'static) {
        match self {
            Self::Epoch(guard) => guard.defer(free),
            #[cfg(snapshot_model)]
            Self::Model(_) => Ticket::checker().retire(Box::new(free)),
        }
        RETIRED.set(RETIRED.get() + 1);
        if RETIRED.get() >= RETIRED_PER_FLUSH {
            self.flush();
        }
    }

    fn flush(&self) {
        RETIRED.set(0);
        match self {
            Self::Epoch(guard) => guard.flush(),
            #[cfg(snapshot_model)]
            Self::Model(_) => {}
        }
    }
}

/// A pin that the model checker keeps track of.
#[cfg(snapshot_model)]
#[derive(Debug)]
struct Ticket(u64);

#[cfg(snapshot_model)]
impl Ticket {
    fn checker() -> &'static dyn model::Checker {
        model::checker().expect("a checker outlives its tickets")
    }
}

#[cfg(snapshot_model)]
impl Drop for Ticket {
    fn drop(&mut self) {
        Self::checker().unpin(self.0);
    }
}
