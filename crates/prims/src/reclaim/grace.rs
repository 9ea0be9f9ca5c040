//! Grace periods, from a crossbeam-epoch collector of our own.
//!
//! Time is cut into numbered *periods*. A value is stamped with the period in which it was retired.
//! Whoever closes a period defers one closure, which notes that the period is *over*: every pin
//! that was open during it has ended. Those closures are all that the collector ever runs, so
//! pinning runs nobody else's code and cannot panic.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

#[cfg(snapshot_model)]
use crate::sync::model;

/// The most periods that are closed and not over. Each holds 2 KiB of the collector's, which must
/// not pile up behind a stalled pin.
const MOST_PENDING: u64 = 4;

struct Periods {
    current: AtomicU64,
    /// The last period that is over. It is always below `current`.
    over: AtomicU64,
}

static PERIODS: CachePadded<Periods> =
    CachePadded::new(Periods { current: AtomicU64::new(1), over: AtomicU64::new(0) });

thread_local! {
    static HANDLE: LocalHandle = collector().register();
}

/// It is created under a lock, so a constructor calls this before any operation can.
pub(super) fn collector() -> &'static Collector {
    static COLLECTOR: OnceLock<Collector> = OnceLock::new();
    COLLECTOR.get_or_init(Collector::new)
}

/// The stamp for a value that has left its register.
#[inline]
pub(super) fn current() -> u64 {
    PERIODS.current.load(SeqCst)
}

/// Values with this stamp or a lower one are due.
#[inline]
pub(super) fn over() -> u64 {
    PERIODS.over.load(SeqCst)
}

/// Closes the current period, and moves the earlier ones on. While no pin is in the way, a period
/// is over by the end of the second call after it began.
#[cold]
pub(super) fn tick() {
    let guard = pin();
    if current().saturating_sub(over()) <= MOST_PENDING {
        let closed = PERIODS.current.fetch_add(1, SeqCst);
        guard.defer(move || PERIODS.over.fetch_max(closed, SeqCst));
    }
    guard.flush();
}

#[inline]
fn pin() -> crossbeam_epoch::Guard {
    // A thread that is ending may have lost its handle already.
    HANDLE.try_with(LocalHandle::pin).unwrap_or_else(|_| collector().register().pin())
}

/// While it lives, nothing that is retired after it began comes due.
pub(crate) enum Pin {
    Epoch(#[expect(dead_code, reason = "held for its `Drop`")] crossbeam_epoch::Guard),
    /// The model checker stands in for the reclaimer.
    #[cfg(snapshot_model)]
    Model(Ticket),
}

impl Pin {
    #[inline]
    pub(crate) fn new() -> Self {
        #[cfg(snapshot_model)]
        if let Some(checker) = model::checker() {
            if let Some(number) = checker.pin() {
                return Self::Model(Ticket { checker, number });
            }
        }
        Self::Epoch(pin())
    }
}

/// A pin that the model checker keeps track of.
#[cfg(snapshot_model)]
pub(crate) struct Ticket {
    pub(super) checker: &'static dyn model::Checker,
    number: u64,
}

#[cfg(snapshot_model)]
impl Drop for Ticket {
    fn drop(&mut self) {
        self.checker.unpin(self.number);
    }
}
