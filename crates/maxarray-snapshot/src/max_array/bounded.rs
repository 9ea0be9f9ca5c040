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

use prims::Error;
use prims::epoch::Guard;
use prims::max_register::BoundedMaxRegister;
use prims::sync::mark;

use super::{Pair, Side};

/// A max array of values of `bits` bits. It ignores the higher bits of what is written.
pub(super) struct Bounded {
    bits: u32,
    /// The payload of each node is its tail.
    left: BoundedMaxRegister<BoundedMaxRegister>,
}

impl Bounded {
    pub(super) fn new(bits: u32) -> Self {
        Self { bits, left: BoundedMaxRegister::default() }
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
    array: Arc<Bounded>,
}

impl BoundedMaxArray {
    /// An array of two zeros, for values up to and including `max_value`.
    #[must_use]
    pub fn new(max_value: u64) -> Self {
        Self { max_value, array: Arc::new(Bounded::new(u64::BITS - max_value.leading_zeros())) }
    }

    /// Raises `side` to `value`, unless it is higher already.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if `value` is above the limit. Nothing has changed then.
    #[doc(alias = "MaxUpdate")]
    pub fn update(&self, side: Side, value: u64) -> Result<(), Error> {
        if value > self.max_value {
            let [given, limit] =
                [value, self.max_value].map(|n| n.try_into().unwrap_or(usize::MAX));
            return Err(Error::TooLarge { what: "the value", given, limit });
        }
        self.array.update(side, value, &Guard::new());
        Ok(())
    }

    /// The values that both sides had at one moment during the call.
    #[must_use]
    #[doc(alias = "MaxScan")]
    pub fn scan(&self) -> Pair {
        self.array.scan(&Guard::new())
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
