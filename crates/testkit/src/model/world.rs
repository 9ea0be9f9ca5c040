//! What the real reclaimer needs to run under the scheduler.
//!
//! Its statics belong to one execution, and its thread-locals to one model thread. Whatever memory it
//! has touched is poisoned when it is freed.
#![expect(unsafe_code, reason = "lends out its copies, and frees what was poisoned")]

use std::any::Any;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::{alloc, ptr};

use crate::alloc::poison;

pub(super) struct World {
    /// By the variable's address and, for a thread-local, its thread.
    copies: BTreeMap<(usize, Option<usize>), Rc<dyn Any>>,
    /// Whether the running thread holds the registry's lock.
    pub(super) locked: bool,
}

impl World {
    pub(super) fn new() -> Self {
        poison::begin();
        Self { copies: BTreeMap::new(), locked: false }
    }

    /// # Safety
    ///
    /// The result must not be used after this world is dropped.
    pub(super) unsafe fn copy_of(
        &mut self,
        address: usize,
        thread: Option<usize>,
        fresh: &dyn Fn() -> Rc<dyn Any>,
    ) -> &'static dyn Any {
        let copy = self.copies.entry((address, thread)).or_insert_with(fresh);
        // SAFETY: no copy is removed before the world is dropped.
        unsafe { &*ptr::from_ref(&**copy) }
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
