//! The bounded max register of Aspnes, Attiya and Censor-Hillel (JACM 2012).
//!
//! A register of d bits is a *switch* and two registers of d - 1 bits, one for the lower half of
//! the values and one for the upper. The switch says which half holds the maximum, and is never
//! cleared. A write fills the upper half before it sets the switch, and leaves the lower half alone
//! once the switch is set.
//!
//! Here a half is allocated when it is first needed, and a missing half reads as zero. A
//! [complete](SwitchTree::complete) tree has no missing half, so it takes only reads and writes.

use std::sync::Arc;

use crate::reclaim::Guard;
use crate::register::Register;

/// A max register for any number of callers, with a `P` at each node of its tree.
///
/// A node does not know its height. Every call on one register must pass the same `bits`.
#[derive(Debug, Default)]
pub struct SwitchTree<P: Default + Send + Sync + 'static = ()> {
    switch: Register<bool>,
    /// The lower half and the upper. Each is set at most once.
    halves: [Register<Option<Arc<Self>>>; 2],
    /// What a max array hangs on this node.
    pub payload: P,
}

impl<P: Default + Send + Sync + 'static> SwitchTree<P> {
    /// A tree with every node of its first `levels` levels. A register of d bits has d levels.
    pub fn complete(levels: u32, payload: &impl Fn() -> P) -> Self {
        let half = || (levels > 1).then(|| Arc::new(Self::complete(levels - 1, payload)));
        let halves = [half(), half()].map(Register::new);
        Self { switch: Register::new(false), halves, payload: payload() }
    }

    /// The largest value written, in at most 2·`bits` steps.
    #[doc(alias = "ReadMax")]
    pub fn read(&self, bits: u32, guard: &Guard) -> u64 {
        let (mut node, mut value) = (self, 0);
        for bit in (0..bits).rev() {
            let upper = node.is_switched();
            value |= u64::from(upper) << bit;
            let below = (bit > 0).then(|| node.halves[usize::from(upper)].peek(guard).record());
            let Some(half) = below.flatten() else { break };
            node = half;
        }
        value
    }

    /// Raises the register to the low `bits` bits of `value`, in at most 4·`bits` steps. Half of
    /// those go to allocation.
    #[doc(alias = "WriteMax")]
    pub fn write(&self, bits: u32, value: u64, guard: &Guard) {
        let Some(bit) = bits.checked_sub(1) else { return };
        let rest = value & ((1 << bit) - 1);
        if value >> bit & 1 == 1 {
            if rest > 0 {
                self.half(true, guard).write(bit, rest, guard);
            }
            self.switch.store(true);
        } else if rest > 0 && !self.is_switched() {
            self.half(false, guard).write(bit, rest, guard);
        }
    }

    /// Whether the maximum is in the upper half, in one step.
    #[inline]
    pub fn is_switched(&self) -> bool {
        self.switch.load()
    }

    /// The upper or the lower half, in one step, or three if it must be allocated.
    #[inline]
    pub fn half<'a>(&'a self, upper: bool, guard: &'a Guard) -> &'a Self {
        let half = &self.halves[usize::from(upper)];
        loop {
            let seen = half.peek(guard);
            if let Some(half) = seen.record() {
                return half;
            }
            // Whoever wins, the second look finds it.
            let _ = half.replace(seen, Some(Arc::default()), guard);
        }
    }
}
