//! Grace periods.
//!
//! Time is divided into numbered *periods*. A value is stamped with the period in which it was
//! retired. Whoever closes a period defers one closure, which notes that the period is *over*:
//! every pin that was open during it has ended.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crossbeam_utils::CachePadded;

use super::pin::{self, Pin, Pins};
use crate::sync::upkeep::{Watched, global, simulated};

/// The most periods that are closed and not over. Each holds 2 KiB of the collector's, which must
/// not pile up behind a stalled pin.
const MOST_PENDING: u64 = 4;

/// This many ticks in vain mean that a stalled thread is in the way.
const PATIENCE: usize = 1 << 10;

struct Periods {
    current: Watched<AtomicU64>,
    /// The last period that is over. It is always below `current`.
    over: Watched<AtomicU64>,
}

global! {
    static PERIODS: CachePadded<Periods> = CachePadded::new(Periods {
        current: Watched::new(AtomicU64::new(1)),
        over: Watched::new(AtomicU64::new(0)),
    });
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
    tick_under(&Pin::for_upkeep());
}

fn tick_under(guard: &Pin) {
    if current().saturating_sub(over()) <= MOST_PENDING {
        // First, so that no value gets this stamp under a pin that the closure does not wait for.
        let closed = PERIODS.current.fetch_add(1, SeqCst);
        guard.defer(move || end(closed));
    }
    guard.flush();
}

fn end(period: u64) {
    // Not `fetch_max`. `ThreadSanitizer` cannot see that instruction, and would miss that this orders
    // the readers before the drops. Each retry means that another of the pending periods has ended.
    let _ = PERIODS.over.fetch_update(SeqCst, SeqCst, |over| (over < period).then_some(period));
    pin::note_progress();
}

/// Ticks until the current period is over, unless a pin is in the way.
pub(super) fn end_current() {
    let now = current();
    // A simulated collector needs one tick, and each more would multiply the schedules.
    let ticks = if simulated() { 1 } else { PATIENCE + pin::flushes_for_ended_threads() };
    let pins = Pins::new();
    for _ in (0..ticks).take_while(|_| over() < now) {
        tick_under(&pins.pin());
    }
}
