//! The value types that the tests store, and the count of their drops.

use std::any::Any;
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, Weak};
use std::{mem, panic, thread};

use prims::{Inline, NoUninit};

use crate::shape::Shape;

/// The payload of every panic that [`Values`] causes.
pub(crate) const BURNT: &str = "the fuse burnt down";

const RAN_PINNED: &str = "a value was cloned or dropped while its thread was pinned";

/// The number of the values that [carry](Values::carry) something.
pub(crate) const CARRIER: u64 = 123_456_789;

thread_local! {
    /// Whether this thread's pin stands for another thread's.
    static PIN_IS_FOREIGN: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, in which this thread's pin plays that of a stalled thread, so that values do not
/// object to it.
pub(crate) fn beside_own_pin<R>(work: impl FnOnce() -> R) -> R {
    let outer = PIN_IS_FOREIGN.replace(true);
    let result = work();
    PIN_IS_FOREIGN.set(outer);
    result
}

/// A value type that stands for any `u64`.
pub trait Sample: Clone + Send + Sync + 'static {
    /// Its name in reports.
    const NAME: &'static str;

    /// Whether it is stored without a pointer, where the object can do that.
    const INLINE: bool = false;

    /// The value for `number`.
    fn make(number: u64, values: &Values) -> Self;

    /// The number that it stands for.
    fn number(&self) -> u64;
}

impl Sample for u64 {
    const NAME: &'static str = "u64";
    const INLINE: bool = true;

    fn make(number: u64, _: &Values) -> Self {
        number
    }

    fn number(&self) -> u64 {
        *self
    }
}

impl Sample for f64 {
    const NAME: &'static str = "f64";
    const INLINE: bool = true;

    fn make(number: u64, _: &Values) -> Self {
        Self::from_bits(number)
    }

    fn number(&self) -> u64 {
        self.to_bits()
    }
}

/// An inline value whose hand-written `clone` panics. A cell must copy its bytes instead.
#[derive(Copy, Debug, NoUninit)]
#[bytemuck(crate = "prims::bytemuck")]
#[repr(C)]
pub struct NeverCloned(u64);

#[expect(clippy::expl_impl_clone_on_copy, clippy::non_canonical_clone_impl, reason = "on purpose")]
impl Clone for NeverCloned {
    fn clone(&self) -> Self {
        panic!("an inline value was cloned")
    }
}

impl Sample for Inline<NeverCloned> {
    const NAME: &'static str = "Inline";
    const INLINE: bool = true;

    fn make(number: u64, _: &Values) -> Self {
        Self(NeverCloned(number))
    }

    fn number(&self) -> u64 {
        self.0.0
    }
}

impl Sample for Tracked {
    const NAME: &'static str = "Tracked";

    fn make(number: u64, values: &Values) -> Self {
        values.0.live.fetch_add(1, Relaxed);
        if number == CARRIER {
            values.0.carriers.fetch_add(1, Relaxed);
        }
        Self { number, dropped: AtomicBool::new(false), values: values.clone() }
    }

    fn number(&self) -> u64 {
        assert!(!self.dropped.load(Relaxed), "a value was read after its drop");
        self.number
    }
}

impl Sample for Arc<Tracked> {
    const NAME: &'static str = "Arc";

    fn make(number: u64, values: &Values) -> Self {
        let Some(interned) = &values.0.interned else {
            return Self::new(values.make(number));
        };
        let mut interned = interned.lock().expect("nothing panics under this lock");
        let known = interned.entry(number).or_default();
        known.upgrade().unwrap_or_else(|| {
            let fresh = Self::new(values.make(number));
            #[cfg(snapshot_model)]
            crate::alloc::poison::watch(Self::as_ptr(&fresh).addr());
            *known = Self::downgrade(&fresh);
            fresh
        })
    }

    fn number(&self) -> u64 {
        Tracked::number(self)
    }
}

/// Zero is `None`, which has the bits of a blank spare.
impl Sample for Option<Arc<Tracked>> {
    const NAME: &'static str = "Option";

    fn make(number: u64, values: &Values) -> Self {
        (number != 0).then(|| values.make(number))
    }

    fn number(&self) -> u64 {
        self.as_ref().map_or(0, Sample::number)
    }
}

/// A value that counts its clones and drops, and can be told to panic in them. Both assert that
/// their thread is not pinned.
#[derive(Debug)]
pub struct Tracked {
    number: u64,
    /// Atomic, so that the store in `drop` is not optimised away.
    dropped: AtomicBool,
    values: Values,
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        self.values.assert_unpinned();
        self.values.burn_fuse();
        self.values.make(self.number())
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        assert!(!self.dropped.swap(true, Relaxed), "a value was dropped twice");
        self.values.0.live.fetch_sub(1, Relaxed);
        self.values.0.dropped.fetch_add(1, Relaxed);
        self.values.assert_unpinned();
        if self.number == CARRIER && self.values.0.carriers.fetch_sub(1, Relaxed) == 1 {
            drop(self.values.carry(None));
        }
        if self.values.0.explosive.load(Relaxed) {
            panic::resume_unwind(Box::new(BURNT));
        }
        self.values.burn_fuse();
    }
}

/// Makes the values for one object, and knows how many are alive.
#[derive(Clone, Debug, Default)]
pub struct Values(Arc<Ledger>);

/// Its counters are relaxed, so that they lend the code under test no ordering.
#[derive(Debug, Default)]
struct Ledger {
    live: AtomicI64,
    dropped: AtomicU64,
    /// Clones, drops and calls to go until one panics. Not armed unless positive.
    fuse: AtomicI64,
    /// Whether every drop panics, even during unwinding.
    explosive: AtomicBool,
    /// Whether a value was cloned or dropped under a pin. The panic alone would not do, since the
    /// reclaimer stops those of late destructors.
    ran_pinned: AtomicBool,
    /// How many values have the number [`CARRIER`], and what the last of them drops.
    carriers: AtomicU64,
    cargo: Mutex<Option<Box<dyn Any + Send>>>,
    interned: Option<Mutex<HashMap<u64, Weak<Tracked>>>>,
}

impl Values {
    /// Values among which equal numbers share one `Arc`, so that identity is equality and
    /// `compare_exchange` has one specification. The default makes each afresh.
    pub fn interned() -> Self {
        Self(Arc::new(Ledger { interned: Some(Mutex::default()), ..Ledger::default() }))
    }

    /// The value for `number`.
    pub fn make<T: Sample>(&self, number: u64) -> T {
        T::make(number, self)
    }

    /// The initial cells of an object of this shape.
    pub fn initial<T: Sample>(&self, shape: Shape) -> impl Iterator<Item = T> {
        shape.initial().map(|number| self.make(number))
    }

    /// How many [`Tracked`] values have been made and not dropped.
    pub fn live(&self) -> i64 {
        self.0.live.load(Relaxed)
    }

    /// How many have been dropped.
    pub fn dropped(&self) -> u64 {
        self.0.dropped.load(Relaxed)
    }

    /// Makes the `nth` clone, drop or [call](Self::burn_fuse) from now panic, or none if it is
    /// zero. It returns what was left of the last setting.
    pub fn panic_at(&self, nth: i64) -> i64 {
        self.0.fuse.swap(nth, Relaxed)
    }

    /// Makes every drop from now on panic.
    pub fn panic_always(&self) {
        self.0.explosive.store(true, Relaxed);
    }

    /// Makes the values with the number [`CARRIER`] own `cargo` between them, and returns what they
    /// owned before.
    pub(crate) fn carry(&self, cargo: Option<Box<dyn Any + Send>>) -> Option<Box<dyn Any + Send>> {
        mem::replace(&mut self.0.cargo.lock().expect("nothing panics under this lock"), cargo)
    }

    fn assert_unpinned(&self) {
        if prims::is_pinned() && !PIN_IS_FOREIGN.get() {
            self.0.ran_pinned.store(true, Relaxed);
            assert!(thread::panicking(), "{RAN_PINNED}");
        }
    }

    /// What went wrong with these values, once their object is gone.
    pub(crate) fn fault(&self) -> Option<String> {
        match self.live() {
            _ if self.0.ran_pinned.load(Relaxed) => Some(RAN_PINNED.to_owned()),
            0 => None,
            live => Some(format!("{live} values were made and never dropped")),
        }
    }

    fn armed(&self) -> bool {
        self.0.fuse.load(Relaxed) > 0
    }

    /// Counts a call of a closure, which panics if it is the one.
    pub fn burn_fuse(&self) {
        if self.armed() && !thread::panicking() && self.0.fuse.fetch_sub(1, Relaxed) == 1 {
            // Unlike `panic!`, this prints nothing.
            panic::resume_unwind(Box::new(BURNT));
        }
    }

    /// Asserts that every value has been dropped, with no help from `reclaim`, and none under a pin.
    #[track_caller]
    pub fn assert_all_dropped(&self) {
        assert_eq!(self.fault(), None);
    }
}
