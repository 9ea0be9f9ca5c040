//! The sequentially consistent words. Each access is one step.

use std::hint::black_box;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI64, AtomicU64};

use bytemuck::cast;
use portable_atomic::AtomicU128;

use super::arch::{self, WideLoads};
use super::step::{Access, step};

/// Asks the processor what it can do. In a virtual machine that takes tens of microseconds, and it
/// takes a lock, so constructors call this and operations never do.
pub(crate) fn detect_features() {
    static DETECTED: Once = Once::new();
    DETECTED.call_once(|| {
        arch::detect();
        // portable-atomic asks at the first access that needs to know, and then remembers.
        if AtomicU128::is_lock_free() {
            let word = black_box(AtomicU128::new(0));
            word.store(word.load(SeqCst), SeqCst);
            let _ = black_box(word.compare_exchange(0, 1, SeqCst, SeqCst));
        }
    });
}

/// A sequentially consistent 64-bit word.
#[derive(Debug)]
#[repr(transparent)]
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
        cast(self.signed().fetch_max(cast(bits), SeqCst))
    }

    #[inline]
    pub(crate) fn fetch_min_signed(&self, bits: u64) -> u64 {
        step(Access::Update);
        cast(self.signed().fetch_min(cast(bits), SeqCst))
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
        self.load_with(WideLoads::detected())
    }

    /// As `load`, for a loop that has looked up the means once.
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

    /// As [`Atomic64::prefetch`].
    #[inline]
    pub(crate) fn prefetch(&self) {
        arch::prefetch_for_write(&self.0);
    }

    #[inline]
    pub(crate) fn compare_exchange(&self, current: u128, new: u128) -> bool {
        step(Access::Update);
        arch::compare_and_set(&self.0, current, new)
    }

    pub(crate) fn get_mut(&mut self) -> u128 {
        *self.0.get_mut()
    }
}
