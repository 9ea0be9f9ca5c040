//! How the sets and adds in a gauge's copies become one value.
//!
//! Sets are ordered by the first scan that takes them, and then by ticket. So of the sets that one
//! scan takes, the one with the highest ticket wins. What is left to decide is which of that scan's
//! adds come after the winner. Each add names the last set that had finished before it began.
//!
//! - Usually the winner's ticket is the highest so far. The adds that name it come after it. The
//!   others began before it returned, so they can be put before it.
//! - Otherwise the winner is *late*: it drew its ticket before the previous scan began, and that scan
//!   left it out. So it can be put before every add that this scan takes.

use std::cmp::Ordering;

use prims::sync::mark;

use crate::change::Kind;
use crate::since::Since;
use crate::slot::VALUE;
use crate::slot::gauge::{CLOSED, FOLLOWS, SINCE, TICKET};
use crate::wide::Wide;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GaugeTotal {
    /// The value at the previous scan.
    before: Wide,
    /// The highest ticket that any earlier scan took.
    highest: u64,
    /// The highest ticket that this scan has taken, or zero.
    winner: u64,
    /// The value that the winner set.
    value: u64,
    /// The highest ticket that an add follows, in the copies that this scan has merged.
    followed: u64,
    /// The sum of this scan's adds that follow that ticket.
    after: Wide,
    /// The sum of all this scan's adds.
    all: Wide,
}

impl GaugeTotal {
    /// Takes in the batches that took one copy's slot from `old` to `new`. Doing so in two parts
    /// gives what doing so at once would.
    pub(super) fn merge(&mut self, kind: Kind, old: &[u64], new: &[u64]) {
        if new[TICKET] != old[TICKET] && new[TICKET] > self.winner {
            (self.winner, self.value) = (new[TICKET], new[VALUE]);
        }
        let added = if new[FOLLOWS] == old[FOLLOWS] {
            since(new).minus(kind, since(old))
        } else {
            self.all = self.all.plus(kind, closed_meanwhile(kind, old, new));
            since(new).minus(kind, Since::default())
        };
        self.all = self.all.plus(kind, added);
        match new[FOLLOWS].cmp(&self.followed) {
            Ordering::Greater => (self.followed, self.after) = (new[FOLLOWS], added),
            Ordering::Equal => self.after = self.after.plus(kind, added),
            Ordering::Less => {}
        }
    }

    /// The gauge's value, if the scan merges nothing more.
    pub(super) fn value(&self, kind: Kind) -> Wide {
        let set = Wide::new(self.value);
        if self.winner == 0 {
            self.before.plus(kind, self.all)
        } else if self.winner < self.highest {
            mark("took a late set");
            set.plus(kind, self.all)
        } else if self.followed == self.winner {
            set.plus(kind, self.after)
        } else {
            set
        }
    }

    /// Makes it ready for another scan.
    pub(super) fn settle(&mut self, kind: Kind) {
        let (before, highest) = (self.value(kind), self.highest.max(self.winner));
        *self = Self { before, highest, ..Self::default() };
    }
}

fn since(slot: &[u64]) -> Since {
    Since(Wide { high: slot[SINCE], low: slot[SINCE + 1] })
}

/// The adds that came after `old`, and were closed before `new`. They count only if they raced a
/// set. If there were none this is exactly zero, since it repeats the writer's own rounding.
fn closed_meanwhile(kind: Kind, old: &[u64], new: &[u64]) -> Wide {
    let without = Wide::new(kind.combine(old[CLOSED], old[SINCE]));
    let closed = Wide::new(new[CLOSED]).minus(kind, without);
    // An infinity or a NaN in `CLOSED` may be from before any number of sets.
    let spoilt = kind == Kind::Float && !f64::from_bits(closed.high).is_finite();
    if spoilt { Wide::default() } else { closed }
}
