//! The handle that has a shard to itself.

use std::fmt;
use std::sync::Arc;

use crate::change::Change;
use crate::id::BLOCK;
use crate::memory::shard::Shard;
use crate::object::Object;
use crate::write::{long, short};

/// A shard of one's own, for code that must not allocate or use thread-local storage. Other code
/// can simply call [`Snapshot::apply`](crate::Snapshot::apply).
///
/// Its shard gets a copy of every block that it touches, whatever the object's
/// [budget](crate::Snapshot::with_budget), and spends none of that budget.
///
/// Dropping it passes the shard, with its counts, to the next writer.
pub struct Writer {
    object: Arc<Object>,
    /// Of its shard among the writers'.
    index: usize,
}

impl Writer {
    pub(crate) fn new(object: &Arc<Object>) -> Self {
        Self { object: Arc::clone(object), index: object.shared.writers.take_lowest() }
    }

    /// Makes all the changes at one moment. A cell may appear more than once.
    ///
    /// It is wait-free, and makes one fence unless it sets a gauge. It allocates when the shard first
    /// touches a block of 16 [words](crate::Snapshot::len), unless that was
    /// [reserved](Self::reserve).
    ///
    /// # Panics
    ///
    /// If a cell belongs to another object. Nothing has changed then.
    #[inline(always)]
    #[track_caller]
    pub fn apply(&mut self, changes: &[Change]) {
        let (object, shard) = (&self.object.shared, self.shard());
        let gauges = object.check(changes);
        if short::try_apply(object, shard, changes).is_none() {
            short::fall_back(changes, |changes| {
                long::apply_as_writer(object, shard, changes, gauges);
            });
        }
    }

    /// Allocates this shard's part of every cell that the object has now, so that a batch over them
    /// never allocates.
    pub fn reserve(&mut self) {
        let shard = self.shard();
        for block in 0..self.object.shared.catalog.len().div_ceil(BLOCK) {
            shard.add(block);
        }
    }

    #[inline]
    fn shard(&self) -> &Shard {
        self.object.shared.writers.get_or_create(self.index)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.shard().owned.give_back();
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("shard", &self.index).finish_non_exhaustive()
    }
}
