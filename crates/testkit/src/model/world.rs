//! What code with global state needs to run under the scheduler.
//!
//! Its statics belong to one execution, and its thread-locals to one model thread. Whatever memory the
//! real reclaimer has touched is poisoned when it is freed.
#![expect(unsafe_code, reason = "lends out its copies, and frees what was poisoned")]

use std::any::Any;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::{alloc, ptr};

use crate::alloc::poison;

/// By the variable's address and, for a thread-local, its thread.
#[derive(Default)]
pub(super) struct Copies(BTreeMap<(usize, Option<usize>), Rc<dyn Any>>);

impl Copies {
    /// # Safety
    ///
    /// The result must not be used after this is dropped.
    pub(super) unsafe fn get(
        &mut self,
        address: usize,
        thread: Option<usize>,
        fresh: &dyn Fn() -> Rc<dyn Any>,
    ) -> &'static dyn Any {
        let copy = self.0.entry((address, thread)).or_insert_with(fresh);
        // SAFETY: no copy is removed before all are.
        unsafe { &*ptr::from_ref(&**copy) }
    }
}

/// The surroundings of the real reclaimer.
pub(super) struct World {
    /// Whether the running thread holds the registry's lock.
    pub(super) locked: bool,
}

impl World {
    pub(super) fn new() -> Self {
        poison::begin();
        Self { locked: false }
    }
}

impl Drop for World {
    fn drop(&mut self) {
        for (memory, layout) in poison::end() {
            // SAFETY: its owner freed it with this layout, and the allocator held it back.
            unsafe { alloc::dealloc(memory, layout) };
        }
    }
}
