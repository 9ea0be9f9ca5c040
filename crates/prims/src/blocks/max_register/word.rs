//! The max register of one hardware word.

use crate::register::Register;
use crate::sync::mark;

/// A max register of any `u64`, for any number of threads, from compare-and-swap.
///
/// On x86-64 `fetch_max` retries until it wins, even once the word is large enough, so it is only
/// lock-free. This loop stops then, and each failure has raised the word. It never
/// allocates.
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

    /// Raises the register to `value`, in at most one step more than the distance to go.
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
