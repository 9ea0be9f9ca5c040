//! What a batch is made of.

use counter_snapshot::Snapshot;

/// An update to one metric, which does nothing until it is given to
/// [`Metrics::apply`](crate::Metrics::apply).
///
/// [`Counter::adding`](crate::Counter::adding), [`Gauge::adding`](crate::Gauge::adding) and
/// [`Histogram::observing`](crate::Histogram::observing) make one.
#[derive(Clone, Copy, Debug)]
#[must_use = "a change does nothing until it is applied"]
pub struct Change(counter_snapshot::Change, Option<counter_snapshot::Change>);

impl Change {
    #[inline]
    pub(crate) fn one(cell: counter_snapshot::Change) -> Self {
        Self(cell, None)
    }

    #[inline]
    pub(crate) fn two([first, second]: [counter_snapshot::Change; 2]) -> Self {
        Self(first, Some(second))
    }
}

/// Applies the changes as one batch.
#[inline]
#[track_caller]
pub(crate) fn apply(snapshot: &Snapshot, changes: &[Change]) {
    // Filling a large buffer would cost a small batch more than applying it.
    match changes.len() {
        0 => {}
        1..=4 => apply_in(&mut [changes[0].0; 8], snapshot, changes),
        5..=16 => apply_in(&mut [changes[0].0; 32], snapshot, changes),
        len => apply_in(&mut vec![changes[0].0; 2 * len], snapshot, changes),
    }
}

#[inline]
#[track_caller]
fn apply_in(buffer: &mut [counter_snapshot::Change], snapshot: &Snapshot, changes: &[Change]) {
    let mut len = 0;
    for &Change(first, second) in changes {
        buffer[len] = first;
        len += 1;
        if let Some(second) = second {
            buffer[len] = second;
            len += 1;
        }
    }
    snapshot.apply(&buffer[..len]);
}
