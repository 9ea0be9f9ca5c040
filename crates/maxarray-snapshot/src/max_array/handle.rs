//! The unbounded max array as a public object, which checks each increment.

use std::fmt;
use std::sync::Arc;

use prims::slots::{Lease, Slots};
use prims::{Error, Garbage, Guard, limits};

use super::pair::{Pair, Side};
use super::unbounded::{Caller, Sizes, Unbounded};

/// The most handles, and the largest increment.
const LIMIT: usize = 1 << 10;

/// A max array of values that rise for ever, by bounded increments: the paper's Algorithm 1.
///
/// Clones refer to the same array, which lives until the last clone and the last handle are gone.
///
/// Let W be `max_handles` times `max_increment`. The array's memory rises and falls as the values
/// grow, and peaks at O(W log W) bytes, which is about 2W KB.
#[derive(Clone)]
#[doc(alias = "UB-MaxArray")]
pub struct MaxArray(Arc<Shared>);

struct Shared {
    array: Unbounded,
    max_increment: usize,
    handles: Slots<Caller>,
    garbage: Garbage,
}

impl MaxArray {
    /// An array of two zeros, for up to `max_handles` handles at once, whose updates each raise a
    /// side by at most `max_increment`.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if a setting is zero, [`Error::TooLarge`] if one is above 1,024, and
    /// [`Error::OutOfMemory`].
    pub fn new(max_handles: usize, max_increment: usize) -> Result<Self, Error> {
        Self::sized(max_handles, max_increment, Sizes::amortized)
    }

    /// As `new`, with the smallest segments that are still correct, so that short tests reach the
    /// retries and the helping.
    ///
    /// # Errors
    ///
    /// As for `new`.
    #[cfg(snapshot_model)]
    pub fn cramped(max_handles: usize, max_increment: usize) -> Result<Self, Error> {
        Self::sized(max_handles, max_increment, Sizes::cramped)
    }

    fn sized(
        max_handles: usize,
        max_increment: usize,
        sizes: fn(usize, usize) -> Sizes,
    ) -> Result<Self, Error> {
        limits::check_count("max_handles", max_handles, LIMIT)?;
        limits::check_count("max_increment", max_increment, LIMIT)?;
        Ok(Self(Arc::new(Shared {
            array: Unbounded::new(sizes(max_handles, max_increment), None)?,
            max_increment,
            handles: Slots::new("handle", max_handles, |_| Ok(Caller::default()))?,
            garbage: Garbage::new(),
        })))
    }

    /// Takes a handle, in O(`max_handles`) steps. Dropping it makes room for another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_handles` other handles exist, or are being taken or dropped.
    pub fn handle(&self) -> Result<Handle, Error> {
        Ok(Handle { slot: self.0.handles.claim()?, shared: Arc::clone(&self.0) })
    }

    /// The most handles that can exist at once.
    #[must_use]
    pub fn max_handles(&self) -> usize {
        self.0.handles.limit()
    }

    /// The most by which one update can raise a side.
    #[must_use]
    pub fn max_increment(&self) -> usize {
        self.0.max_increment
    }
}

/// Updates and scans a [`MaxArray`].
///
/// It can move between threads, and keeps the array alive.
pub struct Handle {
    slot: Lease<Caller>,
    shared: Arc<Shared>,
}

impl Handle {
    /// Raises `side` to `value`, unless it is higher already.
    ///
    /// A value is always accepted if it is at most `max_increment` above one that a finished update
    /// wrote to that side, or that a scan found there.
    ///
    /// # Errors
    ///
    /// [`Error::IncrementTooLarge`] if `value` is further than that above every value written to
    /// the side so far. Nothing has changed then.
    #[doc(alias = "MaxUpdate")]
    pub fn update(&mut self, side: Side, value: u64) -> Result<(), Error> {
        let Shared { array, max_increment, garbage, .. } = &*self.shared;
        let guard = &Guard::new(garbage);
        limits::check_increment(value, array.read(&mut self.slot, side, guard), *max_increment)?;
        array.update(self.slot.index(), &mut self.slot, side, value, guard);
        Ok(())
    }

    /// The values that both sides had at one moment during the call.
    #[must_use]
    #[doc(alias = "MaxScan")]
    pub fn scan(&mut self) -> Pair {
        self.shared.array.scan(self.slot.index(), &mut self.slot, &Guard::new(&self.shared.garbage))
    }
}

impl fmt::Debug for MaxArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("MaxArray");
        this.field("max_handles", &self.max_handles());
        this.field("max_increment", &self.max_increment()).finish()
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}
