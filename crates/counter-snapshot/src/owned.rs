//! Cells that can be removed.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use crate::cells::Cell;
use crate::id::CellId;
use crate::object::Object;

/// A cell that is removed when this is dropped. It dereferences to the cell's usual `Copy` name, and
/// keeps the object alive. [`Snapshot::owned`](crate::Snapshot::owned) and
/// [`Snapshot::owned_buckets`](crate::Snapshot::owned_buckets) make one.
///
/// The next cell of the same type and length takes over its memory, and starts at zero. No scan is
/// needed in between. To see a cell's last changes, read it before you drop it.
///
/// Copies of the name, and changes made from them, are harmless after the drop. They never touch or
/// show another cell, and the rest of a batch that has such a change still counts. What they read is
/// unspecified.
///
/// Dropping it takes a short lock that no batch or scan needs, and may allocate.
///
/// ```
/// use counter_snapshot::{Gauge, Owned, Snapshot};
///
/// let pool = Snapshot::new();
/// let readers = pool.scanner()?.share();
/// for _connection in 0..1000 {
///     let queued: Owned<Gauge<u64>> = pool.owned()?;
///     pool.apply(&[queued.add(3)]);
///     assert_eq!(readers.get(*queued), 3);
/// }
/// assert_eq!(pool.len(), 16);
/// # Ok::<(), counter_snapshot::Error>(())
/// ```
pub struct Owned<C> {
    cell: C,
    pub(crate) id: CellId,
    /// How many scans had begun when it was made.
    pub(crate) epoch: u64,
    object: Arc<Object>,
}

impl<C> Owned<C> {
    /// Takes over a cell that has just been made in a slot.
    pub(crate) fn new(object: &Arc<Object>, cell: C) -> Self
    where
        C: Cell,
    {
        Self {
            cell,
            id: cell.first(),
            epoch: object.shared.epoch.load(SeqCst),
            object: object.clone(),
        }
    }
}

impl<C> Deref for Owned<C> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        &self.cell
    }
}

impl<C> Drop for Owned<C> {
    fn drop(&mut self) {
        self.object.shared.catalog.free_slot(self.id);
    }
}

impl<C: fmt::Debug> fmt::Debug for Owned<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Owned").field(&self.cell).finish()
    }
}
