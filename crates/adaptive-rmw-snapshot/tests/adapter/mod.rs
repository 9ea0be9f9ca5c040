//! This crate's algorithms, as the verification kit sees them.

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{Content, Scanner, Snapshot, Value};
use testkit::{
    Handle, Op, Reads, Ret, Role, Sample, Shape, Subject, Values, Writes, cell_op, handle, object,
};

/// ⌈log₂ `len`⌉.
fn log2(len: usize) -> usize {
    len.next_power_of_two().ilog2() as usize
}

/// The documented Δ of `Tuned`.
pub fn tuned_ring(n: usize) -> usize {
    if n <= 2 { 2 } else { n * (log2(n) + 2).div_ceil(2) }
}

/// The documented Δ of `RecordAfterWrite`.
pub fn paper_ring(n: usize, rate: usize) -> usize {
    let enough = |&len: &usize| len >= n * (log2(len) + 2).div_ceil(rate + 1) + 2;
    (1..usize::MAX).find(enough).expect("the logarithm falls behind")
}

pub fn scanning<T: Content<State: Sample>, A: Algorithm>(mut scanner: Scanner<T, A>) -> Handle {
    handle(move |op| match *op {
        Op::Click => {
            scanner.click();
            Ret::Done
        }
        Op::Observe(index) => Ret::Value(scanner.observe(index).number()),
        _ => panic!("{op:?} is not for a scanner"),
    })
}

/// `write` and `observe` are the documented bounds; `observe` is given n.
fn snapshot<T: Sample + Value, A: Algorithm>(
    name: &str,
    algorithm: A,
    write: usize,
    observe: impl Fn(usize) -> usize + Send + Sync + 'static,
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Click => 5,
        Op::Observe(_) => observe(shape.scanners) as u64,
        _ => write as u64,
    };
    let build = move |shape: Shape, values: Values| {
        let initial = values.initial::<T>(shape);
        let cells = Snapshot::with_algorithm(initial, shape.scanners, algorithm)?;
        Ok(object(move |role| match role {
            Role::Writer(_) => {
                let (mut cells, values) = (cells.clone(), values.clone());
                Ok(handle(move |op| cell_op!(&mut cells, op, values, as Snapshot<u64, A>)))
            }
            Role::Scanner(_) => cells.scanner().map(scanning),
        }))
    };
    let name = format!("{name}<{}>", T::NAME);
    Subject {
        limits_writers: false,
        wide_cas: true,
        paths: vec!["stamped another's click", "overwrote a record", "lost a search step"],
        ..Subject::new(name, Writes::all::<T>(), Reads::Clicked, bound, build)
    }
}

/// `algorithm` is `Tuned`, or wraps it.
pub fn tuned_as<T: Sample + Value>(algorithm: impl Algorithm) -> Subject {
    let mut subject = snapshot::<T, _>("Tuned", algorithm, 50, |n| log2(tuned_ring(n)) + 55);
    subject.paths.extend([
        "second attempt",
        "found the record made",
        "lost the slot",
        "narrowed",
        "saved an answer",
        "took the shortcut",
        "searched the ring",
        "used a saved answer",
    ]);
    if T::INLINE {
        subject.paths.extend(["glanced", "gave up a glance"]);
    }
    // The models of one cell go further, with more preemptions and longer runs.
    let effort = if T::INLINE { 50 } else { 30 };
    Subject { flat_when_stalled: T::INLINE, preemptions: 1, effort, ..subject }
}

pub fn tuned<T: Sample + Value>() -> Subject {
    tuned_as::<T>(Tuned)
}

/// `algorithm` is `RecordAfterWrite` with this helping rate, or wraps it.
pub fn paper_as<T: Sample + Value>(algorithm: impl Algorithm, rate: usize) -> Subject {
    let name = format!("RecordAfterWrite(rate {rate})");
    let observe = move |n| 5 * log2(paper_ring(n, rate)) + 48 * rate + 84;
    let mut subject = snapshot::<T, _>(&name, algorithm, 48 * rate + 73, observe);
    subject.paths.push("lost a phase");
    // Its operations take ten times the steps, and each preemption multiplies the schedules by
    // some fifty. So `Arc`s get their first only in a deep run.
    let preemptions = usize::from(T::INLINE);
    Subject { preemptions, effort: 25, ..subject }
}

pub fn paper<T: Sample + Value>(rate: usize) -> Subject {
    paper_as::<T>(RecordAfterWrite::with_helping_rate(rate), rate)
}

testkit::subjects! {
    tuned_u64 => adapter::tuned::<u64>(),
    tuned_arc => adapter::tuned::<Shared>(),
    record_after_write_u64 => adapter::paper::<u64>(1),
    record_after_write_arc => adapter::paper::<Shared>(1),
}
