//! How much memory threads may take for copies of their own.

use std::sync::atomic::Ordering::Relaxed;

use prims::CachePadded;
use prims::sync::{Ordered, Unshared};

/// For all the threads of an object together. It goes to whoever comes first.
#[derive(Debug)]
pub(crate) struct Budget {
    bytes: u64,
    /// It only rises, and passes `bytes` by at most one price for each thread.
    spent: CachePadded<Ordered<u64>>,
}

impl Budget {
    pub(crate) fn new(bytes: usize) -> Self {
        Self { bytes: bytes as u64, spent: CachePadded::default() }
    }

    /// An old answer is harmless, since `pay` decides.
    #[inline]
    pub(crate) fn is_spent(&self) -> bool {
        self.spent.load(Relaxed) >= self.bytes
    }

    /// Pays `price`, unless the budget is spent.
    #[inline]
    pub(crate) fn pay(&self, price: impl FnOnce() -> u64) -> bool {
        !self.is_spent() && self.spent.fetch_add(price()) < self.bytes
    }
}

const SPARE_BYTES: u64 = 64 << 10;

/// What one thread may take beyond the budget, for blocks in whose homes it keeps meeting others.
/// It belongs to the shard's owner.
#[derive(Debug, Default)]
pub(crate) struct Spare {
    spent: Unshared,
    /// The block whose home the thread last found busy.
    block: Unshared,
    /// Who held that home then, or zero.
    holder: Unshared,
}

impl Spare {
    /// Takes note of a busy home. It pays `price` if the same home was busy last time too, under
    /// another holder. One holder twice would only be a thread that is asleep.
    pub(crate) fn pay(&self, block: usize, holder: u64, price: impl FnOnce() -> u64) -> bool {
        let contended =
            self.block.get() == block as u64 && ![0, holder].contains(&self.holder.get());
        self.block.set(block as u64);
        self.holder.set(holder);
        if !contended {
            return false;
        }
        let spent = self.spent.get() + price();
        if spent <= SPARE_BYTES {
            self.spent.set(spent);
        }
        spent <= SPARE_BYTES
    }
}
