//! Calls that a signal handler or the allocator can reach, and a count of what they allocate.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::ManuallyDrop;

use crate::cases::Call;

#[derive(Clone, Copy)]
pub struct Visits {
    pub calls: u64,
    pub added: u64,
    /// Allocations and frees during the calls.
    pub allocator_calls: u64,
}

const NONE: Visits = Visits { calls: 0, added: 0, allocator_calls: 0 };

// None has a destructor, so using them never allocates.
thread_local! {
    static GUEST: Cell<Option<ManuallyDrop<Call>>> = const { Cell::new(None) };
    static VISITS: Cell<Visits> = const { Cell::new(NONE) };
    static VISITING: Cell<bool> = const { Cell::new(false) };
    static HOOKED: Cell<bool> = const { Cell::new(false) };
}

/// Makes `guest` what [`visit`] calls on this thread during `work`, and then drops it.
pub fn install<R>(guest: Call, work: impl FnOnce() -> R) -> (R, Visits) {
    GUEST.set(Some(ManuallyDrop::new(guest)));
    let result = work();
    drop(GUEST.take().map(ManuallyDrop::into_inner));
    (result, VISITS.replace(NONE))
}

pub fn visit() {
    let mut guest = GUEST.take().expect("a guest is installed");
    VISITING.set(true);
    let added = guest();
    VISITING.set(false);
    GUEST.set(Some(guest));
    VISITS.with(|so_far| {
        so_far.update(|visits| Visits {
            calls: visits.calls + 1,
            added: visits.added + added,
            ..visits
        });
    });
}

pub fn has_allocated() -> bool {
    VISITS.get().allocator_calls > 0
}

/// Has this thread's every allocation and free [`visit`] during `work`.
pub fn from_the_allocator<R>(work: impl FnOnce() -> R) -> R {
    HOOKED.set(true);
    let result = work();
    HOOKED.set(false);
    result
}

fn hook() {
    if VISITING.get() {
        let visits = VISITS.get();
        VISITS.set(Visits { allocator_calls: visits.allocator_calls + 1, ..visits });
    } else if HOOKED.get() {
        visit();
    }
}

struct Hooked;

#[global_allocator]
static ALLOCATOR: Hooked = Hooked;

// SAFETY: all memory comes from `System` and goes back to it. The hook panics only if a test fails.
unsafe impl GlobalAlloc for Hooked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        hook();
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        hook();
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(memory, layout) }
    }
}
