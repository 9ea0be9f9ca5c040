//! For processors with no shortcuts here.
#![expect(clippy::unused_self, reason = "matches the x86-64 version")]

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use portable_atomic::AtomicU128;

pub(crate) fn detect() {}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WideLoads;

impl WideLoads {
    #[inline]
    pub(crate) fn detected() -> Self {
        Self
    }

    #[inline]
    pub(crate) fn load(self, word: &AtomicU128) -> u128 {
        word.load(SeqCst)
    }

    #[inline]
    #[expect(unsafe_code, reason = "matches the x86-64 version")]
    pub(crate) unsafe fn copy(self, _: &[AtomicU64; 64], _: *mut u8) -> bool {
        false
    }
}

#[inline]
pub(crate) fn compare_and_set(word: &AtomicU128, current: u128, new: u128) -> bool {
    word.compare_exchange(current, new, SeqCst, SeqCst).is_ok()
}

/// A hint that does nothing on this processor.
#[inline]
pub fn prefetch_for_write<T>(_: &T) {}
