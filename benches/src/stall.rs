//! Stops a thread wherever it is, as a preemption or a page fault would.
//!
//! A scanner that never rests is nearly always inside a read, and no structure has to cooperate.

use std::thread::JoinHandle;
use std::time::Duration;

pub const STALL: Duration = Duration::from_millis(10);

/// Makes `thread` sleep for [`STALL`] in a signal handler.
#[cfg(unix)]
#[expect(unsafe_code, reason = "std has no signals")]
pub fn stall<R>(thread: &JoinHandle<R>) {
    use std::os::unix::thread::JoinHandleExt;

    extern "C" fn sleep(_signal: libc::c_int) {
        std::thread::sleep(STALL);
    }

    // SAFETY: the handler makes one sleeping system call, which takes no lock and allocates nothing.
    unsafe { libc::signal(libc::SIGUSR1, sleep as *const () as libc::sighandler_t) };
    // SAFETY: the borrow shows that the thread has been neither joined nor detached.
    let error = unsafe { libc::pthread_kill(thread.as_pthread_t() as _, libc::SIGUSR1) };
    assert_eq!(error, 0, "the scanner is running");
}

#[cfg(not(unix))]
pub fn stall<R>(_: &JoinHandle<R>) {
    unreachable!("this work is planned only on Unix")
}
