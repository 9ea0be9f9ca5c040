//! What the checks make of the results of scans.

use crate::op::{Op, Ret};
use crate::shape::Shape;
use crate::spec::{self, Spec};
use crate::subject::{Process, Subject};

/// Whether the results of [`Subject::read_all`] show cells that are in step.
pub(crate) fn in_step(ops: &[Op], results: &[Ret]) -> bool {
    match (ops, results) {
        ([Op::Fold], [Ret::Value(folded)]) => folded & 1 == 1,
        _ => spec::in_step(&cells(results)),
    }
}

/// The values in the results of [`Subject::read_all`].
pub(super) fn cells(results: &[Ret]) -> Vec<u64> {
    let values = results.iter().flat_map(|ret| match ret {
        Ret::View(view) => view.as_slice(),
        Ret::Value(value) => std::slice::from_ref(value),
        _ => &[],
    });
    values.copied().collect()
}

/// Asserts that every handle still works: each cell is overwritten, then each scanner reads.
pub(super) fn assert_usable(subject: &Subject, shape: Shape, processes: &mut [Process]) {
    let mut spec: Spec = subject.spec(shape);
    let stores = (0..shape.cells.max(shape.writers)).map(|turn| {
        let writer = turn % shape.writers;
        (writer, subject.store(writer, turn % shape.cells, 7000 + turn as u64))
    });
    let reads = (shape.writers..processes.len())
        .flat_map(|scanner| subject.read_all(shape).into_iter().map(move |op| (scanner, op)));
    for (thread, op) in stores.chain(reads) {
        let ret = processes[thread].run(&op);
        assert_eq!(ret, spec.apply(thread, &op), "{subject:?}: {op:?} by thread {thread}");
    }
}
