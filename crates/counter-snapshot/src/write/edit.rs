//! What one change does to the copy that its batch owns.

use std::ops::Range;

use prims::sync::mark;

use crate::change::{Action, Change, Kind};
use crate::memory::copy::{BlockCopy, Pen};
use crate::memory::head::Position;
use crate::memory::shard::Shard;
use crate::since::Since;
use crate::slot::gauge::{CLOSED, FOLLOWS, SINCE, TICKET, WIDTH};
use crate::slot::{COUNTS, LIFE, VALUE};
use crate::wide::Wide;
use crate::witness::{self, Event, address};

/// Where a batch stands among the sets of a gauge.
#[derive(Clone, Copy, Default)]
pub(super) struct Tickets {
    /// The batch's own, or zero if it sets nothing.
    pub(super) own: u64,
    /// For an add: that of the last set that had finished when the batch began.
    pub(super) follows: u64,
}

/// The first word of a change's slot, within its block. It rounds down to the least width that the
/// slot can have, from which the compiler learns that the next words lie in the block too.
#[inline(always)]
pub(super) fn slot(change: &Change) -> usize {
    let width = if change.action.is_for_gauge() { WIDTH.into() } else { VALUE + 1 };
    change.word() & !(width - 1)
}

/// The words that a change can write, within its block.
pub(super) fn words(change: &Change) -> Range<usize> {
    if change.has_slot() {
        slot(change)..slot(change) + usize::from(change.width)
    } else {
        change.word()..change.word() + 1
    }
}

/// Whether a change can be written to the copy as it is.
#[inline(always)]
pub(super) fn is_ready(copy: &BlockCopy, change: &Change) -> bool {
    !change.has_slot() || copy.get(slot(change) + LIFE) == change.cell.life()
}

/// Brings a slot up to a change's life. It returns false if the copy has a later life already, and
/// the change must then be skipped.
#[inline(always)]
pub(super) fn make_ready(pen: Pen<'_>, change: &Change) -> bool {
    is_ready(pen.copy, change) || renew(pen, change)
}

#[cold]
fn renew(pen: Pen<'_>, change: &Change) -> bool {
    let life = slot(change) + LIFE;
    if pen.copy.get(life) > change.cell.life() {
        mark("skipped a stale change");
        return false;
    }
    mark("began a life");
    for word in words(change).skip(VALUE).filter(|&word| pen.copy.get(word) != 0) {
        pen.set(word, 0);
    }
    pen.set(life, change.cell.life());
    true
}

/// Tells a model whose writes follow.
#[inline(always)]
pub(super) fn sign<'a>(pen: Pen<'a>, shard: &Shard, position: Position) -> Pen<'a> {
    let batch = position.batch();
    witness::tell(|| Event::Writing { copy: address(pen.copy), shard: address(shard), batch });
    pen
}

/// For each set, before the batch writes anything else. An add to the same gauge then knows that it
/// belongs with that set, even if it comes first.
#[inline(always)]
pub(super) fn claim(pen: Pen<'_>, set: &Change, ticket: u64) {
    pen.set(slot(set) + TICKET, ticket);
}

#[inline(always)]
pub(super) fn write(pen: Pen<'_>, change: &Change, tickets: Tickets) {
    let (slot, operand) = (slot(change), change.operand);
    match change.action {
        Action::Combine => combine(pen, change),
        Action::Observe => {
            pen.update_in_slot(slot + VALUE, |sum| Kind::Float.combine(sum, operand));
            pen.update_in_slot(slot + COUNTS + change.offset as usize, |n| n.wrapping_add(1));
        }
        Action::Set => pen.set(slot + VALUE, operand),
        Action::Adjust if tickets.own != 0 && pen.copy.get(slot + TICKET) == tickets.own => {
            combine(pen, change);
        }
        Action::Adjust => adjust(pen, change, tickets.follows),
    }
}

#[inline(always)]
pub(super) fn combine(pen: Pen<'_>, change: &Change) {
    let Change { kind, offset, operand, .. } = *change;
    let word = change.word() + offset as usize;
    // The commonest kind gets code of its own, for when the kind is no constant.
    match kind {
        Kind::Integer => pen.update(word, Kind::Integer, |value| value.wrapping_add(operand)),
        _ => pen.update(word, kind, |value| kind.combine(value, operand)),
    }
}

/// Adds to a gauge that the batch does not set.
#[inline(always)]
fn adjust(pen: Pen<'_>, change: &Change, follows: u64) {
    let (slot, kind) = (slot(change), change.kind);
    if pen.copy.get(slot + FOLLOWS) != follows {
        close(pen, slot, kind, follows);
    }
    if kind == Kind::Float {
        let since = Wide { high: pen.copy.get(slot + SINCE), low: pen.copy.get(slot + SINCE + 1) };
        let Wide { high, low } = Since(since).add(f64::from_bits(change.operand)).0;
        pen.set(slot + SINCE, high);
        if low != since.low {
            pen.set(slot + SINCE + 1, low);
        }
    } else {
        pen.update_in_slot(slot + SINCE, |since| since.wrapping_add(change.operand));
    }
}

/// Starts a new sum of adds, since a set has finished. The old sum is kept in `CLOSED`, for an add
/// in it may have come after a scan that showed the set.
#[cold]
fn close(pen: Pen<'_>, slot: usize, kind: Kind, follows: u64) {
    mark("closed the adds");
    let since = pen.copy.get(slot + SINCE);
    pen.update_in_slot(slot + CLOSED, |closed| kind.combine(closed, since));
    pen.set(slot + SINCE, 0);
    if kind == Kind::Float {
        pen.set(slot + SINCE + 1, 0);
    }
    pen.set(slot + FOLLOWS, follows);
}
