//! Sizes past the limits, and indices past the end.

use std::panic::{self, AssertUnwindSafe};

use prims::Error;

use super::reading::assert_usable;
use crate::alloc;
use crate::op::Op;
use crate::settings::exclusive;
use crate::shape::{Role, Shape};
use crate::subject::{Reads, Subject, Writes};
use crate::values::Values;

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
            Reads::Subset => vec![Op::ScanOf(vec![0, index]), Op::Load(index)],
            Reads::Clicked => vec![Op::Observe(index)],
            Reads::Whole | Reads::Folded => vec![],
        };
        let calls =
            write.into_iter().map(|op| (0, op)).chain(read.into_iter().map(|op| (scanner, op)));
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
