//! The bounded max register as an object of its own.

use std::fmt;

use super::switch_tree::SwitchTree;
use crate::error::Error;
use crate::limits;
use crate::reclaim::{Garbage, Guard};

/// A max register of values up to a fixed limit, for any number of threads (Aspnes, Attiya and
/// Censor-Hillel, JACM 2012).
///
/// If the limit has d bits, a read takes at most 2d steps and a write 4d. Both pin. A write
/// allocates up to d nodes as it first reaches them, and none is freed until the register is.
///
/// ```
/// let highest = prims::blocks::BoundedMaxRegister::new(100);
/// highest.write(70)?;
/// highest.write(30)?;
/// assert!(highest.write(101).is_err());
/// assert_eq!(highest.read(), 70);
/// # Ok::<(), prims::Error>(())
/// ```
pub struct BoundedMaxRegister {
    max_value: u64,
    tree: SwitchTree,
    garbage: Garbage,
}

impl BoundedMaxRegister {
    /// A register that holds zero, for values up to and including `max_value`.
    #[must_use]
    pub fn new(max_value: u64) -> Self {
        Self { max_value, tree: SwitchTree::default(), garbage: Garbage::new() }
    }

    /// The largest value written, or zero.
    #[must_use]
    #[doc(alias = "ReadMax")]
    pub fn read(&self) -> u64 {
        self.tree.read(self.bits(), &Guard::new(&self.garbage))
    }

    /// Raises the register to `value`, unless it is higher already.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if `value` is above the limit. Nothing has changed then.
    #[doc(alias = "WriteMax")]
    pub fn write(&self, value: u64) -> Result<(), Error> {
        limits::check_value(value, self.max_value)?;
        self.tree.write(self.bits(), value, &Guard::new(&self.garbage));
        Ok(())
    }

    fn bits(&self) -> u32 {
        u64::BITS - self.max_value.leading_zeros()
    }
}

impl fmt::Debug for BoundedMaxRegister {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("BoundedMaxRegister");
        this.field("max_value", &self.max_value).finish_non_exhaustive()
    }
}
