//! Values and closures that panic.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use super::ownership::pinned;
use super::reading::assert_usable;
use crate::settings::exclusive;
use crate::subject::Subject;
use crate::values::{BURNT, Values};

/// Runs `work`, which may panic only because the fuse has burnt down.
fn survive<R>(subject: &Subject, work: impl FnOnce() -> R) -> Option<R> {
    let check = |payload: Box<dyn Any + Send>| {
        let burnt = payload.downcast_ref() == Some(&BURNT);
        assert!(burnt, "{subject:?} panicked of its own accord");
    };
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(check).ok()
}

/// Makes each call into the user's code panic in turn, from an object's construction to its drop.
/// After the panic every handle must work, and every value must be dropped exactly once.
pub fn panics(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(3, 2, 2);
    let program = subject.turns(shape, 20);
    for nth in 1.. {
        let values = Values::default();
        values.panic_at(nth);
        if let Some((object, mut processes)) = survive(subject, || subject.open(shape, &values)) {
            for (turn, (thread, op)) in program.iter().enumerate() {
                survive(subject, || processes[*thread].run(op));
                if turn % 32 == 31 {
                    // A late destructor's panic must stay in here.
                    prims::reclaim();
                }
            }
            let left = values.panic_at(0);
            assert_usable(subject, shape, &mut processes);
            values.panic_at(left);
            survive(subject, || drop((object, processes)));
        }
        values.assert_all_dropped();
        if values.panic_at(0) > 0 {
            break;
        }
    }
}

/// Has every destructor panic: those of a run's garbage, and then those of the object and its
/// handles. A second panic during the first would abort the process.
pub fn drop_panics(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(3, 3, 2);
    for (rounds, reclaim, handles_first) in [(0, false, true), (20, false, false), (20, true, true)]
    {
        let values = Values::default();
        let (object, mut processes) = subject.open(shape, &values);
        pinned(|| {
            for (thread, op) in subject.turns(shape, rounds) {
                processes[thread].run(&op);
            }
        });
        values.panic_always();
        if reclaim {
            prims::reclaim();
        }
        if handles_first {
            survive(subject, || drop((processes, object)));
        } else {
            survive(subject, || drop((object, processes)));
        }
        values.assert_all_dropped();
    }
}
