//! What an operation holds while it works with pointers.
#![expect(unsafe_code, reason = "takes over values as bits")]

use std::cell::OnceCell;
use std::fmt;
use std::mem::{self, ManuallyDrop};

use super::deposit::Deposit;
use super::discards::Discards;
use super::erased::Erased;
use super::garbage::Garbage;
use super::lane::Retired;
use super::pin::Pin;
use crate::value::Word;

/// Keeps alive whatever is peeked under it, and retires whatever is replaced under it.
///
/// It pins when it first reads a pointer, so it costs nothing with inline values. If it has
/// retired anything, its end runs destructors of the object's older values. Those never unwind.
///
/// No destructor of a user's may run while it is pinned. A copy of what it has peeked can be dropped
/// at any time, since it is not the last. Any other value must outlive the guard, or be given to it.
pub struct Guard<'g> {
    garbage: &'g Garbage,
    /// It and the rest are emptied by hand, so that an unused guard ends with three tests.
    pin: ManuallyDrop<OnceCell<Pin>>,
    deposit: ManuallyDrop<Deposit<'g>>,
    discards: ManuallyDrop<Discards>,
}

impl<'g> Guard<'g> {
    /// A guard for the registers of the object that owns `garbage`, and for no others.
    #[inline]
    #[must_use]
    pub fn new(garbage: &'g Garbage) -> Self {
        Self {
            garbage,
            pin: ManuallyDrop::default(),
            deposit: ManuallyDrop::default(),
            discards: ManuallyDrop::default(),
        }
    }

    /// Says that what this guard retires is large, and should not wait for a hundred of its kind.
    #[inline]
    pub fn note_large(&self) {
        self.deposit.urgent.set(true);
    }

    /// Call before reading a `T`, by a load or by an exchange.
    #[inline]
    pub(crate) fn protect<T: Word>(&self) {
        if T::COUNTED_WORD && self.pin.get().is_none() {
            // It cannot fail, and the code to drop a refused pin would keep this from being inlined.
            mem::forget(self.pin.set(Pin::new()));
        }
    }

    /// Writes `value` to a place in a view, and drops what was there when the guard ends. A panic in
    /// that destructor unwinds from there.
    #[inline]
    pub fn overwrite<T: Word>(&self, place: &mut T, value: T) {
        let old = mem::replace(place, value);
        if old.owns_word() {
            self.discards.add(Erased::new(old));
        }
    }

    /// Drops a value that a register has refused: at once, or quietly at its end if it is pinned.
    #[inline]
    pub(crate) fn discard<T: Word>(&self, value: T) {
        if value.owns_word() && self.pin.get().is_some() {
            self.discards.add(Erased::quiet(value));
        }
    }

    /// Which garbage it is from.
    #[cfg(snapshot_model)]
    pub(crate) fn garbage_number(&self) -> u64 {
        self.garbage.number
    }

    /// Drops a value once no reader can be borrowing it.
    ///
    /// # Safety
    ///
    /// `bits` own a `T`, which has left a register of this guard's object. That needs no pin: the
    /// period is read after the value left, so it is not over until each reader's pin has ended.
    #[inline]
    pub(crate) unsafe fn retire<T: Word>(&self, bits: u64) {
        if !T::COUNTED_WORD || bits == 0 {
            return;
        }
        // SAFETY: by the contract. A lane, or the model checker, drops it only when it is due or
        // with the object.
        let value = unsafe { Retired::new::<T>(bits) };
        #[cfg(snapshot_model)]
        if !crate::sync::upkeep::simulated() {
            // Only a pin tells whether the checker stands in. This one spans no step.
            let brief = self.pin.get().is_none().then(Pin::new);
            if let Some(Pin::Model(ticket)) = self.pin.get().or(brief.as_ref()) {
                return ticket.checker.retire(Box::new(|| drop(value)));
            }
        }
        self.deposit.add(self.garbage, value);
    }
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        drop(self.pin.take());
        self.deposit.settle(self.garbage);
        self.discards.clear();
    }
}

impl fmt::Debug for Guard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guard").finish_non_exhaustive()
    }
}
