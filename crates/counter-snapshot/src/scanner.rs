//! The handle that scans.

use std::fmt;
use std::sync::Arc;

use prims::slots::Lease;

use crate::object::Object;
use crate::read::scan::Ledger;
use crate::readers::Readers;
use crate::view::View;

/// The one handle that can read an object. Dropping it lets another be taken.
pub struct Scanner {
    pub(crate) object: Arc<Object>,
    pub(crate) ledger: Lease<Ledger>,
}

impl Scanner {
    /// Returns the values that all cells had at one moment during the call.
    ///
    /// It never waits or retries. A shard that is idle costs it five loads at most. Any other costs
    /// one load for every 512 [words](crate::Snapshot::len), and then each block of 16 words that
    /// changed is read at most twice. Once the [budget](crate::Snapshot::with_budget) is spent, each
    /// shared copy of a block costs four loads more, whether it changed or not.
    ///
    /// It allocates when it meets new cells, the first float or gauge of a block, or more changed
    /// blocks or busy shared copies than ever before.
    #[doc(alias = "snapshot", alias = "collect")]
    pub fn scan(&mut self) -> View<'_> {
        self.ledger.scan(&self.object.shared);
        View { object: self.object.shared.id, totals: &self.ledger.totals }
    }

    /// Turns the scanner into a handle that any number of threads can read through. It allocates.
    #[must_use]
    pub fn share(self) -> Readers {
        Readers::new(self.object, self.ledger)
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").finish_non_exhaustive()
    }
}
