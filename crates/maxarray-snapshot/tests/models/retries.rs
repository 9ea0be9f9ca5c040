//! The loops that go round once for each lower value that gets in first.

use std::sync::Arc;

use prims::blocks::Ring;
use prims::{Garbage, Guard};
use testkit::Op::{Scan, WriteMax};
use testkit::model::Go::{Ops, Steps, Until};
use testkit::model::retries_on;
use testkit::{Op, Ret, Scenario, Subject, handle, object};

use crate::adapter::blocks;

/// Well past any small number of tries at which a loop might give up.
const HIGHEST: u64 = 8;

/// A write of the highest value loses to each lower one in turn. `look` is its steps before each try
/// but the first.
fn loses_to_each_lower_value(subject: &Subject, lost: &'static str, look: u64) {
    let lower: Vec<Op> = (1..HIGHEST).map(|value| WriteMax(0, value)).collect();
    let race = Scenario::new(subject, 1, &[&[WriteMax(0, HIGHEST)], &lower], &[&[Scan]]);
    let defeat = |value| [Steps(0, if value == 1 { 1 } else { look }), Ops(1, 1), Until(0, lost)];
    let script: Vec<_> = (1..HIGHEST).flat_map(defeat).collect();
    retries_on(subject, "each lower value", &race, &script, lost);
}

#[test]
fn a_word_rises_by_one_at_a_time() {
    let subject = Subject { bound: Arc::new(|_, _| 1 + HIGHEST), ..blocks::word_register() };
    loses_to_each_lower_value(&subject, "the word rose meanwhile", 0);
}

/// A ring of one slot is a max register of indices.
#[test]
fn a_slot_gets_each_lower_index_first() {
    let build = |_, _| {
        let shared = Arc::new((Ring::new(1, 0)?, Garbage::new()));
        Ok(object(move |_| {
            let shared = Arc::clone(&shared);
            Ok(handle(move |op| {
                let (ring, guard) = (&shared.0, &Guard::new(&shared.1));
                if let WriteMax(_, index) = *op {
                    let _ = ring.get_or_create(index, guard, |_| index);
                    return Ret::Value(index);
                }
                Ret::View(vec![*ring.get(0, guard).unwrap_or_else(|later| &later.item)])
            }))
        }))
    };
    let subject = Subject {
        name: "Ring".into(),
        build: Arc::new(build),
        bound: Arc::new(|_, _| 1 + 2 * HIGHEST),
        ..blocks::word_register()
    };
    loses_to_each_lower_value(&subject, "lost the race for a slot", 1);
}
