//! Makes a `fork` wait until no other thread holds one of our locks.
//!
//! A child has only the thread that forked. A lock that another thread held would never be let go,
//! and what it guards could be half changed. So a thread passes a *gate* before it takes a lock, and
//! handlers that `pthread_atfork` runs shut the gate, wait for those inside to leave, and open it
//! again in both processes. One gate serves all locks, so they need no list and no order.
//!
//! The gate is one word, and waiting is by sleeping. A lock of its own could bring the parent's
//! waiters into the child.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::{Duration, Instant};

/// How many threads are inside, plus [`FORK`] for each fork under way.
static GATE: AtomicU64 = AtomicU64::new(0);
const FORK: u64 = 1 << 32;

/// How many threads wait at the shut gate. They go before the next fork, or overlapping forks could
/// keep it shut for ever.
static QUEUE: AtomicU64 = AtomicU64::new(0);

/// How long either side waits for the other. They can wait in a ring, if the program has fork
/// handlers or locks of its own. Going on puts only the child at risk, where waiting would hang the
/// parent.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    /// How many times this thread has entered, or has shut the gate. Unless it is zero the thread
    /// never waits at the gate, since others may be waiting for it.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Until this is dropped, no other thread forks.
pub(super) struct NoFork(PhantomData<*const ()>);

impl NoFork {
    pub(super) fn begin() -> Self {
        #[cfg(all(unix, not(target_family = "wasm")))]
        handlers::register();
        if DEPTH.replace(DEPTH.get() + 1) == 0 && !try_enter() {
            queue_and_enter();
        }
        Self(PhantomData)
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        if DEPTH.get() == 1 {
            // A child starts with nobody inside, even if its thread forked from there.
            let _ = GATE.fetch_update(SeqCst, SeqCst, |gate| (gate % FORK > 0).then(|| gate - 1));
        }
        DEPTH.set(DEPTH.get() - 1);
    }
}

fn try_enter() -> bool {
    GATE.fetch_update(SeqCst, SeqCst, |gate| (gate < FORK).then_some(gate + 1)).is_ok()
}

#[cold]
fn queue_and_enter() {
    QUEUE.fetch_add(1, SeqCst);
    if !wait_until(try_enter) {
        // It opens the gate, or its every lock would cost another wait.
        let _ = GATE.fetch_update(SeqCst, SeqCst, |gate| Some(gate % FORK + 1));
    }
    // A child starts with no queue, even if a signal handler forked from here.
    let _ = QUEUE.fetch_update(SeqCst, SeqCst, |queue| queue.checked_sub(1));
}

/// Returns false if its patience runs out first.
fn wait_until(is_done: fn() -> bool) -> bool {
    let began = Instant::now();
    while !is_done() {
        if began.elapsed() >= PATIENCE {
            return false;
        }
        thread::sleep(Duration::from_micros(50));
    }
    true
}

#[cfg(all(unix, not(target_family = "wasm")))]
#[expect(unsafe_code, reason = "calls the C library")]
mod handlers {
    use std::ffi::c_int;
    use std::sync::atomic::AtomicBool;

    use super::{DEPTH, FORK, GATE, QUEUE, SeqCst, wait_until};

    type Handler = extern "C" fn();

    unsafe extern "C" {
        fn pthread_atfork(prepare: Handler, parent: Handler, child: Handler) -> c_int;
    }

    /// The last handler to be registered is the first to prepare. So this is left until the first
    /// lock is taken, by when the allocator has its own: the threads inside may need to allocate.
    ///
    /// Threads that race each register, since a fork could catch a `Once` half done. The handlers
    /// bear being run several times.
    #[inline]
    pub(super) fn register() {
        static REGISTERED: AtomicBool = AtomicBool::new(false);

        // SAFETY: the handlers may run on any thread, and do not unwind. The C library forgets them
        // if it unloads this code.
        if !REGISTERED.load(SeqCst) && unsafe { pthread_atfork(prepare, parent, child) } == 0 {
            REGISTERED.store(true, SeqCst);
        }
    }

    extern "C" fn prepare() {
        let may_wait = DEPTH.replace(DEPTH.get() + 1) == 0;
        if may_wait {
            wait_until(|| QUEUE.load(SeqCst) == 0);
        }
        GATE.fetch_add(FORK, SeqCst);
        if may_wait {
            wait_until(|| GATE.load(SeqCst) % FORK == 0);
        }
    }

    extern "C" fn parent() {
        // The gate may have been forced. And musl may run this without `prepare`, if the handlers
        // were registered during the fork.
        let _ = GATE.fetch_update(SeqCst, SeqCst, |gate| gate.checked_sub(FORK));
        DEPTH.set(DEPTH.get().saturating_sub(1));
    }

    extern "C" fn child() {
        GATE.store(0, SeqCst);
        QUEUE.store(0, SeqCst);
        DEPTH.set(DEPTH.get().saturating_sub(1));
    }

    #[cfg(test)]
    mod tests {
        use std::thread;
        use std::time::Duration;

        use super::super::NoFork;
        use super::*;

        #[test]
        fn a_thread_that_waits_for_one_fork_goes_before_the_next() {
            let entered = AtomicBool::new(false);
            prepare();
            thread::scope(|scope| {
                scope.spawn(|| {
                    let _inside = NoFork::begin();
                    entered.store(true, SeqCst);
                });
                assert!(wait_until(|| QUEUE.load(SeqCst) == 1));
                let next = scope.spawn(|| {
                    prepare();
                    let entered = entered.load(SeqCst);
                    parent();
                    entered
                });
                // Time for the next fork to go too early, if it can.
                thread::sleep(Duration::from_millis(50));
                parent();
                assert!(next.join().unwrap());
            });
        }
    }
}
