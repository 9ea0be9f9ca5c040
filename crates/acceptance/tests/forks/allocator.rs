//! An allocator that holds one thread up at each of its allocations, so that another can fork.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use crate::child::Child;

const IDLE: u8 = 0;
const ASKED: u8 = 1;
const FORKING: u8 = 2;

static STATE: AtomicU8 = AtomicU8::new(IDLE);

thread_local! {
    static IS_HOST: Cell<bool> = const { Cell::new(false) };
}

/// Runs `host` on another thread, and calls `fork` whenever that allocates. Returns how often it did.
pub fn at_each_allocation(host: fn(), fork: impl Fn() -> Child) -> usize {
    let host = thread::spawn(move || {
        IS_HOST.set(true);
        host();
        IS_HOST.set(false);
    });
    let mut forks = 0;
    while !host.is_finished() {
        if STATE.compare_exchange(ASKED, FORKING, SeqCst, SeqCst).is_ok() {
            let child = fork();
            STATE.store(IDLE, SeqCst);
            child.wait().unwrap_or_else(|how| panic!("child {forks}: {how}"));
            forks += 1;
        } else {
            nap();
        }
    }
    host.join().unwrap();
    forks
}

fn hold_up() {
    let _ = STATE.compare_exchange(IDLE, ASKED, SeqCst, SeqCst);
    while STATE.load(SeqCst) == ASKED {
        nap();
    }
    // The fork may be waiting for this thread's lock. Going on too soon only makes the test weaker.
    (0..20).take_while(|_| STATE.load(SeqCst) == FORKING).for_each(|_| nap());
}

fn nap() {
    thread::sleep(Duration::from_micros(50));
}

struct HoldingUp;

#[global_allocator]
static ALLOCATOR: HoldingUp = HoldingUp;

// SAFETY: all memory comes from `System` and goes back to it.
unsafe impl GlobalAlloc for HoldingUp {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if IS_HOST.get() {
            hold_up();
        }
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(memory, layout) }
    }
}
