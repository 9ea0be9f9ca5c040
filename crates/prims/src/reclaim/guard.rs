//! What an operation holds while it works with pointers.
#![expect(unsafe_code, reason = "takes over values as bits")]

use std::cell::OnceCell;
use std::fmt;
use std::mem::ManuallyDrop;

use super::deposit::Deposit;
use super::garbage::Garbage;
use super::grace::Pin;
use super::lane::Retired;
use crate::value::Word;

/// Keeps alive whatever is peeked under it, and retires whatever is replaced under it.
///
/// It pins when it first reads a pointer, so it costs nothing with inline values. If it has
/// retired anything, its end runs destructors of the object's older values. Those never unwind.
pub struct Guard<'g> {
    garbage: &'g Garbage,
    /// It and the deposit are emptied by hand, so that an unused guard ends with two tests.
    pin: ManuallyDrop<OnceCell<Pin>>,
    deposit: ManuallyDrop<Deposit<'g>>,
}

impl<'g> Guard<'g> {
    /// A guard for the registers of the object that owns `garbage`, and for no others.
    #[inline]
    #[must_use]
    pub fn new(garbage: &'g Garbage) -> Self {
        Self { garbage, pin: ManuallyDrop::default(), deposit: ManuallyDrop::default() }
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
            let _ = self.pin.set(Pin::new());
        }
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
        {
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
    }
}

impl fmt::Debug for Guard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guard").finish_non_exhaustive()
    }
}
