//! The shim is exact, and the model checks can fail.
#![cfg(snapshot_model)]

use std::collections::BTreeSet;
use std::sync::Arc;

use prims::register::Register;
use rand::SeedableRng;
use testkit::model::{self, Draw, Go, Strategy};
use testkit::{Op, Reads, Ret, Rng, Scenario, Subject, Writes, broken, handle, object};

/// Two bare registers that start at zero. Each operation is one step.
fn registers() -> Subject {
    let build = |_, _| {
        let cells = Arc::new([Register::new(0_u64), Register::new(0)]);
        Ok(object(move |_| {
            let cells = Arc::clone(&cells);
            Ok(handle(move |op| match *op {
                Op::Store(index, value) => {
                    cells[index].store(value);
                    Ret::Done
                }
                Op::Swap(index, value) => Ret::Value(cells[index].swap(value)),
                Op::Load(index) => Ret::Value(cells[index].load()),
                _ => unreachable!(),
            }))
        }))
    };
    let subject = Subject::new("registers", Writes::Exchange, Reads::Whole, |_, _| 1, build);
    Subject { zeroed: true, ..subject }
}

/// The values that A and then B can read, with `after` run by B after the join.
fn outcomes(a: &[Op], b: &[Op], after: &[Op]) -> BTreeSet<Vec<u64>> {
    let subject = registers();
    let scenario = Scenario { epilogue: after.to_vec(), ..Scenario::new(&subject, 2, &[a], &[b]) };
    let result = model::try_loom(&subject, &scenario, None);
    let tally = model::report(&subject, "loom: shim outcomes", 2, "none", result);
    let read = |ret| if let Ret::Value(value) = ret { Some(value) } else { None };
    tally.results().map(|results| results.into_iter().filter_map(read).collect()).collect()
}

#[test]
fn the_shim_orders_a_load_and_store_against_a_load() {
    let seen = outcomes(&[Op::Load(0), Op::Store(0, 1)], &[Op::Load(0)], &[]);
    assert_eq!(seen, [vec![0, 0], vec![0, 1]].into());
}

#[test]
fn the_shim_has_no_store_buffers() {
    let seen = outcomes(&[Op::Store(0, 1), Op::Load(1)], &[Op::Store(1, 1), Op::Load(0)], &[]);
    assert_eq!(seen, [vec![0, 1], vec![1, 0], vec![1, 1]].into());
}

#[test]
fn the_shim_orders_a_store_against_a_swap() {
    let seen = outcomes(&[Op::Store(0, 1)], &[Op::Swap(0, 2)], &[Op::Load(0)]);
    assert_eq!(seen, [vec![0, 1], vec![1, 2]].into());
}

/// The interleavings of threads with these steps left, that preempt at most `budget` times.
fn interleavings(left: [usize; 3], running: Option<usize>, budget: usize) -> usize {
    if left == [0; 3] {
        return 1;
    }
    let take_step = |next: usize| {
        let preempts = running.is_some_and(|running| running != next && left[running] > 0);
        let mut left = left;
        left[next] = left[next].checked_sub(1)?;
        Some(interleavings(left, Some(next), budget.checked_sub(preempts.into())?))
    };
    (0..3).filter_map(take_step).sum()
}

#[test]
fn loom_runs_every_interleaving_within_its_bound() {
    let subject = registers();
    // Loads commute, so a search that pruned by independence would run one order.
    let loads = [Op::Load(0), Op::Load(1), Op::Load(0)];
    let scenario = Scenario::new(&subject, 2, &[&loads, &loads, &loads], &[]);
    for bound in 0..=3 {
        let tally = model::try_loom(&subject, &scenario, Some(bound)).unwrap();
        assert_eq!(tally.schedules(), interleavings([3; 3], None, bound), "bound {bound}");
    }
    assert_eq!(model::try_loom(&subject, &scenario, None).unwrap().schedules(), 1680);
}

#[test]
fn a_single_execution_is_no_pass() {
    let subject = registers();
    let scenario = Scenario::new(&subject, 2, &[&[Op::Load(0)]], &[]);
    let failure = model::try_loom(&subject, &scenario, None).unwrap_err();
    assert_eq!(failure.why, "the model explored a single schedule");
}

fn torn_scan(subject: &Subject) -> Scenario {
    Scenario::new(subject, 2, &[&[Op::Store(0, 1), Op::Store(1, 2)]], &[&[Op::Scan]])
}

#[test]
fn loom_catches_a_plain_collect_and_its_schedule_replays() {
    let subject = broken::plain_collect();
    let failure = model::try_loom(&subject, &torn_scan(&subject), Some(1)).unwrap_err();
    let replayed = model::try_script(&subject, &torn_scan(&subject), &failure.script());
    assert_eq!(failure.why, "the history is not linearizable");
    assert_eq!(replayed.unwrap_err().to_string(), failure.to_string());
}

#[test]
fn each_shuttle_strategy_catches_a_plain_collect() {
    let subject = broken::plain_collect();
    let mut rng = Rng::seed_from_u64(testkit::seed());
    let scenarios: Vec<_> = (0..50).map(|_| Scenario::random(&subject, &mut rng, 8)).collect();
    for strategy in [Strategy::Uniform, Strategy::Pct, Strategy::Bursts] {
        let failure = model::try_shuttle(&subject, &scenarios, strategy, 10).unwrap_err();
        assert_eq!(failure.why, "the history is not linearizable");
    }
}

#[test]
fn sleepers_catch_a_plain_collect_and_their_schedule_is_drawn_from_the_seed() {
    let subject = broken::plain_collect();
    let [first, again] =
        [(); 2].map(|()| model::try_sleepers(&subject, &[(2, 2, 1)], 100_000).unwrap_err());
    assert_eq!(first.why, "the history is not linearizable");
    assert_eq!(first.script(), again.script());
}

#[test]
fn short_races_and_frozen_pairs_each_catch_a_plain_collect() {
    let subject = broken::plain_collect();
    let race =
        |draw| model::try_short_race(&subject, &torn_scan(&subject), draw, 1000).unwrap_err();
    let pairs = model::try_frozen_pairs(&subject, 1_000_000).unwrap_err();
    for failure in [race(Draw::Shuffled), race(Draw::Bred), pairs] {
        assert_eq!(failure.why, "the history is not linearizable");
    }
}

/// One step beside nine has ten places. A thread drawn at each step would put it last once in 512.
#[test]
fn shuffling_reaches_every_interleaving_of_a_short_thread_and_a_long_one() {
    let subject = registers();
    let scenario = Scenario::new(&subject, 2, &[&[Op::Store(0, 1)], &vec![Op::Load(0); 9]], &[]);
    let tally = model::try_short_race(&subject, &scenario, Draw::Shuffled, 120).unwrap();
    assert_eq!(tally.schedules(), 10);
}

/// An addition is a compare-and-swap loop, which gives up after five tries.
fn impatient_counter() -> Subject {
    let build = |_, _| {
        let cell = Arc::new(Register::new(0_u64));
        Ok(object(move |_| {
            let cell = Arc::clone(&cell);
            Ok(handle(move |op| {
                let Op::FetchAdd(_, amount) = *op else { return Ret::Value(cell.load()) };
                let mut seen = cell.load();
                for _ in 0..5 {
                    let Err(found) = cell.compare_exchange(seen, seen + amount) else { break };
                    prims::sync::mark("lost");
                    seen = found;
                }
                Ret::Value(seen)
            }))
        }))
    };
    Subject {
        zeroed: true,
        workload: Some(|_, _, _| vec![Op::FetchAdd(0, 1)]),
        ..Subject::new("impatient counter", Writes::Arithmetic, Reads::Whole, |_, _| 6, build)
    }
}

#[test]
fn breeding_climbs_to_a_loops_last_try() {
    let failure = model::try_retries(&impatient_counter(), 1_000_000).unwrap_err();
    assert_eq!(failure.why, "the history is not linearizable");
    assert!(failure.history.events.iter().any(|event| event.cost.marked("lost") == 5), "{failure}");
}

#[test]
#[should_panic = "more than its bound"]
fn a_stall_catches_a_seqlock() {
    model::stalls(&broken::seqlock());
}

#[test]
fn freezing_and_flat_out_writers_each_catch_a_seqlock() {
    let subject = broken::seqlock();
    let frozen = model::try_frozen(&subject, &[torn_scan(&subject)]);
    for failure in [frozen.unwrap_err(), model::try_flat_out(&subject).unwrap_err()] {
        assert!(failure.why.contains("more than its bound"), "{failure}");
    }
}

#[test]
fn a_script_fails_if_its_mark_is_never_passed() {
    let subject = broken::plain_collect();
    let script = [Go::Finish(0), Go::Until(1, "no such mark")];
    let failure = model::try_script(&subject, &torn_scan(&subject), &script).unwrap_err();
    assert!(failure.why.contains("no such mark"), "{failure}");
}
