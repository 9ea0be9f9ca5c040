//! The allocator of every binary that links the kit. It counts per thread, and can refuse.
#![expect(unsafe_code, reason = "implements `GlobalAlloc`")]

// The path also holds where the benchmarks include this file.
#[cfg(snapshot_model)]
#[path = "poison.rs"]
pub(crate) mod poison;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// A cap lets requests below this size through. Rust's `Arc::new` and `Box::new` abort when they
/// are refused, so only an object's arrays can fail with an error.
const SMALL: usize = 4096;

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { allocations: 0, bytes: 0 }) };
    static CAP: Cell<isize> = const { Cell::new(isize::MAX) };
}

/// What one thread has allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    /// Calls to the allocator that got memory.
    pub allocations: usize,
    /// Bytes allocated less bytes freed.
    pub bytes: isize,
}

/// Runs `work`, and says what this thread allocated meanwhile.
pub fn measure<R>(work: impl FnOnce() -> R) -> (R, Usage) {
    let before = USAGE.get();
    let result = work();
    let after = USAGE.get();
    let allocations = after.allocations - before.allocations;
    (result, Usage { allocations, bytes: after.bytes - before.bytes })
}

/// Runs `work`, refusing any request of 4 KiB or more that takes it past `bytes`.
pub fn capped<R>(bytes: isize, work: impl FnOnce() -> R) -> R {
    struct Lift;

    impl Drop for Lift {
        fn drop(&mut self) {
            CAP.set(isize::MAX);
        }
    }

    CAP.set(USAGE.get().bytes + bytes);
    let _lift = Lift;
    work()
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: all memory comes from `System` and goes back to it. The thread-locals have constant
// initialisers and no destructors, so they neither allocate nor panic.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Usage { allocations, bytes } = USAGE.get();
        let bytes = bytes.saturating_add_unsigned(layout.size());
        if layout.size() >= SMALL && bytes > CAP.get() {
            return ptr::null_mut();
        }
        // SAFETY: the caller's contract is the same.
        let memory = unsafe { System.alloc(layout) };
        if !memory.is_null() {
            USAGE.set(Usage { allocations: allocations + 1, bytes });
        }
        memory
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        #[cfg(snapshot_model)]
        if poison::keeps((memory, layout)) {
            return;
        }
        let usage = USAGE.get();
        USAGE.set(Usage { bytes: usage.bytes.saturating_sub_unsigned(layout.size()), ..usage });
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(memory, layout) }
    }
}
