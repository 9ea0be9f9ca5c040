//! The bounded max register as an object of its own.

use std::fmt;

use super::switch_tree::SwitchTree;
use crate::error::Error;
use crate::limits;
use crate::reclaim::{Garbage, Guard};

/// Keeps the largest value that any thread has written, for values up to a fixed limit.
///
/// This is the max register of Aspnes, Attiya and Censor-Hillel (JACM 2012), which is a tree of
/// bits.
///
/// If the limit has d bits, a read takes at most 2d steps and a write 4d. Both
/// [pin](crate::reclaim()#pinning). A write allocates the nodes of the tree that it is the first to
/// reach, which are at most d. No node is freed until the register is dropped.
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
