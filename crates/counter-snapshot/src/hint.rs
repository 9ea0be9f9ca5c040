//! What the compiler cannot know about a branch.

/// Marks a branch as rare, so that the usual way runs straight on and has the registers to itself.
#[cold]
#[inline]
pub(crate) fn seldom() {}
