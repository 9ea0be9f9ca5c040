//! The max register of one hardware word.

use crate::register::Register;
use crate::sync::mark;

/// Keeps the largest `u64` that any thread has written, by compare-and-swap.
///
/// On x86-64 the standard `fetch_max` retries until its compare-and-swap succeeds, even once the
/// word is large enough, so it is only lock-free. A write here stops as soon as the word is large
/// enough. It retries only when another thread has raised the word, so its retries are bounded. It
/// never allocates.
///
/// ```
/// let highest = prims::blocks::WordMaxRegister::new();
/// highest.write(7);
/// highest.write(3);
/// assert_eq!(highest.read(), 7);
/// ```
#[derive(Debug, Default)]
pub struct WordMaxRegister(Register<u64>);

impl WordMaxRegister {
    /// A register that holds zero.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The largest value written, in one step.
    #[inline]
    #[must_use]
    #[doc(alias = "ReadMax")]
    pub fn read(&self) -> u64 {
        self.0.load()
    }

    /// Raises the register to `value`, unless it is higher already.
    ///
    /// It takes 2 steps if no other thread is writing. If it has to raise the register by d, it
    /// takes at most d + 1.
    #[inline]
    #[doc(alias = "WriteMax")]
    pub fn write(&self, value: u64) {
        let mut seen = self.0.load();
        while seen < value {
            let Err(found) = self.0.compare_exchange(seen, value) else { return };
            mark("the word rose meanwhile");
            seen = found;
        }
    }
}
