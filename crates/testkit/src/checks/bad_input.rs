//! Sizes past the limits, indices past the end, and values that panic.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use prims::Error;
use prims::epoch::Guard;
use prims::register::Register;
use rand::SeedableRng;

use super::assert_usable;
use crate::alloc;
use crate::op::Op;
use crate::settings::{exclusive, seed};
use crate::subject::{Reads, Role, Shape, Subject, Writes};
use crate::values::Values;
use crate::workload::Rng;

/// Absurd sizes and scarce memory must give an error, and the smallest and large sizes an object.
pub fn limits(subject: &Subject) {
    let _alone = exclusive();
    let values = Values::default();
    let own = subject.writes == Writes::Own;
    let usual = subject.shape(4, 2, 1);
    let refusal = |shape| alloc::capped(1 << 20, || (subject.build)(shape, values.clone()).err());
    let too_large = |shape| matches!(refusal(shape), Some(Error::TooLarge { .. }));

    assert!(too_large(Shape { cells: usize::MAX, ..usual }), "{subject:?}");
    let sets_writers = subject.limits_writers && !own;
    let sets_scanners = subject.limits_scanners && subject.max_scanners > 1;
    assert!(!sets_writers || too_large(Shape { writers: usize::MAX, ..usual }), "{subject:?}");
    assert!(!sets_scanners || too_large(Shape { scanners: usize::MAX, ..usual }), "{subject:?}");
    if sets_writers || sets_scanners {
        let refusal = refusal(Shape { writers: 0, scanners: 0, ..usual });
        assert!(matches!(refusal, Some(Error::TooSmall { .. })), "{subject:?}: {refusal:?}");
    }

    let empty = Shape { cells: 0, writers: usize::from(!own), ..usual };
    let (_, mut processes) = subject.open(empty, &values);
    let mut spec = subject.spec(empty);
    for op in subject.read_all(empty) {
        assert_eq!(processes[empty.writers].run(&op), spec.apply(empty.writers, &op));
    }
    drop(processes);

    // Each larger cap lets the constructor get further before it is refused.
    let large = subject.shape(subject.scale(100_000).min(100_000), if own { 1024 } else { 3 }, 2);
    for cap in std::iter::successors(Some(1024), |cap| Some(cap + cap / 2)) {
        let build = || alloc::capped(cap, || (subject.build)(large, values.clone()));
        let (result, usage) = alloc::measure(build);
        // The cap lets small requests through. In earnest, one past it would have aborted.
        assert!(usage.bytes <= cap + 4096, "{subject:?} took {usage:?} under a cap of {cap}");
        match result {
            Ok(_) => break,
            Err(error) => assert!(matches!(error, Error::OutOfMemory { .. }), "{error}"),
        }
    }
    let small = subject.shape(1, 1, 1);
    let wide = subject.shape(subject.scale(2000).min(2000), 70, 2);
    for shape in [small, wide] {
        assert_usable(subject, shape, &mut subject.open(shape, &values).1);
    }
    values.assert_all_dropped();
}

/// An index past the end must panic as a slice does, change nothing and break nothing.
pub fn bad_index(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(3, 3, 1);
    let values = Values::default();
    let (object, mut processes) = subject.open(shape, &values);
    let scanner = shape.writers;
    for index in [3, 64, usize::MAX] {
        let write = match subject.writes {
            Writes::Own => {
                let refusal = object(Role::Writer(index)).err();
                assert_eq!(refusal, Some(Error::NoSuchCell { index, len: 3 }));
                vec![]
            }
            Writes::Store => vec![Op::Store(index, 1)],
            _ => vec![Op::Store(index, 1), Op::Load(index), Op::CompareExchange(index, 0, 1)],
        };
        let read = match subject.reads {
            Reads::Subset => Some(Op::ScanOf(vec![0, index])),
            Reads::Clicked => Some(Op::Observe(index)),
            Reads::Whole | Reads::Folded => None,
        };
        let calls = write.into_iter().map(|op| (0, op)).chain(read.map(|op| (scanner, op)));
        for (thread, op) in calls {
            let payload = panic::catch_unwind(AssertUnwindSafe(|| processes[thread].run(&op)));
            let message = payload.expect_err("it panics").downcast::<String>().expect("a message");
            assert_eq!(
                *message,
                format!("index out of bounds: the len is 3 but the index is {index}")
            );
        }
    }
    let mut spec = subject.spec(shape);
    for op in subject.read_all(shape) {
        assert_eq!(processes[scanner].run(&op), spec.apply(scanner, &op), "{subject:?}");
    }
    assert_usable(subject, shape, &mut processes);
    drop((object, processes));
    values.assert_all_dropped();
}

/// Makes each clone or drop of a run panic in turn. Afterwards every handle must work, and every
/// value must be dropped exactly once. With inline values nothing can panic.
pub fn panics(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(3, 2, 2);
    let roles: Vec<Role> = shape.roles().collect();
    for nth in 1..=150 {
        let mut rng = Rng::seed_from_u64(seed());
        let values = Values::default();
        let (object, mut processes) = subject.open(shape, &values);
        values.panic_at(nth);
        for thread in (0..roles.len()).cycle().take(80) {
            for op in subject.program(&mut rng, shape, roles[thread], 1) {
                let run = panic::catch_unwind(AssertUnwindSafe(|| processes[thread].run(&op)));
                if let Err(payload) = run {
                    let burnt = payload.downcast_ref() == Some(&"the fuse burnt down");
                    assert!(burnt, "{subject:?}: {op:?} panicked of its own accord");
                }
            }
        }
        // A late destructor's panic must stay inside the reclaimer.
        prims::reclaim();
        let all_tried = values.armed();
        values.panic_at(0);
        assert_usable(subject, shape, &mut processes);
        drop((object, processes));
        values.assert_all_dropped();
        if all_tried {
            break;
        }
    }
}

/// Leaves all the garbage of a run to the reclaimer, and then has every destructor panic. Two in one
/// retired record would abort the process.
pub fn late_panics(subject: &Subject) {
    let _alone = exclusive();
    let (shape, values) = (subject.shape(3, 3, 2), Values::default());
    let (holder, pin) = (Register::new(Arc::new(())), Guard::new());
    holder.peek(&pin);
    let (object, mut processes) = subject.open(shape, &values);
    let mut rng = Rng::seed_from_u64(seed());
    for _ in 0..20 {
        for (role, process) in shape.roles().zip(&mut processes) {
            for op in subject.program(&mut rng, shape, role, 1) {
                process.run(&op);
            }
        }
    }
    drop((object, processes, pin));
    values.panic_always();
    values.assert_all_dropped();
}
