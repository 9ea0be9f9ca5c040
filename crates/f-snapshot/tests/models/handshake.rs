//! The bounded snapshot that holds the flags of `SnapshotOfFlags`, with a schedule for each part of it
//! that looks as if it could go.
//!
//! It is tested on its own, since a torn view of flags seldom shows in the answer.

use f_snapshot::Snapshot;
use f_snapshot::algorithm::SnapshotOfFlags;
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, count};
use testkit::{Op, Scenario};

use crate::adapter::inner::handshake;
use crate::adapter::{Fold, snapshot_of_flags};
use crate::stores;

testkit::suite!(model, alone, handshake(), loom shuttle sleepers frozen flat_out);

const SCAN: &[Op] = &[Op::Scan];
const READY: &str = "about to write a record";

/// With two cells: the handshake, the first pass, and cell 0 of the second.
const BETWEEN_CELLS: u64 = 7;

#[test]
fn the_flip_shows_an_update_that_missed_the_handshake() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN, SCAN]);
    let scenario = scenario.after(0, &stores(0, [10])).after(1, &stores(1, [20]));
    let script = [Until(0, READY), Until(1, READY), Steps(2, BETWEEN_CELLS), Finish(0), Finish(3)];
    assert!(model::script(&subject, "flip", &scenario, &script).marked("a cell moved") > 0);
}

#[test]
fn the_poke_shows_two_updates_that_restore_the_flip() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2, 3])], &[SCAN]);
    let history = model::script(&subject, "poke", &scenario, &[Steps(2, BETWEEN_CELLS)]);
    assert_eq!(history.marked("a cell moved"), 1);
}

#[test]
fn a_view_is_not_borrowed_after_one_move() {
    let subject = handshake();
    let scenario = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[SCAN]);
    let script = [Until(0, READY), Finish(1), Steps(2, 4)];
    let history = model::script(&subject, "one move", &scenario, &script);
    assert_eq!((history.marked("a cell moved"), history.marked("borrowed a view")), (1, 0));
}

/// A store falls in the middle of each round, and the fourth is its writer's second.
#[test]
fn a_scan_can_need_all_of_its_rounds() {
    let subject = snapshot_of_flags::<Fold>();
    let writers = [&stores(0, [1, 2])[..], &stores(1, [3]), &stores(2, [4])];
    let scenario = Scenario::new(&subject, 3, &writers, &[&[Op::Fold]]);
    let spoil = |writer| [Steps(3, 6), Ops(writer, 1), Steps(3, 6)];
    let script: Vec<_> = [0, 1, 2, 0].into_iter().flat_map(spoil).collect();
    let history = model::script(&subject, "m + 1 rounds", &scenario, &script);
    let scan = &history.of(3).next().unwrap().cost;
    assert_eq!((scan.steps(), scan.marked("borrowed a view")), (4 * 3 * 4, 1));
}

/// A scan stops before its last read, while up to six stores go by in every order. If it shared its
/// acks with a writer, whose own scans change them, some order would restore both the flip and the
/// poke. The scan would then rank two flags that never stood together.
#[test]
fn a_scanner_has_acks_of_its_own() {
    let subject = snapshot_of_flags::<Fold>();
    let writers = [&stores(0, 1..=8)[..], &stores(1, 11..=18)];
    let scenario = Scenario::new(&subject, 2, &writers, &[&[Op::Fold]]);
    let orders = |most: usize| {
        let order = |len, bits: usize| (0..len).map(|turn| Ops(bits >> turn & 1, 1)).collect();
        (1..=most).flat_map(move |len| (0..1 << len).map(move |bits| order(len, bits)))
    };
    let scripts = orders(2).flat_map(|before: Vec<_>| {
        let stop = [Steps(2, BETWEEN_CELLS)];
        orders(6).map(move |during| [&before[..], &stop, &during, &[Finish(2)]].concat())
    });
    model::sweep(&subject, "own acks", &scenario, scripts).assert_passed(&["a cell moved"]);
}

/// One round accounts for all of a scan's steps, which leaves none for a cell or a counter.
#[test]
fn a_scan_touches_only_flags_and_acks() {
    let _alone = testkit::exclusive();
    for m in [1_u64, 2, 7, 64] {
        let odd = |cells: &[u64]| cells[0] % 2 == 1;
        let cells = Snapshot::with_algorithm(0..m, 1, odd, SnapshotOfFlags).unwrap();
        let (mut writer, mut scanner) = (cells.writer(0).unwrap(), cells.scanner().unwrap());
        for value in 1..5 {
            writer.store(value);
            let (answer, cost) = count(|| scanner.scan());
            assert_eq!(answer, value % 2 == 1);
            assert_eq!((cost.reads, cost.writes, cost.updates), (3 * m, m, 0));
        }
    }
}
