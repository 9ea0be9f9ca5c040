//! The only place where shared memory is touched, and so the only place where a model checker
//! comes in.
//!
//! Each method of `Atomic64` and `Atomic128` is one *step*. A build with
//! `--cfg snapshot_model` tells the thread's `Checker` before each step, and the checker may run
//! other model threads first. The access itself is the same in both builds.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI64, AtomicU64};

use portable_atomic::AtomicU128;

use crate::arch::{self, WideLoads};

/// What a step does to its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A load.
    Read,
    /// A store.
    Write,
    /// A read-modify-write, whether or not it changes anything.
    Update,
}

/// Names a point in an algorithm, so that a model can stop a thread there or check that the path
/// was taken. It is no step, and compiles to nothing outside the models.
#[inline]
pub fn mark(label: &'static str) {
    #[cfg(snapshot_model)]
    if let Some(checker) = model::checker() {
        checker.mark(label);
    }
    let _ = label;
}

#[inline]
fn step(access: Access) {
    #[cfg(snapshot_model)]
    if let Some(checker) = model::checker() {
        checker.step(access);
    }
    let _ = access;
}

/// The hooks of a model build.
#[cfg(snapshot_model)]
#[expect(unsafe_code, reason = "a checker may take over reclamation")]
pub mod model {
    use std::cell::Cell;

    use super::Access;

    /// Watches, and may interleave, the model threads that share one OS thread.
    pub trait Checker {
        /// Called before each step.
        fn step(&self, access: Access);

        /// Called at each [`mark`](super::mark).
        fn mark(&self, _label: &'static str) {}

        /// Called at each pin. A ticket means that the checker stands in for the reclaimer.
        fn pin(&self) -> Option<u64> {
            None
        }

        /// Ends the pin that got `ticket`.
        fn unpin(&self, _ticket: u64) {}

        /// Takes the garbage of a pin that has a ticket.
        fn retire(&self, free: Box<dyn FnOnce()>) {
            std::mem::forget(free);
        }
    }

    thread_local! {
        static CHECKER: Cell<Option<&'static dyn Checker>> = const { Cell::new(None) };
    }

    pub(crate) fn checker() -> Option<&'static dyn Checker> {
        CHECKER.get()
    }

    /// Sets or removes this OS thread's checker.
    ///
    /// # Safety
    ///
    /// A checker that hands out tickets must run a `free` only after every pin that was open when
    /// it was retired has ended, and the registers used under it must stay on this OS thread.
    pub unsafe fn install(checker: Option<&'static dyn Checker>) {
        CHECKER.set(checker);
    }
}

/// A sequentially consistent 64-bit word.
#[derive(Debug)]
pub(crate) struct Atomic64(AtomicU64);

macro_rules! updates {
    ($($name:ident)*) => {$(
        #[inline]
        pub(crate) fn $name(&self, bits: u64) -> u64 {
            step(Access::Update);
            self.0.$name(bits, SeqCst)
        }
    )*};
}

impl Atomic64 {
    pub(crate) const fn new(bits: u64) -> Self {
        Self(AtomicU64::new(bits))
    }

    #[inline]
    pub(crate) fn load(&self) -> u64 {
        step(Access::Read);
        self.0.load(SeqCst)
    }

    #[inline]
    pub(crate) fn store(&self, bits: u64) {
        step(Access::Write);
        self.0.store(bits, SeqCst);
    }

    /// Starts fetching the word's cache line for writing. It is only a hint, and no step.
    #[inline]
    pub(crate) fn prefetch(&self) {
        arch::prefetch_for_write(&self.0);
    }

    /// A store that hands back what it overwrote, for the reclaimer and not for the algorithm.
    #[inline]
    pub(crate) fn overwrite(&self, bits: u64) -> u64 {
        step(Access::Write);
        self.0.swap(bits, SeqCst)
    }

    #[inline]
    pub(crate) fn compare_exchange(&self, current: u64, new: u64) -> Result<u64, u64> {
        step(Access::Update);
        self.0.compare_exchange(current, new, SeqCst, SeqCst)
    }

    updates!(swap fetch_add fetch_sub fetch_and fetch_or fetch_xor fetch_max fetch_min);

    #[inline]
    pub(crate) fn fetch_max_signed(&self, bits: u64) -> u64 {
        step(Access::Update);
        self.signed().fetch_max(bits.cast_signed(), SeqCst).cast_unsigned()
    }

    #[inline]
    pub(crate) fn fetch_min_signed(&self, bits: u64) -> u64 {
        step(Access::Update);
        self.signed().fetch_min(bits.cast_signed(), SeqCst).cast_unsigned()
    }

    #[inline]
    #[expect(unsafe_code, reason = "std has no safe view of an atomic with the other sign")]
    fn signed(&self) -> &AtomicI64 {
        // SAFETY: the two types have one size and alignment, every bit pattern is valid in both,
        // and every access to the word is atomic and 64 bits wide.
        unsafe { AtomicI64::from_ptr(self.0.as_ptr().cast()) }
    }

    pub(crate) fn get_mut(&mut self) -> u64 {
        *self.0.get_mut()
    }
}

/// A sequentially consistent 128-bit word. It is only ever accessed whole.
#[derive(Debug)]
pub(crate) struct Atomic128(AtomicU128);

impl Atomic128 {
    pub(crate) fn is_lock_free() -> bool {
        AtomicU128::is_lock_free()
    }

    pub(crate) const fn new(bits: u128) -> Self {
        Self(AtomicU128::new(bits))
    }

    #[inline]
    pub(crate) fn load(&self) -> u128 {
        step(Access::Read);
        self.0.load(SeqCst)
    }

    /// As `load`, by the fastest means that the processor has.
    #[inline]
    pub(crate) fn load_with(&self, loads: WideLoads) -> u128 {
        step(Access::Read);
        loads.load(&self.0)
    }

    #[inline]
    pub(crate) fn store(&self, bits: u128) {
        step(Access::Write);
        self.0.store(bits, SeqCst);
    }

    #[inline]
    pub(crate) fn compare_exchange(&self, current: u128, new: u128) -> bool {
        step(Access::Update);
        self.0.compare_exchange(current, new, SeqCst, SeqCst).is_ok()
    }

    pub(crate) fn get_mut(&mut self) -> u128 {
        *self.0.get_mut()
    }
}
