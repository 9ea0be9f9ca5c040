//! The short way, for a few changes whose copies are all in the shard and ready.
//!
//! It is inlined and unrolled, so that the kinds of the changes are constants. A batch of counters
//! then has no trace of the code for gauges. It looks for every copy first, and writes nothing unless
//! all are there.

use super::edit::{self, Tickets};
use crate::change::{Action, Change};
use crate::hint::seldom;
use crate::memory::catalog::Landmark;
use crate::memory::copy::Pen;
use crate::memory::shard::{Place, Shard};
use crate::memory::shared::Shared;

/// The most changes that take the short way.
const MOST: usize = 4;

/// A loop over up to `MOST` changes. The compiler does not unroll a `for` with so large a body.
macro_rules! unrolled {
    (for ($index:ident, $change:ident) in $changes:ident $body:block) => {
        unrolled!($index, $change, $changes, $body, 0 1 2 3)
    };
    ($index:ident, $change:ident, $changes:ident, $body:block, $($each:literal)*) => {{$(
        let $index: usize = $each;
        if let Some($change) = $changes.get($index) $body
    )*}};
}

/// What is known of a change before the batch reads the epoch.
#[derive(Clone, Copy)]
struct Target<'a> {
    place: Place<'a>,
    /// For a set.
    landmark: Option<&'a Landmark>,
    /// For an add to a gauge.
    follows: u64,
}

/// Applies a batch whose cells have been checked, or does nothing. The caller owns the shard.
#[inline(always)]
pub(crate) fn try_apply(object: &Shared, shard: &Shard, changes: &[Change]) -> Option<()> {
    if changes.len() > MOST {
        return None;
    }
    let (mut targets, mut sets) = ([None; MOST], false);
    unrolled!(for (index, change) in changes {
        if repeats_an_add(change, &changes[..index]) {
            return None;
        }
        targets[index] = Some(target(object, shard, change)?);
        sets |= change.action == Action::Set;
    });
    let own = if sets { object.draw_ticket() } else { 0 };

    let position = shard.head.begin(object.read_epoch());
    unrolled!(for (index, change) in changes {
        if let (Action::Set, Some(Target { place, .. })) = (change.action, targets[index]) {
            edit::claim(edit::sign(place.pen(position), shard, position), change, own);
        }
    });
    unrolled!(for (index, change) in changes {
        if let Some(Target { place, follows, .. }) = targets[index] {
            // Only a change to a gauge writes a word twice, or one that a claim has written.
            let may_repeat = index > 0 || change.action.is_for_gauge();
            let pen = edit::sign(Pen { may_repeat, ..place.pen(position) }, shard, position);
            edit::write(pen, change, Tickets { own, follows });
        }
    });
    shard.head.commit(position);

    unrolled!(for (index, change) in changes {
        if let Some(Target { landmark: Some(landmark), .. }) = targets[index] {
            landmark.raise(own, change.cell.life());
        }
    });
    Some(())
}

/// Two adds to one gauge must follow the same set, or that set could come between them. Here each
/// reads the landmark for itself, so such a batch is left to the long way.
#[inline(always)]
fn repeats_an_add(change: &Change, earlier: &[Change]) -> bool {
    let is_same = |other: &Change| other.action == Action::Adjust && other.cell == change.cell;
    change.action == Action::Adjust && earlier.iter().any(is_same)
}

#[inline(always)]
fn target<'a>(object: &'a Shared, shard: &'a Shard, change: &Change) -> Option<Target<'a>> {
    let Change { cell, action, .. } = *change;
    // The first arm is a case of the second, which the compiler makes shorter.
    let place = if action == Action::Combine && cell.is_plain_and_near() {
        shard.find(cell.block())?
    } else {
        let place = shard.find(cell.block())?;
        edit::is_ready(place.copy, change).then_some(place)?
    };
    let target = Target { place, landmark: None, follows: 0 };
    Some(match action {
        Action::Combine | Action::Observe => target,
        Action::Set => Target { landmark: Some(object.catalog.find_landmark(cell)?), ..target },
        Action::Adjust => {
            Target { follows: object.catalog.find_landmark(cell)?.ticket(), ..target }
        }
    })
}

/// Calls `long_way` with the changes. A short batch is copied here, so that the caller need not
/// store it in memory before it tries the short way.
#[inline(always)]
pub(crate) fn fall_back(changes: &[Change], long_way: impl FnOnce(&[Change])) {
    if changes.len() <= MOST {
        seldom();
    }
    match *changes {
        [a] => long_way(&[a]),
        [a, b] => long_way(&[a, b]),
        [a, b, c] => long_way(&[a, b, c]),
        [a, b, c, d] => long_way(&[a, b, c, d]),
        _ => long_way(changes),
    }
}
