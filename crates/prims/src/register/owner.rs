//! Checks, in the model build, that all guards of a register come from one garbage.

#[cfg(snapshot_model)]
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::reclaim::Guard;

/// The number of the garbage that a register was first used with, or 0. It is empty outside the
/// models.
pub(super) struct Owner(#[cfg(snapshot_model)] AtomicU64);

impl Owner {
    pub(super) const fn new() -> Self {
        Self(
            #[cfg(snapshot_model)]
            AtomicU64::new(0),
        )
    }

    /// Call before each access under a guard. It is no step.
    #[inline]
    pub(super) fn check(&self, guard: &Guard) {
        #[cfg(snapshot_model)]
        {
            let number = guard.garbage_number();
            if self.0.load(Relaxed) != number {
                let before = self.0.swap(number, Relaxed);
                let first = before == 0 || before == number;
                assert!(first, "a register was used with guards of two objects");
            }
        }
        let _ = (self, guard);
    }
}
