//! The active set of Imbs and Raynal, section 2.2: who is in the middle of an operation.
//!
//! A read includes everyone who was a member throughout it, and nobody who was a member at no
//! time during it. It is not atomic.
//!
//! Each member has a bit, which it alone adds and subtracts; unlike `fetch_or`, that is one
//! instruction on x86-64 whether or not its result is used. A set of more than 64 also counts its
//! members, so that reading it empty takes one step.

use crate::error::Error;
use crate::limits;
use crate::register::Register;

const BITS: usize = u64::BITS as usize;

/// An array of active sets over the same members, in one allocation.
#[derive(Debug)]
pub struct BitSets {
    /// For each set: its count, if it needs one, then its bits. A count is never below the number
    /// of members whose `join` has returned and whose `leave` has not begun.
    words: Box<[Register<u64>]>,
    /// The words per set: 1 for up to 64 members, and otherwise at least 3.
    stride: usize,
}

impl BitSets {
    /// `sets` empty sets, each for the members `0..members`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn new(sets: usize, members: usize) -> Result<Self, Error> {
        let stride = if members <= BITS { 1 } else { 1 + members.div_ceil(BITS) };
        let words = limits::array(sets.saturating_mul(stride), |_| Register::new(0))?;
        Ok(Self { words, stride })
    }

    /// The set at `index`.
    ///
    /// # Panics
    ///
    /// If there is none.
    #[inline]
    #[must_use]
    pub fn get(&self, index: usize) -> BitSet<'_> {
        match &self.words[index * self.stride..][..self.stride] {
            [count, bits @ ..] if !bits.is_empty() => BitSet { count: Some(count), bits },
            bits => BitSet { count: None, bits },
        }
    }
}

/// One active set. A member must alternate `join` and `leave`, starting with `join`.
#[derive(Clone, Copy, Debug)]
pub struct BitSet<'a> {
    count: Option<&'a Register<u64>>,
    bits: &'a [Register<u64>],
}

impl BitSet<'_> {
    /// Adds `member`, in at most 2 steps.
    #[inline]
    pub fn join(self, member: usize) {
        self.bits[member / BITS].fetch_add(1 << (member % BITS));
        if let Some(count) = self.count {
            count.fetch_add(1);
        }
    }

    /// Removes `member`, in at most 2 steps.
    #[inline]
    pub fn leave(self, member: usize) {
        self.bits[member / BITS].fetch_sub(1 << (member % BITS));
        if let Some(count) = self.count {
            count.fetch_sub(1);
        }
    }

    /// Whether a read would find no member, in one step.
    #[inline]
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.count.unwrap_or(&self.bits[0]).load() == 0
    }

    /// Calls `visit` with each member in rising order. It takes one step if the set is empty or is
    /// for at most 64, and otherwise one more per 64 possible members.
    #[inline]
    #[doc(alias = "GetSet")]
    pub fn for_each(self, mut visit: impl FnMut(usize)) {
        if self.count.is_some_and(|count| count.load() == 0) {
            return;
        }
        for (index, word) in self.bits.iter().enumerate() {
            ones(word.load()).for_each(|bit| visit(index * BITS + bit));
        }
    }
}

/// The positions of the set bits of `word`, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
