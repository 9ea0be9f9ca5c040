//! One side stalls mid-operation for a very long time, and the other must not mind.

use super::report::row;
use super::solo::{interrupt, worst_stall};
use crate::alloc;
use crate::checks::in_step;
use crate::op::{Op, Ret};
use crate::settings::exclusive;
use crate::shape::Shape;
use crate::subject::{Process, Subject};
use crate::values::Values;

const SCANS: u64 = 100_000;
const WRITES: u64 = 1_000_000;

/// Stalls a writer across 100,000 scans, and a scanner across a million writes. It reports how
/// much memory grew, which must be not at all where the subject promises that.
pub fn stalls(subject: &Subject) {
    let _alone = exclusive();
    let shape = Shape { zeroed: true, ..subject.shape(2, 2, 1) };
    let values = Values::default();
    let open = || <[Process; 3]>::try_from(subject.open(shape, &values).1).expect("three roles");
    stall_writer(subject, shape, open());
    stall_scanner(subject, shape, open());
    values.assert_all_dropped();
}

fn stall_writer(
    subject: &Subject,
    shape: Shape,
    [mut stalled, mut writer, mut scanner]: [Process; 3],
) {
    let read = subject.read_all(shape);
    // The stalled store may take effect at any time.
    let mut specs = [subject.spec(shape), subject.spec(shape)];
    specs[1].apply(0, &Op::Store(0, 1));
    // Both stores follow a read, without which one may be much shorter than the other.
    let mut read_all = || read.iter().for_each(|op| drop(scanner.run(op)));
    read_all();
    let stall_at = worst_stall(|| stalled.run(&Op::Store(0, 0)));
    read_all();
    let meanwhile = measured(subject, "a writer stalls", SCANS, move |round| {
        let store = Op::Store(1, round);
        writer.run(&store);
        let seen: Vec<Ret> = read.iter().map(|op| scanner.run(op)).collect();
        let expected = specs.each_mut().map(|spec| {
            spec.apply(1, &store);
            read.iter().map(|op| spec.apply(2, op)).collect::<Vec<_>>()
        });
        assert!(expected.contains(&seen), "scan {round} saw {seen:?}");
    });
    interrupt(stall_at, meanwhile, || stalled.run(&Op::Store(0, 1)));
}

fn stall_scanner(subject: &Subject, shape: Shape, [first, second, mut stalled]: [Process; 3]) {
    let read = subject.read_all(shape);
    let mut scan = || read.iter().map(|op| stalled.run(op)).collect::<Vec<_>>();
    // The first scan may do more than later ones.
    scan();
    let stall_at = worst_stall(&mut scan);
    let mut writers = [first, second];
    let meanwhile = measured(subject, "a scanner stalls", WRITES, move |round| {
        let cell = usize::from(round % 2 == 0);
        writers[cell].run(&Op::Store(cell, round.div_ceil(2)));
    });
    let seen = interrupt(stall_at, meanwhile, scan);
    assert!(in_step(&read, &seen), "{subject:?}: the stalled scan saw {seen:?}");
}

/// Wraps `rounds` rounds in a measurement of the memory that the last nine tenths add.
fn measured<F: FnMut(u64) + 'static>(
    subject: &Subject,
    name: &'static str,
    rounds: u64,
    mut round: F,
) -> impl FnOnce() + use<F> {
    let subject = subject.clone();
    move || {
        let warm = rounds / 10;
        (1..=warm).for_each(&mut round);
        let ((), growth) = alloc::measure(|| (warm + 1..=rounds).for_each(&mut round));
        let each = growth.bytes.max(0).unsigned_abs() as u64 / (rounds - warm);
        let flat = growth.bytes <= 0 || !subject.flat_when_stalled;
        let bound = format!("{rounds} rounds, +{each} B each");
        row("model", &subject, &[&name, &3, &bound, &1, if flat { &"pass" } else { &"FAIL" }]);
        assert!(flat, "{subject:?} grew by {} bytes while {name}", growth.bytes);
    }
}
