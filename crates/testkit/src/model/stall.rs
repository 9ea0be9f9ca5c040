//! One side stalls mid-operation for a very long time, and the other must not mind.

use super::report::row;
use super::solo::{interrupt, limited, within, worst_stall};
use crate::alloc;
use crate::checks::in_step;
use crate::op::{Op, Ret};
use crate::settings::exclusive;
use crate::shape::Shape;
use crate::subject::{Process, Stall, Subject};
use crate::values::Values;

const SCANS: u64 = 100_000;
const WRITES: u64 = 1_000_000;

/// Stalls a writer across 100,000 scans, and a scanner across a million writes. Every
/// operation must keep to its bound, the stalled one too. It reports how much memory grew, which must
/// be not at all where the subject says so.
pub fn stalls(subject: &Subject) {
    let _alone = exclusive();
    let shape = Shape { zeroed: true, ..subject.shape(2, 2, 1) };
    let values = Values::default();
    let open = || {
        let processes = <[Process; 3]>::try_from(subject.open(shape, &values).1);
        processes.expect("three roles").map(|process| Bounded::new(subject, shape, process))
    };
    stall_writer(subject, shape, open());
    stall_scanner(subject, shape, open());
    values.assert_all_dropped();
}

/// A handle whose operations are held to their bounds.
struct Bounded {
    process: Process,
    /// Of a store, which is the same for any cell and value, and of each part of a read.
    store: u64,
    reads: Vec<(Op, u64)>,
}

impl Bounded {
    fn new(subject: &Subject, shape: Shape, process: Process) -> Self {
        let bound = |op: &Op| (subject.bound)(shape, op);
        let reads = subject.read_all(shape).iter().map(|op| (op.clone(), bound(op))).collect();
        Self { process, store: bound(&Op::Store(0, 1)), reads }
    }

    fn store(&mut self, cell: usize, value: u64) {
        within(self.store, || self.process.run(&Op::Store(cell, value)));
    }

    fn begin_read(&mut self) {
        self.process.run(&self.reads[0].0);
    }

    fn read(&mut self) -> Vec<Ret> {
        self.reads.iter().map(|(op, bound)| within(*bound, || self.process.run(op))).collect()
    }
}

fn stall_writer(
    subject: &Subject,
    shape: Shape,
    [mut stalled, mut writer, mut scanner]: [Bounded; 3],
) {
    let read = subject.read_all(shape);
    // The stalled store may take effect at any time.
    let mut specs = [subject.spec(shape), subject.spec(shape)];
    specs[1].apply(0, &Op::Store(0, 1));
    // Both stores follow the start of a read, which gives a store most to do: a click is still to
    // be recorded if nothing has been observed.
    scanner.begin_read();
    let stall_at = worst_stall(|| stalled.store(0, 0));
    scanner.begin_read();
    let meanwhile = measured(subject, Stall::Store, move |round| {
        writer.store(1, round);
        let seen = scanner.read();
        let expected = specs.each_mut().map(|spec| {
            spec.apply(1, &Op::Store(1, round));
            read.iter().map(|op| spec.apply(2, op)).collect::<Vec<_>>()
        });
        assert!(expected.contains(&seen), "scan {round} saw {seen:?}");
    });
    interrupt(stall_at, meanwhile, || stalled.store(0, 1));
}

fn stall_scanner(subject: &Subject, shape: Shape, [first, second, mut stalled]: [Bounded; 3]) {
    let read = subject.read_all(shape);
    let mut scan = || stalled.read();
    // The first scan may do more than later ones.
    scan();
    let stall_at = worst_stall(&mut scan);
    let mut writers = [first, second];
    let meanwhile = measured(subject, Stall::Read, move |round| {
        let cell = usize::from(round % 2 == 0);
        writers[cell].store(cell, round.div_ceil(2));
    });
    let seen = interrupt(stall_at, meanwhile, scan);
    assert!(in_step(&read, &seen), "{subject:?}: the stalled scan saw {seen:?}");
}

/// Wraps a stall's rounds in a measurement of the memory that the last nine tenths add.
fn measured<F: FnMut(u64) + 'static>(
    subject: &Subject,
    stall: Stall,
    mut round: F,
) -> impl FnOnce() + use<F> {
    let subject = subject.clone();
    let (name, rounds) = match stall {
        Stall::Read => ("a scanner stalls", WRITES),
        Stall::Store => ("a writer stalls", SCANS),
    };
    move || {
        let warm = rounds / 10;
        limited(|| (1..=warm).for_each(&mut round));
        let ((), growth) = limited(|| alloc::measure(|| (warm + 1..=rounds).for_each(&mut round)));
        let each = growth.bytes.max(0).unsigned_abs() as u64 / (rounds - warm);
        // Where values are retired, the few that wait come and go.
        let flat = (growth.bytes <= 0 || !subject.flat_when_stalled)
            && (each == 0 || !subject.flat_in_test.contains(&stall));
        let bound = format!("{rounds} rounds, +{each} B each");
        row("model", &subject, &[&name, &3, &bound, &1, if flat { &"pass" } else { &"FAIL" }]);
        assert!(flat, "{subject:?} grew by {} bytes while {name}", growth.bytes);
    }
}
