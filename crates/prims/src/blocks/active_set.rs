//! The active set as an object of its own.

use std::fmt;
use std::sync::Arc;

use super::bit_sets::{BitSet, BitSets};
use crate::error::Error;
use crate::limits::{self, MAX_HANDLES};
use crate::slots::{Lease, Slots};

/// Tells which threads are in the middle of something.
///
/// Each thread takes a [`Member`], with which it joins and leaves the set. The definition is from
/// Imbs and Raynal, *Help when needed, but no more* (2008), section 2.2.
///
/// A read finds every member that was in the set for the whole of the read, and none that was out
/// of it for the whole of the read. It is not a snapshot: a member that joins or leaves meanwhile
/// may be found or not. Nothing allocates after construction. Clones refer to the same set.
///
/// ```
/// use prims::blocks::ActiveSet;
///
/// let busy = ActiveSet::new(100)?;
/// let (mut first, mut second) = (busy.member()?, busy.member()?);
/// first.join();
/// second.join();
/// first.leave();
///
/// let mut found = Vec::new();
/// busy.for_each(|index| found.push(index));
/// assert_eq!(found, [second.index()]);
/// drop(second);
/// assert!(busy.is_empty());
/// # Ok::<(), prims::Error>(())
/// ```
#[derive(Clone)]
pub struct ActiveSet(Arc<Shared>);

struct Shared {
    sets: BitSets,
    members: Slots<()>,
}

impl ActiveSet {
    /// An empty set, for up to `max_members` members at once.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] for zero, [`Error::TooLarge`] past 65,536, and [`Error::OutOfMemory`].
    pub fn new(max_members: usize) -> Result<Self, Error> {
        limits::check_count("max_members", max_members, MAX_HANDLES)?;
        let members = Slots::new("member", max_members, |_| Ok(()))?;
        Ok(Self(Arc::new(Shared { sets: BitSets::new(1, max_members)?, members })))
    }

    /// Takes a member, in O(`max_members`) steps. It starts outside the set.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_members` others exist, or are being taken or dropped.
    pub fn member(&self) -> Result<Member, Error> {
        Ok(Member { slot: self.0.members.claim()?, joined: false, set: self.clone() })
    }

    /// Whether a read would find nobody, in one step.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.bits().is_empty()
    }

    /// Calls `visit` with the [index](Member::index) of each member in the set, in rising order.
    ///
    /// It takes one step if the set is empty, or if `max_members` is at most 64. Otherwise it takes
    /// 1 + ⌈`max_members` / 64⌉.
    #[inline]
    #[doc(alias = "GetSet")]
    pub fn for_each(&self, visit: impl FnMut(usize)) {
        self.bits().for_each(visit);
    }

    #[inline]
    fn bits(&self) -> BitSet<'_> {
        self.0.sets.get(0)
    }
}

/// Joins and leaves an [`ActiveSet`]. When it is dropped it leaves the set, and makes room for
/// another member.
pub struct Member {
    slot: Lease<()>,
    joined: bool,
    set: ActiveSet,
}

impl Member {
    /// Enters the set unless it is there already, in at most 2 steps.
    #[inline]
    pub fn join(&mut self) {
        if !std::mem::replace(&mut self.joined, true) {
            self.set.bits().join(self.index());
        }
    }

    /// Leaves the set if it is there, in at most 2 steps.
    #[inline]
    pub fn leave(&mut self) {
        if std::mem::take(&mut self.joined) {
            self.set.bits().leave(self.index());
        }
    }

    /// The number by which [`ActiveSet::for_each`] names this member. It is below `max_members`,
    /// and no other member has it while this one exists.
    #[inline]
    #[must_use]
    pub fn index(&self) -> usize {
        self.slot.index()
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        self.leave();
    }
}

impl fmt::Debug for ActiveSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("ActiveSet");
        this.field("max_members", &self.0.members.limit()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("Member");
        this.field("index", &self.index()).field("joined", &self.joined).finish_non_exhaustive()
    }
}
