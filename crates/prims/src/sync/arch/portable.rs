//! For processors with no shortcuts here.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use portable_atomic::AtomicU128;

#[derive(Clone, Copy, Debug)]
pub(crate) struct WideLoads;

impl WideLoads {
    pub(crate) fn detect() -> Self {
        Self
    }

    #[inline]
    #[expect(clippy::unused_self, reason = "matches the x86-64 version")]
    pub(crate) fn load(self, word: &AtomicU128) -> u128 {
        word.load(SeqCst)
    }
}

#[inline]
pub(crate) fn prefetch_for_write(_: &AtomicU64) {}
