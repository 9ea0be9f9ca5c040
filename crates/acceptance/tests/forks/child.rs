//! Forked processes.

use std::panic::{self, AssertUnwindSafe};

#[must_use]
pub struct Child(libc::pid_t);

impl Child {
    /// Runs `work` in a child, which is killed after that many seconds.
    pub fn start(seconds: u32, work: impl FnOnce()) -> Self {
        // SAFETY: glibc lets a child allocate. It ends here, and so runs none of the parent's code.
        unsafe {
            let child = libc::fork();
            assert!(child >= 0, "cannot fork");
            if child == 0 {
                libc::alarm(seconds);
                libc::_exit(panic::catch_unwind(AssertUnwindSafe(work)).is_err().into());
            }
            Self(child)
        }
    }

    pub fn wait(self) -> Result<(), &'static str> {
        let mut status = -1;
        // SAFETY: `status` can be written.
        assert_eq!(unsafe { libc::waitpid(self.0, &raw mut status, 0) }, self.0);
        match status {
            0 => Ok(()),
            libc::SIGALRM => Err("it hung"),
            _ => Err("it failed"),
        }
    }
}
