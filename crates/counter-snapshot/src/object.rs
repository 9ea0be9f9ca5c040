//! What every handle points to.

use prims::slots::Slots;

use crate::memory::shared::Shared;
use crate::read::scan::Ledger;

pub(crate) struct Object {
    pub(crate) shared: Shared,
    /// Where the scanner's state waits while there is no scanner.
    pub(crate) scanner: Slots<Ledger>,
}
