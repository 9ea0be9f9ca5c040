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
/// It pins at its first use with a pointer, so it costs nothing with inline values. If it has
/// retired anything, its end runs destructors of the object's older values. Those never unwind.
pub struct Guard<'g> {
    garbage: &'g Garbage,
    /// It and the deposit are emptied by hand, so that a guard that never pinned ends with one test.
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
    pub fn hurry(&self) {
        self.deposit.urgent.set(true);
    }

    /// Call before loading or replacing a `T`.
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
    /// `bits` own a `T`, which left a register of this guard's object after
    /// [`protect`](Self::protect).
    #[inline]
    pub(crate) unsafe fn retire<T: Word>(&self, bits: u64) {
        if !T::COUNTED_WORD || bits == 0 {
            return;
        }
        // SAFETY: by the contract. A lane, or the model checker, drops it only when it is due or
        // with the object.
        let value = unsafe { Retired::new::<T>(bits) };
        #[cfg(snapshot_model)]
        if let Some(Pin::Model(ticket)) = self.pin.get() {
            return ticket.checker.retire(Box::new(|| drop(value)));
        }
        self.deposit.add(self.garbage, value);
    }
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(pin) = self.pin.take() {
            drop(pin);
            self.deposit.settle(self.garbage);
        }
    }
}

impl fmt::Debug for Guard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guard").finish_non_exhaustive()
    }
}
