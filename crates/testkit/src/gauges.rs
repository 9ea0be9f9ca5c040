//! The contract of an object with gauges, which is a little weaker than linearizability.
//!
//! In a [`Batch`](Op::Batch), `Store` sets a gauge and `FetchAdd` adds to it. A gauge is *raced* if an
//! add overlaps another batch's set of it in time. Each part of the contract is the linearizability of
//! a projection of the history:
//!
//! 1. The batches and scans, without the adds to raced gauges. So all cells agree on which batches
//!    each scan takes and on the order of sets, and with no race the whole object is linearizable.
//! 2. The batches and scans of each raced gauge, together with all the cells that are never set.
//! 3. The batches, scans and loads of each cell alone, without its adds if it is raced.
//! 4. Each load of a raced gauge, with all its batches and no other read.

use std::collections::BTreeSet;

use crate::history::{Event, History};
use crate::op::{Op, Ret};

/// A set's value must be a multiple of this, and all the adds to a gauge must stay below it. Then a
/// gauge's value tells which set came last, whatever was added.
pub const SET_UNIT: u64 = 1 << 24;

/// What an adapter reports for a cell that has been removed. Nothing is asked of such a reading.
pub const REMOVED: u64 = u64::MAX;

/// How much of a cell a projection keeps.
#[derive(Clone, Copy, PartialEq)]
enum Keep {
    Nothing,
    Sets,
    All,
}

impl Keep {
    fn read(self, value: u64) -> Option<u64> {
        match self {
            _ if value == REMOVED => None,
            Self::Nothing => None,
            Self::Sets => Some(value - value % SET_UNIT),
            Self::All => Some(value),
        }
    }
}

/// Judges a history of batches, scans and loads, on cells that start at zero.
///
/// # Errors
///
/// The part of the contract that it breaks.
pub fn judge(history: &History) -> Result<(), String> {
    let (gauges, raced) = gauges(history);
    let check = |what: &str, keep: &dyn Fn(usize) -> Keep, reads: &dyn Fn(&Event) -> bool| {
        let events = history.events.iter().filter(|event| is_batch(event) || reads(event));
        let events = events.filter_map(|event| project(event, keep)).collect();
        let projection = History { start: history.start.clone(), events };
        projection.linearize().map_err(|_| format!("{what} cannot be linearized"))
    };
    let is_scan = |event: &Event| event.op == Op::Scan;
    let unraced = |cell| if raced.contains(&cell) { Keep::Sets } else { Keep::All };
    let only = |one, kept| move |cell| if cell == one { kept } else { Keep::Nothing };

    check("the object", &unraced, &is_scan)?;
    for &gauge in &raced {
        let keep =
            |cell| if gauges.contains(&cell) { only(gauge, Keep::All)(cell) } else { Keep::All };
        check(&format!("gauge {gauge}"), &keep, &is_scan)?;
    }
    let mut loaded = BTreeSet::new();
    for load in &history.events {
        let Op::Load(cell) = load.op else { continue };
        if loaded.insert(cell) {
            check(&format!("the reads of cell {cell}"), &only(cell, unraced(cell)), &|_| true)?;
        }
        if raced.contains(&cell) {
            let what = format!("the load at {}", load.called);
            check(&what, &only(cell, Keep::All), &|event| event.called == load.called)?;
        }
    }
    Ok(())
}

fn is_batch(event: &Event) -> bool {
    matches!(event.op, Op::Batch(_))
}

fn changes(event: &Event) -> &[Op] {
    if let Op::Batch(changes) = &event.op { changes } else { &[] }
}

/// The cells that are set, and those of them that are raced.
fn gauges(history: &History) -> (BTreeSet<usize>, BTreeSet<usize>) {
    let (mut gauges, mut raced) = (BTreeSet::new(), BTreeSet::new());
    for setter in &history.events {
        let overlaps = |other: &&Event| {
            other.thread != setter.thread
                && other.called < setter.returned
                && setter.called < other.returned
        };
        for change in changes(setter) {
            let Op::Store(gauge, _) = *change else { continue };
            gauges.insert(gauge);
            let mut meanwhile = history.events.iter().filter(overlaps).flat_map(changes);
            if meanwhile.any(|other| matches!(*other, Op::FetchAdd(cell, _) if cell == gauge)) {
                raced.insert(gauge);
            }
        }
    }
    (gauges, raced)
}

/// What is left of an event, if anything.
fn project(event: &Event, keep: &dyn Fn(usize) -> Keep) -> Option<Event> {
    let kept = |change: &&Op| match **change {
        Op::Store(cell, _) => keep(cell) != Keep::Nothing,
        Op::FetchAdd(cell, _) | Op::FetchMax(cell, _) => keep(cell) == Keep::All,
        _ => panic!("{change:?} is no change"),
    };
    let (op, ret) = match (&event.op, &event.ret) {
        (Op::Batch(changes), _) => {
            let changes: Vec<_> = changes.iter().filter(kept).cloned().collect();
            ((!changes.is_empty()).then_some(Op::Batch(changes))?, Ret::Done)
        }
        (Op::Scan, Ret::View(values)) => {
            let read = |(cell, &value)| Some((cell, keep(cell).read(value)?));
            let (cells, values) = values.iter().enumerate().filter_map(read).unzip();
            (Op::ScanOf(cells), Ret::View(values))
        }
        (&Op::Load(cell), &Ret::Value(value)) => {
            (Op::Load(cell), Ret::Value(keep(cell).read(value)?))
        }
        (Op::Reopen, _) => return None,
        (op, ret) => panic!("{op:?} cannot return {ret:?}"),
    };
    Some(Event { op, ret, ..event.clone() })
}

#[cfg(test)]
mod tests {
    use super::{SET_UNIT, judge};
    use crate::Op::{Batch, FetchAdd, Load, Scan, Store};
    use crate::{Cost, Event, History, Op, Ret, Spec};

    const TEN: u64 = 10 * SET_UNIT;

    /// Two batches, which overlap or come one after the other, and then a read.
    fn allows(batches: [&[Op]; 2], overlap: bool, read: Op, ret: Ret) -> bool {
        let calls = [
            (Batch(batches[0].to_vec()), Ret::Done, 0, if overlap { 4 } else { 1 }),
            (Batch(batches[1].to_vec()), Ret::Done, 2, 3),
            (read, ret, 5, 6),
        ];
        let event = |(thread, (op, ret, called, returned))| Event {
            thread,
            op,
            ret,
            called,
            returned,
            cost: Cost::default(),
        };
        let events = calls.into_iter().enumerate().map(event).collect();
        judge(&History::new(Spec::new(vec![0; 2], []), events)).is_ok()
    }

    #[test]
    fn only_an_add_that_overlaps_a_set_is_ordered_for_its_gauge_alone() {
        let (sets, adds) = ([Store(0, TEN), Store(1, TEN)], [FetchAdd(0, 1), FetchAdd(1, 1)]);
        let scan =
            |overlap, view: [u64; 2]| allows([&sets, &adds], overlap, Scan, Ret::View(view.into()));
        assert!(scan(true, [TEN + 1, TEN]) && scan(false, [TEN + 1, TEN + 1]));
        assert!(
            !scan(false, [TEN + 1, TEN]) && !scan(true, [TEN + 2, TEN]) && !scan(true, [1, TEN])
        );

        let load = |overlap, value| allows([&sets, &adds], overlap, Load(0), Ret::Value(value));
        assert!(load(true, TEN) && load(true, TEN + 1));
        assert!(!load(false, TEN) && !load(true, TEN + 2) && !load(true, 1));
    }

    #[test]
    fn sets_never_cross_even_in_raced_gauges() {
        let first = [Store(0, TEN), Store(1, TEN), FetchAdd(0, 1), FetchAdd(1, 1)];
        let second = [Store(0, 2 * TEN), Store(1, 2 * TEN)];
        let scan = |view: [u64; 2]| allows([&first, &second], true, Scan, Ret::View(view.into()));
        assert!(scan([TEN + 1; 2]) && scan([2 * TEN; 2]) && !scan([TEN + 1, 2 * TEN]));
    }
}
