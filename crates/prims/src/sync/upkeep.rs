//! The seam for the reclaimer's own memory, whose accesses are no steps of an algorithm.
//!
//! Outside the models these are a plain atomic, a `static`, a `thread_local!` and a `Mutex`. A
//! checker that simulates the reclaimer hears of each access, and gives each execution its own
//! statics and each model thread its own thread-locals.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(snapshot_model)]
use super::step::model;

/// Whether the reclaimer is running under a checker's scheduler.
#[inline]
pub(crate) fn simulated() -> bool {
    #[cfg(snapshot_model)]
    return model::simulation().is_some();
    #[cfg(not(snapshot_model))]
    false
}

/// A shared word. A simulation may run other threads before each use of it.
#[derive(Default)]
pub(crate) struct Watched<A>(A);

impl<A> Watched<A> {
    pub(crate) const fn new(word: A) -> Self {
        Self(word)
    }
}

impl<A> Deref for Watched<A> {
    type Target = A;

    #[inline]
    fn deref(&self) -> &A {
        #[cfg(snapshot_model)]
        if let Some(simulation) = model::simulation() {
            simulation.touch(std::ptr::from_ref(self).addr());
        }
        &self.0
    }
}

impl<A> DerefMut for Watched<A> {
    #[inline]
    fn deref_mut(&mut self) -> &mut A {
        &mut self.0
    }
}

/// A lock under which no user's code runs. A simulation runs no other thread while it is held.
pub(crate) struct Lock<T>(Watched<Mutex<T>>);

impl<T> Lock<T> {
    pub(crate) const fn new(contents: T) -> Self {
        Self(Watched::new(Mutex::new(contents)))
    }

    pub(crate) fn lock(&self) -> Locked<'_, T> {
        let held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        note_lock(true);
        Locked(held)
    }
}

/// The contents of a [`Lock`], until this is dropped.
pub(crate) struct Locked<'a, T>(MutexGuard<'a, T>);

impl<T> Deref for Locked<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Locked<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> Drop for Locked<'_, T> {
    fn drop(&mut self) {
        note_lock(false);
    }
}

#[inline]
fn note_lock(held: bool) {
    #[cfg(snapshot_model)]
    if let Some(simulation) = model::simulation() {
        simulation.set_locked(held);
    }
    let _ = held;
}

/// A `static`, of which each simulation has its own copy.
macro_rules! global {
    ($(#[$meta:meta])* static $name:ident: $type:ty = $fresh:expr;) => {
        $(#[$meta])*
        #[cfg(not(snapshot_model))]
        static $name: $type = $fresh;
        #[cfg(snapshot_model)]
        static $name: $crate::sync::upkeep::PerSimulation<$type> =
            $crate::sync::upkeep::PerSimulation { real: $fresh, fresh: || $fresh };
    };
}

/// A thread-local, of which each thread of a simulation has its own copy. Its type must have no
/// destructor, so that it works inside those of other thread-locals.
macro_rules! per_thread {
    ($(#[$meta:meta])* static $name:ident: $type:ty = $fresh:expr;) => {
        const _: () = assert!(!std::mem::needs_drop::<$type>());
        #[cfg(not(snapshot_model))]
        thread_local!($(#[$meta])* static $name: $type = const { $fresh });
        #[cfg(snapshot_model)]
        static $name: $crate::sync::upkeep::PerThread<$type> = {
            thread_local!(static REAL: $type = const { $fresh });
            $crate::sync::upkeep::PerThread { real: &REAL, fresh: || $fresh }
        };
    };
}

pub(crate) use {global, per_thread};

#[cfg(snapshot_model)]
pub(crate) struct PerSimulation<T> {
    pub(crate) real: T,
    pub(crate) fresh: fn() -> T,
}

#[cfg(snapshot_model)]
impl<T: 'static> Deref for PerSimulation<T> {
    type Target = T;

    fn deref(&self) -> &T {
        copy_of(self, false, self.fresh).unwrap_or(&self.real)
    }
}

#[cfg(snapshot_model)]
pub(crate) struct PerThread<T: 'static> {
    pub(crate) real: &'static std::thread::LocalKey<T>,
    pub(crate) fresh: fn() -> T,
}

#[cfg(snapshot_model)]
impl<T> PerThread<T> {
    pub(crate) fn with<R>(&self, work: impl FnOnce(&T) -> R) -> R {
        match copy_of(self, true, self.fresh) {
            Some(copy) => work(copy),
            None => self.real.with(work),
        }
    }
}

#[cfg(snapshot_model)]
fn copy_of<S, T: 'static>(variable: &S, per_thread: bool, fresh: fn() -> T) -> Option<&'static T> {
    model::simulation().and_then(|_| model::copy_of(variable, per_thread, fresh))
}
