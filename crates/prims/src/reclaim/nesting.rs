//! Running users' destructors so that a chain of objects cannot overflow the stack.
//!
//! An object owns values that its user has long since replaced, and each may own another object.
//! Past a fixed depth, what such an object owns is put off until the destructor in hand returns.

use std::any::Any;
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};

use super::dropping::{NoAbortVec, drop_quietly, drop_without_abort};
use crate::sync::upkeep::per_thread;
use crate::value::Word;

/// How many objects' contents may be dropped one inside another.
const DEEPEST: usize = 16;

/// Work that a caller further up the stack will do. It has no destructor, and that caller leaves it
/// empty.
pub(super) struct PutOff<T>(Cell<Option<ManuallyDrop<Vec<T>>>>);

impl<T> PutOff<T> {
    pub(super) const fn new() -> Self {
        Self(Cell::new(None))
    }

    pub(super) fn push(&self, item: T) {
        let mut items = self.0.take().unwrap_or_default();
        items.push(item);
        self.0.set(Some(items));
    }

    /// Runs `work` on each item, those that it adds included.
    #[inline]
    pub(super) fn drain(&self, mut work: impl FnMut(T)) {
        while let Some(items) = self.0.take() {
            ManuallyDrop::into_inner(items).into_iter().for_each(&mut work);
        }
    }
}

struct Nest {
    depth: Cell<usize>,
    too_deep: PutOff<Box<dyn Any>>,
}

per_thread! {
    static NEST: Nest = Nest { depth: Cell::new(0), too_deep: PutOff::new() };
}

/// One level of the nest, until it returns or unwinds.
struct Level(usize);

impl Level {
    #[inline]
    fn enter() -> Option<Self> {
        NEST.with(|nest| {
            let depth = nest.depth.get();
            (depth < DEEPEST).then(|| Self(nest.depth.replace(depth + 1)))
        })
    }
}

impl Drop for Level {
    #[inline]
    fn drop(&mut self) {
        if self.0 + 1 == DEEPEST {
            drop_what_was_too_deep();
        }
        NEST.with(|nest| nest.depth.set(self.0));
    }
}

#[cold]
fn drop_what_was_too_deep() {
    NEST.with(|nest| nest.too_deep.drain(drop_quietly));
}

/// Drops something that an object owned: now, or after the destructor that is dropping the object.
#[inline]
pub(super) fn drop_nested<T: 'static>(owned: T) {
    match Level::enter() {
        Some(_level) => drop_without_abort(owned),
        None => NEST.with(|nest| nest.too_deep.push(Box::new(owned))),
    }
}

impl<T: 'static> NoAbortVec<T> {
    /// Drops the values that a handle has kept: now, or after the destructor that is dropping the
    /// handle. They may have been replaced long ago, so its user cannot see a chain through them.
    pub fn clear_nested(&mut self) {
        match Level::enter() {
            Some(_level) => self.clear(),
            None => drop_nested(mem::take(self)),
        }
    }
}

/// Drops what a register held when it was dropped.
#[inline]
pub(crate) fn drop_contents<T: Word>(value: T) {
    if value.owns_word() {
        drop_nested(value);
    }
}
