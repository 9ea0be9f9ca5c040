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
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            let enter = |gate| (gate < FORK).then_some(gate + 1);
            if !wait_until(|| GATE.fetch_update(SeqCst, SeqCst, enter).is_ok()) {
                // It opens the gate, or its every lock would cost another wait.
                let _ = GATE.fetch_update(SeqCst, SeqCst, |gate| Some(gate % FORK + 1));
            }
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

/// Returns false if its patience runs out first.
#[inline]
fn wait_until(is_done: impl Fn() -> bool) -> bool {
    is_done() || keep_waiting(&is_done)
}

#[cold]
fn keep_waiting(is_done: &dyn Fn() -> bool) -> bool {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        thread::sleep(Duration::from_micros(50));
        if is_done() {
            return true;
        }
    }
    false
}

#[cfg(all(unix, not(target_family = "wasm")))]
#[expect(unsafe_code, reason = "calls the C library")]
mod handlers {
    use std::ffi::c_int;
    use std::sync::atomic::AtomicBool;

    use super::{DEPTH, FORK, GATE, SeqCst, wait_until};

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
        GATE.fetch_add(FORK, SeqCst);
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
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
        DEPTH.set(DEPTH.get().saturating_sub(1));
    }
}
