//! The bounded max array of Aspnes, Attiya, Censor-Hillel and Ellen (JACM 2015).
//!
//! The left side is a bounded max register, a tree of switches. Each node of that tree has another
//! max register, its *tail*, and the right side is the root's tail. A scan follows the switches
//! down and carries the right value along, from each tail to the next. It reads a tail before the
//! switch if it then turns left, and after the switch if it turns right. So whoever turns left at a
//! node carries no more than whoever turns right, and scans are totally ordered.
//!
//! As first published, an update of the right side only wrote the root's tail, which is not
//! linearizable. Following the authors' erratum (JACM 2018), it then scans.

use std::fmt;
use std::sync::Arc;

use prims::blocks::SwitchTree;
use prims::sync::mark;
use prims::{Error, Garbage, Guard, limits};

use super::pair::{Pair, Side};

/// A max array of values of `bits` bits. It ignores the higher bits of what is written.
pub(super) struct Bounded {
    bits: u32,
    /// The payload of each node is its tail.
    left: SwitchTree<SwitchTree>,
}

impl Bounded {
    pub(super) fn new(bits: u32) -> Self {
        Self { bits, left: SwitchTree::default() }
    }

    /// An array with all of its nodes, so that it never allocates. The leaves have tails too.
    pub(super) fn complete(bits: u32) -> Self {
        let tail = || SwitchTree::complete(bits, &|| ());
        Self { bits, left: SwitchTree::complete(bits + 1, &tail) }
    }

    pub(super) fn update(&self, side: Side, value: u64, guard: &Guard) {
        match side {
            Side::Left => self.left.write(self.bits, value, guard),
            Side::Right => {
                self.left.payload.write(self.bits, value, guard);
                self.scan(guard);
            }
        }
    }

    pub(super) fn scan(&self, guard: &Guard) -> Pair {
        let (mut node, mut left) = (&self.left, 0);
        for _ in 0..self.bits {
            let mut right = node.payload.read(self.bits, guard);
            let upper = node.is_switched();
            mark("read a switch");
            if upper {
                right = node.payload.read(self.bits, guard);
            }
            left = left << 1 | u64::from(upper);
            node = node.half(upper, guard);
            node.payload.write(self.bits, right, guard);
        }
        Pair { left, right: node.payload.read(self.bits, guard) }
    }
}

/// A max array of values up to a fixed limit, for any number of threads.
///
/// Clones refer to the same array. If the limit has d bits, an operation takes at most 8d² + 10d
/// steps. Scans and updates allocate as they first reach each part of the array, at most
/// 40d² + 104d bytes at a time, and nothing is freed until the array is dropped.
///
/// ```
/// use maxarray_snapshot::max_array::{BoundedMaxArray, Pair, Side};
///
/// let highest = BoundedMaxArray::new(100);
/// highest.update(Side::Right, 100)?;
/// assert!(highest.update(Side::Left, 101).is_err());
/// assert_eq!(highest.scan(), Pair { left: 0, right: 100 });
/// # Ok::<(), maxarray_snapshot::Error>(())
/// ```
#[derive(Clone)]
pub struct BoundedMaxArray {
    max_value: u64,
    shared: Arc<(Bounded, Garbage)>,
}

impl BoundedMaxArray {
    /// An array of two zeros, for values up to and including `max_value`.
    #[must_use]
    pub fn new(max_value: u64) -> Self {
        let array = Bounded::new(u64::BITS - max_value.leading_zeros());
        Self { max_value, shared: Arc::new((array, Garbage::new())) }
    }

    /// Raises `side` to `value`, unless it is higher already.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if `value` is above the limit. Nothing has changed then.
    #[doc(alias = "MaxUpdate")]
    pub fn update(&self, side: Side, value: u64) -> Result<(), Error> {
        limits::check_value(value, self.max_value)?;
        let (array, garbage) = &*self.shared;
        array.update(side, value, &Guard::new(garbage));
        Ok(())
    }

    /// The values that both sides had at one moment during the call.
    #[must_use]
    #[doc(alias = "MaxScan")]
    pub fn scan(&self) -> Pair {
        let (array, garbage) = &*self.shared;
        array.scan(&Guard::new(garbage))
    }

    /// The largest value that can be written.
    #[must_use]
    pub fn max_value(&self) -> u64 {
        self.max_value
    }
}

impl fmt::Debug for BoundedMaxArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("BoundedMaxArray");
        this.field("max_value", &self.max_value).finish_non_exhaustive()
    }
}
