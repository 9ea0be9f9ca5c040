//! The scanner, shared between threads.

use std::fmt;
use std::sync::Arc;

use prims::slots::Lease;
use prims::sync::{Mutex, mark};

use crate::cells::Cell;
use crate::id::BLOCK;
use crate::moment::Moment;
use crate::object::Object;
use crate::read::glance::glance;
use crate::read::scan::Ledger;

/// How many times `get` tries to do without a scan.
const GLANCES: usize = 2;

/// Reads an object from any number of threads. [`Scanner::share`](crate::Scanner::share) makes it.
/// Clones refer to the same scanner, which is given back when the last of them is dropped.
///
/// Readers take turns under a lock, so they are not wait-free: one that stalls holds up the others.
/// It never holds up a writer, and none of the caller's code runs under the lock. A `fork` waits
/// until the lock is free, so its child can read too.
#[derive(Clone)]
pub struct Readers {
    object: Arc<Object>,
    desk: Arc<Mutex<Desk>>,
}

/// What one reader at a time uses.
struct Desk {
    ledger: Lease<Ledger>,
    /// What the last glance found. It is kept for its room.
    found: Vec<[u64; BLOCK]>,
}

impl Readers {
    pub(crate) fn new(object: Arc<Object>, ledger: Lease<Ledger>) -> Self {
        Self { object, desk: Arc::new(Mutex::new(Desk { ledger, found: Vec::new() })) }
    }

    /// One cell's value, with every batch that has returned. Two calls give two moments, so use
    /// [`moment`](Self::moment) for cells that must agree.
    ///
    /// It takes a few loads for each thread and writer that has used the object, however many cells
    /// there are. Only if it twice meets a batch in this very cell does it scan instead. It takes the
    /// readers' lock, and may allocate.
    ///
    /// # Panics
    ///
    /// If the cell belongs to another object.
    #[track_caller]
    #[doc(alias = "load")]
    pub fn get<C: Cell>(&self, cell: C) -> C::Value {
        cell.first().check(self.object.shared.id);
        let (words, Desk { ledger, found }) = (cell.words(), &mut *self.desk.lock());
        if (0..GLANCES)
            .any(|_| glance(&self.object.shared, &ledger.totals, &words, found).is_some())
        {
            let first = words.start - words.start % BLOCK;
            return cell.read(|index| found.as_flattened()[index - first]);
        }
        mark("scanned for one cell");
        ledger.scan(&self.object.shared);
        cell.read(|index| ledger.totals.now(index))
    }

    /// The values that all cells had at one moment during the call.
    ///
    /// It takes the readers' lock, [scans](crate::Scanner::scan), and allocates a copy of the totals.
    /// For what changed, keep the previous moment and subtract. No other reader can disturb that.
    #[must_use]
    #[doc(alias = "snapshot", alias = "scan")]
    pub fn moment(&self) -> Moment {
        let ledger = &mut self.desk.lock().ledger;
        ledger.scan(&self.object.shared);
        Moment::new(self.object.shared.id, &ledger.totals)
    }
}

impl fmt::Debug for Readers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Readers").finish_non_exhaustive()
    }
}
