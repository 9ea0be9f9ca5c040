//! Load-linked and store-conditional, from a tagged compare-and-swap.
//!
//! Each successful store adds one to a 64-bit version beside the value, so a link breaks even when
//! the same value comes back. Versions are compared only for equality, and may wrap: a stale link
//! could succeed only if exactly 2^64 stores passed while it was held. An SC never fails
//! spuriously, and a thread may hold any number of links, to any registers.

use super::tagged::{Tagged, TaggedRegister, WideCas};
use crate::reclaim::{Guard, Peek};
use crate::value::Word;

/// An LL/SC register. Each operation takes one step.
///
/// A record wider than a word goes behind an `Arc`.
#[derive(Debug)]
pub struct LlScRegister<T: Word>(TaggedRegister<T>);

impl<T: Word> LlScRegister<T> {
    /// A register that holds `value`.
    pub fn new(value: T, wide: WideCas) -> Self {
        // Starting just below the wrap makes every user, and so every test, cross it.
        Self(TaggedRegister::new(value, u64::MAX - 1, wide))
    }

    /// Reads the value, and links to it.
    #[inline]
    #[doc(alias = "LL")]
    pub fn load_linked<'a>(&'a self, guard: &'a Guard) -> Linked<'a, T> {
        Linked { register: &self.0, seen: self.0.peek(guard) }
    }

    /// The link of an earlier LL, remade from its version and a copy of its value. It takes no step.
    #[inline]
    pub(crate) fn relink<'a>(&'a self, value: &'a T, version: u64) -> Linked<'a, T> {
        Linked { register: &self.0, seen: Tagged { value: Peek::of(value), tag: version } }
    }
}

/// The result of an LL: the value, and the right to one SC on the same register.
#[derive(Debug)]
pub struct Linked<'a, T: Word> {
    register: &'a TaggedRegister<T>,
    seen: Tagged<'a, T>,
}

impl<'a, T: Word> Linked<'a, T> {
    /// The value that the LL read.
    #[inline]
    #[must_use]
    pub fn value(&self) -> Peek<'a, T> {
        self.seen.value
    }

    /// Writes `value` unless an SC has succeeded since the LL, and says whether it did.
    #[inline]
    #[doc(alias = "SC")]
    pub fn store_conditional(self, value: T, guard: &Guard) -> bool {
        self.register.replace(self.seen, value, self.seen.tag.wrapping_add(1), guard)
    }

    /// The version that the LL read.
    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.seen.tag
    }
}
