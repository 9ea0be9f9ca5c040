//! A schedule for each way to get the knockout wrong, and what it costs.
//!
//! Random schedules miss some of these. Each is written as the wrong scan would run it, and there
//! the scan overlooks a finished store.

use f_snapshot::Snapshot;
use f_snapshot::algorithm::BoundedFlags;
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, Go, count};
use testkit::{History, Op, Scenario};

use crate::adapter::{Fold, bounded_flags};
use crate::stores;

/// Runs a schedule of `n` writers, named from `A`, and scanners with these programs.
///
/// | Word | Who runs, and how far |
/// |---|---|
/// | `A` | that writer, to the end of a store |
/// | `A(` | until its flag is sealed |
/// | `A:timestamps`, `A:sum` | until one step after it has published that |
/// | `r0`, `w0` | the first scanner, for one step: it reads flag 0, or writes its ack to it |
/// | `op` | the first scanner, to the end of an operation |
/// | `other` | the second scanner, for one step |
fn run_with(n: usize, scanners: &[&[Op]], schedule: &str) -> History {
    let lines = |word: &str| -> Vec<Go> {
        let writer = || usize::from(word.as_bytes()[0] - b'A');
        match word.split_at(1) {
            _ if word == "op" => vec![Ops(n, 1)],
            _ if word == "other" => vec![Steps(n + 1, 1)],
            ("r" | "w", _) => vec![Steps(n, 1)],
            (_, "") => vec![Ops(writer(), 1)],
            (_, "(") => vec![Until(writer(), "sealed")],
            (_, ":timestamps") => vec![Until(writer(), "timestamps published"), Steps(writer(), 1)],
            (_, ":sum") => vec![Until(writer(), "sum published"), Steps(writer(), 1)],
            _ => panic!("`{word}` is no word of a schedule"),
        }
    };
    let script: Vec<Go> = schedule.split(' ').flat_map(lines).chain([Finish(n)]).collect();
    let writers: Vec<_> = (0..n).map(|cell| stores(cell, 1..=5)).collect();
    let writers: Vec<_> = writers.iter().map(Vec::as_slice).collect();
    let subject = bounded_flags::<Fold>();
    model::script(&subject, schedule, &Scenario::new(&subject, n, &writers, scanners), &script)
}

fn run(n: usize, schedule: &str) -> History {
    run_with(n, &[&[Op::Fold]], schedule)
}

/// The example in the manual.
#[test]
fn a_knockout_of_three_flags() {
    let _alone = testkit::exclusive();
    let lowest = |cells: &[u64]| cells.iter().copied().min().unwrap_or(0);
    let cells = Snapshot::with_algorithm([5; 3], 1, lowest, BoundedFlags).unwrap();
    let [mut a, mut b, mut c] = [0, 1, 2].map(|cell| cells.writer(cell).unwrap());
    a.store(4);
    c.store(3);
    b.store(2);
    let mut scanner = cells.scanner().unwrap();
    assert_eq!(model::interrupt(6, move || b.store(1), || scanner.scan()), 1);

    let history = run(3, "A C B r0 w0 r1 r0 w1 r2 B r1 w1 r2 r1");
    let scan = &history.of(3).next().unwrap().cost;
    assert_eq!((scan.steps(), scan.marked("repeated a bout")), (10, 1));
}

#[test]
fn the_champion_is_read_again() {
    run(2, "B r0 A A( B w0 r1");
}

#[test]
fn a_poke_answers_the_ack_and_is_tested() {
    run(2, "A r0 w0 r1 B B( A A r0");
}

#[test]
fn the_second_reading_of_the_champion_is_the_one_judged() {
    run(2, "A B r0 A A( B w0 r1 r0");
    // Here it is not enough to return the second reading's answer.
    run(2, "A A( B r0 A A( B w0 r1 r0");
}

#[test]
fn the_ack_is_written_before_the_challenger_is_read() {
    run(2, "A r0 r1 B B( A A r0");
    run(2, "A r0 r1 B B( A A w0 r0");
}

#[test]
fn a_miss_is_acknowledged_anew() {
    run(2, "A r0 w0 A r1 r0 r1 B B( A r0");
}

#[test]
fn one_miss_repeats_the_bout() {
    let history = run(2, "A( B r0 A w0 r1 r0");
    assert_eq!((history.marked("repeated a bout"), history.marked("missed twice")), (1, 0));
}

#[test]
fn a_new_champion_starts_without_a_miss() {
    let history = run(3, "A( B B( C r0 A w0 r1 r0 w0 r1 r0 w1 B r2 r1");
    assert_eq!((history.marked("repeated a bout"), history.marked("missed twice")), (2, 0));
}

#[test]
fn two_misses_end_the_scan() {
    assert_eq!(run(2, "r0 w0 A r1 r0 w0 A r1 r0 w0 A r1 r0").marked("missed twice"), 1);
}

#[test]
fn a_new_scanner_assumes_nothing_of_its_slots_acks() {
    run_with(2, &[&[Op::Fold, Op::Reopen, Op::Fold]], "A op op A r0 r1 B B( A r0");
}

#[test]
fn each_scanner_has_acks_of_its_own() {
    run_with(2, &[&[Op::Fold], &[Op::Fold]], "A r0 w0 r1 A B B other other A r0");
}

#[test]
fn a_store_reads_the_acks_last() {
    run(2, "A A:sum r0 w0 r1 B B B:sum A r0");
}

#[test]
fn a_store_publishes_its_sum_before_it_reads_the_others() {
    run(2, "A:timestamps B A op");
}

/// Each champion misses once, and then loses.
#[test]
fn a_scan_can_need_all_of_its_steps() {
    for (n, steps) in [(1, 1), (2, 7), (3, 13), (6, 31)] {
        let bouts = [
            "w A r r B w r r",
            "w B r r C w r r",
            "w C r r D w r r",
            "w D r r E w r r",
            "w E r r F w r r",
        ];
        let history = run(n, &[&["r0"], &bouts[..n - 1]].concat().join(" "));
        assert_eq!(history.of(n).next().map(|scan| scan.cost.steps()), Some(steps));
    }
}

/// The bouts account for all of a scan's steps, which leaves none for a cell or a counter.
#[test]
fn a_scan_touches_only_flags_and_acks() {
    let _alone = testkit::exclusive();
    for n in [1_u64, 2, 7, 64] {
        let odd = |cells: &[u64]| cells[0] % 2 == 1;
        let cells = Snapshot::with_algorithm(0..n, 1, odd, BoundedFlags).unwrap();
        let (mut writer, mut scanner) = (cells.writer(0).unwrap(), cells.scanner().unwrap());
        for value in 1..5 {
            assert_eq!(count(|| writer.store(value)).1.updates, 0);
            let (answer, cost) = count(|| scanner.scan());
            assert_eq!(answer, value % 2 == 1);
            assert_eq!((cost.reads, cost.writes, cost.updates), (2 * n - 1, n - 1, 0));
        }
    }
}
