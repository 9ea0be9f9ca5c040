//! What an operation holds while it works with pointers.
#![expect(unsafe_code, reason = "takes over values as bits")]

use std::cell::{Cell, OnceCell, RefCell};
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
    /// Dropped by hand, so that a guard that never pinned ends with one test.
    pinned: ManuallyDrop<OnceCell<Pinned<'g>>>,
}

struct Pinned<'g> {
    pin: Pin,
    deposit: RefCell<Option<Deposit<'g>>>,
    urgent: Cell<bool>,
}

impl<'g> Guard<'g> {
    /// A guard for the registers of the object that owns `garbage`, and for no others.
    #[inline]
    #[must_use]
    pub fn new(garbage: &'g Garbage) -> Self {
        Self { garbage, pinned: ManuallyDrop::new(OnceCell::new()) }
    }

    /// Says that what this guard retires is large, and should not wait for a hundred of its kind.
    #[inline]
    pub fn hurry(&self) {
        self.pinned().urgent.set(true);
    }

    /// Call before loading or replacing a `T`.
    #[inline]
    pub(crate) fn protect<T: Word>(&self) {
        if T::COUNTED_WORD {
            self.pinned();
        }
    }

    #[inline]
    fn pinned(&self) -> &Pinned<'g> {
        self.pinned.get_or_init(|| Pinned {
            pin: Pin::new(),
            deposit: RefCell::new(None),
            urgent: Cell::new(false),
        })
    }

    /// Drops a value once no reader can be borrowing it.
    ///
    /// # Safety
    ///
    /// `bits` own a `T`, which has left a register of this guard's object.
    #[inline]
    pub(crate) unsafe fn retire<T: Word>(&self, bits: u64) {
        if !T::COUNTED_WORD || bits == 0 {
            return;
        }
        let pinned = self.pinned();
        #[cfg(snapshot_model)]
        if let Pin::Model(ticket) = &pinned.pin {
            // SAFETY: by the contract. The checker drops it only when it is due.
            let value = unsafe { Retired::new::<T>(bits) };
            return ticket.checker.retire(Box::new(|| drop(value)));
        }
        let mut deposit = pinned.deposit.borrow_mut();
        let deposit = deposit.get_or_insert_with(|| Deposit::new(self.garbage));
        // SAFETY: by the contract. A lane lets go of what is due, and of the rest with the object.
        deposit.add(unsafe { Retired::new::<T>(bits) });
    }
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(Pinned { pin, deposit, urgent }) = self.pinned.take() {
            drop(pin);
            if let Some(deposit) = deposit.into_inner() {
                deposit.settle(urgent.get());
            }
        }
    }
}

impl fmt::Debug for Guard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guard").finish_non_exhaustive()
    }
}
