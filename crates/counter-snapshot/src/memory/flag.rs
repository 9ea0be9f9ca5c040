//! Who owns a shard, or a thread's number.

use std::sync::atomic::Ordering::SeqCst;

use prims::sync::Ordered;

/// A flag that one owner at a time holds. Each owner sees all that the last one wrote.
#[derive(Debug, Default)]
pub(crate) struct Flag(Ordered<u64>);

impl Flag {
    /// Takes the flag if it is free. It looks first, so as not to write to a busy owner's cache line.
    pub(crate) fn try_take(&self) -> bool {
        self.0.load(SeqCst) == 0 && self.0.swap(1, SeqCst) == 0
    }

    pub(crate) fn give_back(&self) {
        self.0.store(0, SeqCst);
    }
}

/// The lowest index whose flag could be taken. A caller gets past a flag only while another holds
/// it, so of `k` that hold or seek one at once, none gets past the first `k`.
pub(crate) fn take_lowest<'a>(flag: impl Fn(usize) -> &'a Flag) -> usize {
    let mut index = 0;
    while !flag(index).try_take() {
        index += 1;
    }
    index
}
