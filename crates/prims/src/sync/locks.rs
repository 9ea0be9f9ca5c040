//! The standard library's locks, made so that the child of a `fork` never finds one held.
//!
//! They are for calls that are documented to lock. Taking one is no step, and a model's threads
//! cannot wait for one.

use std::ops::{Deref, DerefMut};
use std::sync::{self, PoisonError};

use super::fork::NoFork;

/// A lock that a `fork` waits for. A panic does not poison it, so its holder must keep the contents
/// whole wherever one can happen.
#[derive(Debug, Default)]
pub struct Mutex<T>(sync::Mutex<T>);

impl<T> Mutex<T> {
    /// A lock that nobody holds.
    pub const fn new(contents: T) -> Self {
        Self(sync::Mutex::new(contents))
    }

    /// Waits for the lock, and for any `fork` that is under way.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let no_fork = NoFork::begin();
        let held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        MutexGuard { held, _no_fork: no_fork }
    }
}

/// The contents of a [`Mutex`], until this is dropped.
pub struct MutexGuard<'a, T> {
    held: sync::MutexGuard<'a, T>,
    /// It comes last, and so is dropped last.
    _no_fork: NoFork,
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.held
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.held
    }
}

/// A cell that is filled once, and whose filling a `fork` waits for.
#[derive(Debug)]
pub struct OnceLock<T>(sync::OnceLock<T>);

impl<T> OnceLock<T> {
    /// An empty cell.
    #[must_use]
    pub const fn new() -> Self {
        Self(sync::OnceLock::new())
    }

    /// The contents, if there are any yet. It never waits.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    /// The contents, which `fill` makes if there are none. Only then can it wait.
    #[inline]
    pub fn get_or_init(&self, fill: impl FnOnce() -> T) -> &T {
        self.get().unwrap_or_else(|| self.fill(fill))
    }

    #[cold]
    fn fill(&self, fill: impl FnOnce() -> T) -> &T {
        let _no_fork = NoFork::begin();
        self.0.get_or_init(fill)
    }
}

impl<T> Default for OnceLock<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// The [`OnceLock`] of a `static`. Each execution of a model has its own contents.
#[derive(Debug, Default)]
pub struct Global<T>(OnceLock<T>);

impl<T> Global<T> {
    /// An empty cell.
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// As [`OnceLock::get_or_init`].
    #[inline]
    pub fn get_or_init(&'static self, fill: impl FnOnce() -> T) -> &'static T {
        #[cfg(snapshot_model)]
        if let Some(copy) = super::step::model::copy_of(self, false, OnceLock::new) {
            return copy.get_or_init(fill);
        }
        self.0.get_or_init(fill)
    }
}
