//! This crate's algorithms, as the verification kit sees them.

pub mod inner;
pub mod tree;

use std::sync::Arc;

use f_snapshot::algorithm::{Algorithm, BoundedFlags, SnapshotOfFlags, Tuned};
use f_snapshot::{Snapshot, Value};
use testkit::{
    History, Op, Reads, Ret, Role, Sample, Shape, Stall, Subject, Tracked, Values, Writes, handle,
    object,
};

/// A function to test with.
pub trait Function: 'static {
    type Cell: Sample;
    type Answer: Value;
    const NAME: &'static str;
    const READS: Reads;

    fn apply(cells: &[Self::Cell]) -> Self::Answer;
    fn ret(answer: Self::Answer) -> Ret;
}

/// Plain cells, and an inline answer.
pub struct Fold;

impl Function for Fold {
    type Cell = u64;
    type Answer = u64;
    const NAME: &'static str = "fold";
    const READS: Reads = Reads::Folded;

    fn apply(cells: &[u64]) -> u64 {
        testkit::fold(cells.iter().copied())
    }

    fn ret(answer: u64) -> Ret {
        Ret::Value(answer)
    }
}

/// Cells that count their drops, and an `Arc` answer that holds them all.
pub struct Identity;

impl Function for Identity {
    type Cell = Tracked;
    type Answer = Arc<prims::NoAbortVec<Tracked>>;
    const NAME: &'static str = "identity";
    const READS: Reads = Reads::Whole;

    fn apply(cells: &[Tracked]) -> Self::Answer {
        Arc::new(cells.to_vec().into())
    }

    fn ret(answer: Self::Answer) -> Ret {
        Ret::view(answer.iter())
    }
}

/// `store` and `scan` are the documented bounds, given m and the number of scanners.
fn snapshot<F: Function, A: Algorithm>(
    store: fn(u64, u64) -> u64,
    scan: fn(u64) -> u64,
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Store(..) => store(shape.cells as u64, shape.scanners as u64),
        _ => scan(shape.cells as u64),
    };
    let build = |shape: Shape, values: Values| {
        let initial = values.initial(shape);
        // The closure counts among the values, and its calls among those that may panic.
        let (fuse, owned) = (values.clone(), values.make::<Tracked>(0));
        let function = move |cells: &[F::Cell]| {
            let _ = &owned;
            fuse.burn_fuse();
            F::apply(cells)
        };
        let cells = Snapshot::with_algorithm(initial, shape.scanners, function, A::default())?;
        Ok(object(move |role| match role {
            Role::Writer(index) => {
                let mut writer = cells.writer(index)?;
                Ok(storing(&values, move |value| writer.store(value)))
            }
            Role::Scanner(_) => {
                let mut scanner = cells.scanner()?;
                Ok(handle(move |_| F::ret(scanner.scan())))
            }
        }))
    };
    Subject::new(format!("{:?}<{}>", A::default(), F::NAME), Writes::Own, F::READS, bound, build)
}

/// The handle of a writer that owns its cell.
fn storing<T: Sample>(
    values: &Values,
    mut store: impl FnMut(T) + Send + 'static,
) -> testkit::Handle {
    let values = values.clone();
    handle(move |op| {
        let Op::Store(_, value) = *op else { panic!("{op:?} is no store") };
        store(values.make(value));
        Ret::Done
    })
}

pub fn tuned<F: Function>() -> Subject {
    let mut paths = vec![
        "published at the second try",
        "helped",
        "overtaken while reading",
        "overtaken while computing",
        "lost an announcement",
        "a change is pending",
    ];
    // Each `Arc` answer is a new one.
    paths.extend((F::READS == Reads::Folded).then_some("same answer"));
    Subject {
        paths,
        flat_in_test: &[Stall::Read],
        wide_cas: true,
        ..snapshot::<F, Tuned>(|m, _| 4 * m + 11, |_| 2)
    }
}

/// The paths and settings that the paper's two markers share, and those `paths` besides.
fn with_flags(subject: Subject, paths: &[&'static str]) -> Subject {
    let flags = ["case 1", "case 2", "case 3", "colours wrapped", "timestamps wrapped"];
    Subject {
        paths: [&flags[..], &["went right"], paths].concat(),
        preemptions: 1,
        effort: 40,
        audit: History::reads_and_writes_only,
        ..subject
    }
}

/// The steps of a store before it publishes its flag.
fn until_the_flag(m: u64) -> u64 {
    inner::round_scan(m) + 2 * m + 3
}

pub fn bounded_flags<F: Function>() -> Subject {
    let store = |m, scanners| until_the_flag(m) + scanners + 1;
    let subject = snapshot::<F, BoundedFlags>(store, |m| 6 * m.max(1) - 5);
    with_flags(subject, &["repeated a bout", "missed twice"])
}

pub fn snapshot_of_flags<F: Function>() -> Subject {
    let store = |m, scanners| until_the_flag(m) + inner::handshake_update(m, scanners);
    let subject = snapshot::<F, SnapshotOfFlags>(store, |m| inner::handshake_scan(m.max(1)));
    let subject = with_flags(subject, &["a cell moved", "borrowed a view"]);
    Subject { max_writers: 256, effort: 25, ..subject }
}
