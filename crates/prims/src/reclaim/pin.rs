//! Pins, on a crossbeam-epoch collector of our own.
//!
//! The closures that end grace periods are all that the collector ever runs, so pinning runs nobody
//! else's code and cannot panic.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use crossbeam_epoch::{Collector, LocalHandle};

#[cfg(snapshot_model)]
use crate::sync::model;

/// Each grace period takes the count of ended threads down by one part in this many.
///
/// The count must stay above the flushes that their bags still need, which is two for every seven
/// threads. Only the handful of periods that were closed before them can end first. Working off the
/// bags makes a seventh as many again, so the count cannot simply go back to zero afterwards.
const DECAY: usize = 16;

/// About how many threads have ended lately.
static ENDED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static PARTICIPANT: Participant = {
        TAKES_PART.set(true);
        Participant::new()
    };
    /// Lets [`is_pinned`] look without making a participant, which allocates.
    static TAKES_PART: Cell<bool> = const { Cell::new(false) };
}

/// A thread's place in the collector.
struct Participant(LocalHandle);

impl Participant {
    fn new() -> Self {
        Self(collector().register())
    }
}

impl Drop for Participant {
    fn drop(&mut self) {
        ENDED.fetch_add(1, SeqCst);
    }
}

/// It is created under a lock, so a constructor calls this before any operation can.
pub(super) fn collector() -> &'static Collector {
    static COLLECTOR: OnceLock<Collector> = OnceLock::new();
    COLLECTOR.get_or_init(Collector::new)
}

/// Enough flushes to get past what ended threads have left in the collector's queue. Each leaves a
/// bag or two, which pile up behind a stalled pin, and a flush takes out only eight.
pub(super) fn flushes_for_ended_threads() -> usize {
    ENDED.load(SeqCst)
}

/// Notes that a grace period is over, and so that the collector's queue is moving.
#[inline]
pub(super) fn note_progress() {
    let ended = ENDED.load(SeqCst);
    if ended >= DECAY {
        // A failure leaves the count too high, which is harmless.
        let _ = ENDED.compare_exchange(ended, ended - ended / DECAY, SeqCst, SeqCst);
    }
}

/// Whether this thread is pinned. The tests' values ask, in their `Clone` and `Drop`.
#[must_use]
pub fn is_pinned() -> bool {
    #[cfg(snapshot_model)]
    if let Some(pinned) = model::checker().and_then(model::Checker::is_pinned) {
        return pinned;
    }
    TAKES_PART.get() && PARTICIPANT.try_with(|own| own.0.is_pinned()) == Ok(true)
}

/// While it lives, nothing that is retired after it began comes due.
pub(crate) enum Pin {
    Epoch(crossbeam_epoch::Guard),
    /// The model checker stands in for the collector.
    #[cfg(snapshot_model)]
    Model(Ticket),
}

impl Pin {
    /// Out of line, so that the reads that may pin are small enough to inline.
    #[inline(never)]
    pub(crate) fn new() -> Self {
        #[cfg(snapshot_model)]
        if let Some(checker) = model::checker() {
            if let Some(number) = checker.pin() {
                return Self::Model(Ticket { checker, number });
            }
        }
        Self::on_collector()
    }

    /// A pin of the reclaimer's own, which is no part of an operation's cost.
    #[inline]
    pub(super) fn for_upkeep() -> Self {
        if crate::sync::upkeep::simulated() { Self::new() } else { Self::on_collector() }
    }

    #[inline]
    fn on_collector() -> Self {
        // A thread that is ending may have lost its participant already.
        let own = PARTICIPANT.try_with(|own| own.0.pin());
        Self::Epoch(own.unwrap_or_else(|_| pin_once()))
    }

    /// Has some thread run `closure` after every pin that is open now has ended.
    pub(super) fn defer(&self, closure: impl FnOnce() + Send + 'static) {
        match self {
            Self::Epoch(guard) => guard.defer(closure),
            #[cfg(snapshot_model)]
            Self::Model(ticket) => ticket.checker.retire(Box::new(closure)),
        }
    }

    /// Hands the deferred closures to the collector, and runs some that are ready.
    pub(super) fn flush(&self) {
        match self {
            Self::Epoch(guard) => guard.flush(),
            // The checker runs each as soon as it may.
            #[cfg(snapshot_model)]
            Self::Model(_) => {}
        }
    }
}

/// Makes many pins for upkeep. A thread that is ending would otherwise need a new participant for
/// each, and those pile up behind a stalled pin.
pub(super) struct Pins(Option<Participant>);

impl Pins {
    pub(super) fn new() -> Self {
        Self(PARTICIPANT.try_with(|_| ()).is_err().then(Participant::new))
    }

    pub(super) fn pin(&self) -> Pin {
        self.0.as_ref().map_or_else(Pin::for_upkeep, |stand_in| Pin::Epoch(stand_in.0.pin()))
    }
}

#[cold]
fn pin_once() -> crossbeam_epoch::Guard {
    Participant::new().0.pin()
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
