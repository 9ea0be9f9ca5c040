//! Handle slots: the process identities of the papers, lent out and given back.
#![expect(unsafe_code, reason = "a slot's flag guards its state")]

use std::cell::UnsafeCell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::error::Error;
use crate::limits;
use crate::reclaim::drop_without_abort;
use crate::register::Register;

/// A fixed number of identities, each with private state `S` that outlives its holders.
pub struct Slots<S> {
    role: &'static str,
    /// Boxed inside the `Arc`, since an `Arc<[_]>` cannot be allocated fallibly.
    slots: Arc<Box<[Slot<S>]>>,
}

struct Slot<S> {
    taken: Register<bool>,
    /// Touched only by whoever set `taken`, until they clear it. `None` just while it is lent.
    parked: UnsafeCell<Option<S>>,
}

impl<S> Slot<S> {
    fn new(state: S) -> Self {
        Self { taken: Register::new(false), parked: UnsafeCell::new(Some(state)) }
    }
}

impl<S> Drop for Slot<S> {
    fn drop(&mut self) {
        drop_without_abort(self.parked.get_mut().take());
    }
}

// SAFETY: `taken` gives one thread at a time access to `parked`, and its sequentially consistent
// accesses order each holder after the last. The state moves between threads but is never shared.
unsafe impl<S: Send> Sync for Slot<S> {}

// The state is only ever moved in or out whole, which cannot panic.
impl<S> RefUnwindSafe for Slot<S> {}

impl<S> Slots<S> {
    /// `len` slots, each starting with `state(index)`. `role` names the handles in errors.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], or the first error of `state`.
    pub fn new(
        role: &'static str,
        len: usize,
        mut state: impl FnMut(usize) -> Result<S, Error>,
    ) -> Result<Self, Error> {
        let mut slots = limits::with_capacity(len)?;
        for index in 0..len {
            slots.push(Slot::new(state(index)?));
        }
        Ok(Self { role, slots: Arc::new(slots.into_boxed_slice()) })
    }

    /// One slot, starting with `state`.
    pub fn single(role: &'static str, state: S) -> Self {
        Self { role, slots: Arc::new(Box::new([Slot::new(state)])) }
    }

    /// The number of slots, taken or not.
    #[must_use]
    pub fn limit(&self) -> usize {
        self.slots.len()
    }

    /// Takes the lowest free slot, in at most 2 steps per slot.
    ///
    /// One pass is enough. A caller gets past a slot only while another holds it, so of `k` threads
    /// that hold or seek a slot at once, none gets past the first `k` (Moir and Anderson's
    /// long-lived renaming). A rotating start would lose that.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`].
    pub fn claim(&self) -> Result<Lease<S>, Error> {
        (0..self.limit())
            .find_map(|index| self.try_claim(index))
            .ok_or(Error::NoFreeHandle { role: self.role, limit: self.limit() })
    }

    /// Takes the slot of the cell `index`, in at most 2 steps.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchCell`] or [`Error::CellClaimed`].
    pub fn claim_cell(&self, index: usize) -> Result<Lease<S>, Error> {
        if index >= self.limit() {
            return Err(Error::NoSuchCell { index, len: self.limit() });
        }
        self.try_claim(index).ok_or(Error::CellClaimed { index })
    }

    fn try_claim(&self, index: usize) -> Option<Lease<S>> {
        let slot = &self.slots[index];
        if slot.taken.load() || slot.taken.swap(true) {
            return None;
        }
        // SAFETY: this thread set `taken`.
        let state = unsafe { (*slot.parked.get()).take() }?;
        Some(Lease { state: ManuallyDrop::new(state), index, slots: Arc::clone(&self.slots) })
    }
}

/// A held slot. It derefs to the slot's state, and gives the slot back when dropped.
pub struct Lease<S> {
    /// Moved here from the slot, so that neighbouring handles share no cache line.
    state: ManuallyDrop<S>,
    index: usize,
    slots: Arc<Box<[Slot<S>]>>,
}

impl<S> Lease<S> {
    /// Which slot this is: the process's identity.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }
}

impl<S> Deref for Lease<S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        &self.state
    }
}

impl<S> DerefMut for Lease<S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        &mut self.state
    }
}

impl<S> Drop for Lease<S> {
    fn drop(&mut self) {
        let slot = &self.slots[self.index];
        // SAFETY: the state is not used after this.
        let state = unsafe { ManuallyDrop::take(&mut self.state) };
        // SAFETY: this lease set `taken`, and has not cleared it.
        unsafe { *slot.parked.get() = Some(state) };
        slot.taken.store(false);
    }
}

impl<S> fmt::Debug for Slots<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut slots = f.debug_struct("Slots");
        slots.field("role", &self.role).field("limit", &self.limit()).finish_non_exhaustive()
    }
}

impl<S> fmt::Debug for Lease<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lease").field("index", &self.index).finish_non_exhaustive()
    }
}
