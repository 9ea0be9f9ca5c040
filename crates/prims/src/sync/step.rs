//! Steps and marks, and the hooks through which a model checker hears of them.

use std::sync::atomic::Ordering;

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
pub(super) fn step(access: Access) {
    #[cfg(snapshot_model)]
    if let Some(checker) = model::checker() {
        checker.step(access);
    }
    let _ = access;
}

/// Tells a checker of weak memory that `word`, which holds `latest()`, is about to be accessed. For
/// a load, it may answer with older bits to return instead. Outside the models it never does.
#[inline]
pub(super) fn announce<W>(
    word: &W,
    access: Access,
    order: Ordering,
    latest: impl Fn() -> u64,
) -> Option<u64> {
    #[cfg(snapshot_model)]
    if let Some(checker) = model::checker() {
        return checker.announce(std::ptr::from_ref(word).addr(), access, order, &latest);
    }
    let _ = (word, access, order, latest);
    None
}

/// The hooks of a model build.
#[cfg(snapshot_model)]
#[expect(unsafe_code, reason = "a checker may take over reclamation")]
pub mod model {
    use std::cell::Cell;
    use std::sync::atomic::Ordering;

    use super::Access;

    /// Watches, and may interleave, the model threads that share one OS thread.
    pub trait Checker {
        /// Called before each step.
        fn step(&self, access: Access);

        /// Called before each access that names its ordering, and before its step if it is one.
        /// For a load, it may return bits that the word held earlier, and the load then gives those.
        fn announce(
            &self,
            _address: usize,
            _access: Access,
            _order: Ordering,
            _latest: &dyn Fn() -> u64,
        ) -> Option<u64> {
            None
        }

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
