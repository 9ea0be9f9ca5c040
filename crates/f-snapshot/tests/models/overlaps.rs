//! Functions that the kit's specification cannot express, with a whole store run at each step of
//! another.

use std::panic::{self, AssertUnwindSafe};

use f_snapshot::Snapshot;
use f_snapshot::algorithm::{Algorithm, BoundedFlags, SnapshotOfFlags, Tuned};
use testkit::model::{count, interrupt};

/// From the cells (0, 1), stores `outer` to the first, and 0 to the second in the middle of that.
/// For each point of interruption: whether the outer store returned, and the answer afterwards.
fn outcomes(
    algorithm: impl Algorithm,
    function: fn(&[u64]) -> u64,
    outer: u64,
) -> Vec<(bool, u64)> {
    let _alone = testkit::exclusive();
    let open = || {
        let cells = Snapshot::with_algorithm([0, 1], 1, function, algorithm).unwrap();
        let mut first = cells.writer(0).unwrap();
        let store = move || panic::catch_unwind(AssertUnwindSafe(|| first.store(outer))).is_ok();
        (store, cells.writer(1).unwrap(), cells.scanner().unwrap())
    };
    let outcome = |steps| {
        let (store, mut second, mut scanner) = open();
        (interrupt(steps, move || second.store(0), store), scanner.scan())
    };
    (0..count(open().0).1.steps()).map(outcome).collect()
}

fn of_each_marker(function: fn(&[u64]) -> u64, outer: u64) -> [Vec<(bool, u64)>; 3] {
    [
        outcomes(Tuned, function, outer),
        outcomes(BoundedFlags, function, outer),
        outcomes(SnapshotOfFlags, function, outer),
    ]
}

/// The inner store finds the old answer right again, and must still defeat the outer one's.
#[test]
fn an_answer_that_comes_back_is_not_overwritten_by_a_stale_one() {
    let sum = |cells: &[u64]| cells.iter().sum();
    for outcomes in of_each_marker(sum, 1) {
        assert!(outcomes.len() > 5 && outcomes.iter().all(|&end| end == (true, 1)), "{outcomes:?}");
    }
}

/// The inner store can publish an answer with the value that makes the outer one panic.
#[test]
fn an_undo_withdraws_an_answer_that_another_writer_published() {
    let sum = |cells: &[u64]| match cells {
        [13, 1] => panic::resume_unwind(Box::new("refused")),
        _ => cells.iter().sum(),
    };
    for mut outcomes in of_each_marker(sum, 13) {
        outcomes.dedup();
        assert_eq!(outcomes, [(true, 13), (false, 0)]);
    }
}
