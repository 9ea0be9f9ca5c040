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
    use std::any::Any;
    use std::cell::Cell;
    use std::rc::Rc;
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

        /// Whether the running model thread holds a ticket, if the checker hands any out.
        fn is_pinned(&self) -> Option<bool> {
            None
        }

        /// Runs `free` once every ticket that is out now has been given back.
        fn retire(&self, free: Box<dyn FnOnce()>) {
            std::mem::forget(free);
        }

        /// This execution's copy of the variable at `address`, or the running thread's if it is
        /// `per_thread`. `fresh` makes one. It is `None` if the checker runs no executions.
        fn copy_of(
            &self,
            _address: usize,
            _per_thread: bool,
            _fresh: &dyn Fn() -> Rc<dyn Any>,
        ) -> Option<&'static dyn Any> {
            None
        }

        /// `Some` if its tickets stand in only for crossbeam-epoch, and the rest of the reclaimer
        /// runs under its scheduler.
        fn simulation(&self) -> Option<&'static dyn Simulation> {
            None
        }
    }

    /// What a checker needs to run the reclaimer's own code.
    pub trait Simulation {
        /// Called before each access to a word of the reclaimer's.
        fn touch(&self, address: usize);

        /// Called as the registry's lock is taken and let go. No other thread may run in between.
        fn set_locked(&self, locked: bool);
    }

    thread_local! {
        static CHECKER: Cell<Option<&'static dyn Checker>> = const { Cell::new(None) };
    }

    pub(crate) fn checker() -> Option<&'static dyn Checker> {
        CHECKER.get()
    }

    pub(crate) fn simulation() -> Option<&'static dyn Simulation> {
        checker()?.simulation()
    }

    /// What stands in for the `static` `variable` in this execution, or in its running thread if it
    /// is `per_thread`. `fresh` makes it, and must take no step. It is `None` outside an execution,
    /// and must not be kept past the end of one.
    pub fn copy_of<S, T: 'static>(
        variable: &S,
        per_thread: bool,
        fresh: fn() -> T,
    ) -> Option<&'static T> {
        let address = std::ptr::from_ref(variable).addr();
        checker()?.copy_of(address, per_thread, &|| Rc::new(fresh()))?.downcast_ref()
    }

    /// Sets or removes this OS thread's checker.
    ///
    /// # Safety
    ///
    /// A checker that hands out tickets must run a `free` only after every pin that was open when
    /// it was retired has ended, and the registers used under it must stay on this OS thread. A
    /// checker's copies must last until it is removed, and no reference to one may outlast it.
    pub unsafe fn install(checker: Option<&'static dyn Checker>) {
        CHECKER.set(checker);
    }
}
