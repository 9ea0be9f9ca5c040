//! The handle that scans.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use prims::slots::Lease;

use crate::mirror::{Mirror, Scan};
use crate::shared::Shared;
use crate::totals::Totals;
use crate::view::View;

/// What the scans so far have learnt. It passes from each scanner to the next.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    totals: Totals,
    /// For the shards of threads, and of writers.
    mirrors: [Vec<Mirror>; 2],
}

/// The one handle that can read an object. Dropping it lets another be taken.
pub struct Scanner {
    pub(crate) shared: Arc<Shared>,
    pub(crate) ledger: Lease<Ledger>,
}

impl Scanner {
    /// Returns the totals that all cells had at one moment during the call.
    ///
    /// It never waits or retries. An idle shard costs five loads. Any other costs one for every 512
    /// cells, and then what changed in it, read at most twice. A changed float, maximum or minimum
    /// is combined afresh over all shards. It allocates when it meets new cells, shards or blocks of
    /// 16 cells, or more changed blocks than ever before.
    #[doc(alias = "snapshot", alias = "collect")]
    pub fn scan(&mut self) -> View<'_> {
        let (shared, Ledger { totals, mirrors }) = (&*self.shared, &mut *self.ledger);
        let epoch = totals.begin();
        // The scan takes effect here. Only now may it ask which cells and shards there are.
        shared.epoch.store(epoch, SeqCst);
        let len = shared.len();
        totals.grow(len);

        let mut scan = Scan { epoch, len, totals };
        for (roster, mirrors) in [&shared.threads, &shared.writers].into_iter().zip(&mut *mirrors) {
            mirrors.resize_with(roster.len(), Mirror::default);
            for (index, mirror) in mirrors.iter_mut().enumerate() {
                if let Some(shard) = roster.get(index) {
                    mirror.catch_up(shard, &mut scan);
                }
            }
        }
        totals.settle(|block| mirrors.iter().flatten().filter_map(move |copy| copy.share(block)));
        View { object: shared.id, totals }
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").finish_non_exhaustive()
    }
}
