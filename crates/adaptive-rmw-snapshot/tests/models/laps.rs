//! Threads that stall while a ring goes round, several times. The kit's scenarios are too short
//! for that once there are more than two scanners.

use adaptive_rmw_snapshot::algorithm::{ShortRing, Tuned};
use rand::{RngExt, SeedableRng};
use testkit::model::{self, Go};
use testkit::{Op, Rng, Scenario, Subject};

use crate::Shared;
use crate::adapter::{paper, paper_ring, tuned, tuned_as, tuned_ring};
use crate::story::{CELL, LOAD, OBSERVE, Story};

/// Stops a store, a click or an observe at each of its steps, for each number of records up to two
/// laps, and with the ring in each position of a turn.
fn stall_everywhere(subject: &Subject, n: usize, lap: usize, longest: u64) -> model::Tally {
    let (writer, slow_writer, sleeper, pacer) = (0, 1, 2, 3);
    let mut all = model::Tally::default();
    for (victim, op) in [(slow_writer, LOAD), (sleeper, Op::Click), (sleeper, OBSERVE)] {
        let mut story = Story::new(2, n);
        story.rounds(n + 3 * lap, pacer, writer).plan(victim, op.clone()).plan(sleeper, OBSERVE);
        let rounds = |count| [Go::Ops(pacer, 1), Go::Ops(writer, 1)].repeat(count);
        let steps = if op == Op::Click { 5 } else { longest };
        let mut scripts = Vec::new();
        for (before, stall) in (0..=n).flat_map(|before| (1..steps).map(move |at| (before, at))) {
            for meanwhile in 1..=2 * lap {
                let stalled = vec![Go::Ops(pacer, 1), Go::Steps(victim, stall)];
                let woken = vec![Go::Ops(victim, 1)];
                scripts.push([rounds(before), stalled, rounds(meanwhile), woken].concat());
                scripts.last_mut().expect("just pushed").extend(rounds(lap));
            }
        }
        let name = format!("{op:?} stalled for up to two laps, n = {n}");
        all.marks.extend(model::sweep(subject, &name, &story.scenario(subject), scripts).marks);
    }
    all
}

#[test]
fn tuned_survives_a_stall_at_every_step() {
    for n in [2, 3, 4] {
        let tally = stall_everywhere(&tuned::<u64>(), n, tuned_ring(n), 24);
        tally.assert_passed(&["found the record made", "lost the slot", "used a saved answer"]);
    }
    stall_everywhere(&tuned::<Shared>(), 3, tuned_ring(3), 24);
}

#[test]
fn record_after_write_survives_a_stall_at_every_step() {
    // A store makes two records.
    let tally = stall_everywhere(&paper::<u64>(1), 2, paper_ring(2, 1) / 2, 64);
    tally.assert_passed(&["lost a phase", "lost a search step"]);
}

/// Two stores make the same record, with a click between their starts. Each stops at each of its
/// steps, and the first then takes a few more. The click's answer is wanted at once, and later.
#[test]
fn tuned_survives_two_stalls_around_a_click() {
    let subject = tuned::<u64>();
    let (first, second, writer, sleeper, pacer) = (0, 1, 2, 3, 4);
    for (n, later) in [(2, 0), (2, 1), (3, 1), (3, 7)] {
        let mut story = Story::new(3, n);
        story.plan(first, Op::Swap(CELL, 100)).plan(second, Op::Swap(CELL, 200));
        story.plan(sleeper, Op::Click).rounds(later, pacer, writer).run(sleeper, OBSERVE);
        let script = |(early, late, more)| {
            let stalls = [Go::Steps(first, early), Go::Ops(sleeper, 1), Go::Steps(second, late)];
            [&stalls[..], &[Go::Steps(first, more), Go::Finish(second)], &story.script].concat()
        };
        let stalls = (1..16).flat_map(|early| {
            (1..16).flat_map(move |late| (0..4).map(move |more| (early, late, more)))
        });
        let name = format!("two stalls around a click, n = {n}, {later} records later");
        let tally = model::sweep(&subject, &name, &story.scenario(&subject), stalls.map(script));
        tally.assert_passed(&["lost the slot", "found the record made"]);
    }
}

const STRAGGLERS: usize = 5;

/// One writer and one scanner keep the ring turning. Five more writers and the other scanners
/// creep along beside them, a few steps at a time.
fn carousel(subject: &Subject, n: usize, laps: usize) -> (Scenario, impl Fn(&mut Rng) -> Vec<Go>) {
    let (writer, pacer) = (0, STRAGGLERS + n);
    let rounds = laps * tuned_ring(n).max(6);
    let mut story = Story::new(1 + STRAGGLERS, n);
    story.rounds(rounds, pacer, writer);
    for turn in 0..4 {
        for straggler in 1..=STRAGGLERS {
            story.plan(straggler, Op::Swap(CELL, (1000 * straggler + turn) as u64));
        }
        for sleeper in STRAGGLERS + 1..pacer {
            let click = if turn == 2 { Op::Reopen } else { Op::Click };
            story.plan(sleeper, click).plan(sleeper, OBSERVE);
        }
    }
    let script = move |rng: &mut Rng| {
        let mut script = Vec::new();
        let calm = rng.random_range(1..=2 * n);
        let others = |script: &mut Vec<Go>, rng: &mut Rng| {
            for _ in 0..rng.random_range(0..=2) {
                script.push(Go::Steps(rng.random_range(1..=STRAGGLERS), rng.random_range(1..=12)));
            }
            if rng.random_range(0..calm) == 0 {
                let sleeper = rng.random_range(STRAGGLERS + 1..pacer);
                let whole = rng.random_ratio(2, 3);
                let steps = rng.random_range(1..=6);
                script.push(if whole { Go::Ops(sleeper, 1) } else { Go::Steps(sleeper, steps) });
            }
        };
        for _ in 0..rounds {
            script.push(Go::Ops(pacer, 1));
            others(&mut script, rng);
            script.push(Go::Steps(writer, rng.random_range(1..=12)));
            others(&mut script, rng);
            script.push(Go::Ops(writer, 1));
        }
        script
    };
    (story.scenario(subject), script)
}

#[test]
fn tuned_survives_stragglers() {
    let mut rng = Rng::seed_from_u64(testkit::seed());
    let (inline, shared) = (tuned::<u64>(), tuned::<Shared>());
    for (subject, n, runs) in
        [(&inline, 2, 600), (&inline, 3, 400), (&shared, 4, 200), (&inline, 5, 40)]
    {
        let (scenario, script) = carousel(subject, n, 4);
        let scripts = (0..subject.scale(runs)).map(|_| script(&mut rng));
        let tally = model::sweep(subject, &format!("stragglers, n = {n}"), &scenario, scripts);
        tally.assert_passed(&["the click was over", "lost a search step", "used a saved answer"]);
    }
}

/// The search above is sharp enough to notice a missing slot.
#[test]
fn stragglers_break_a_short_ring() {
    let mut rng = Rng::seed_from_u64(testkit::seed());
    let short = tuned_as::<u64>(ShortRing(Tuned));
    let (scenario, script) = carousel(&short, 2, 4);
    let run = |_| model::try_script(&short, &scenario, &script(&mut rng)).err();
    let failure = (0..3000).find_map(run).expect("some schedule goes wrong");
    assert_eq!(failure.why, "the history is not linearizable");
}

/// The kit's own sleepers seldom have a single cell and a scanner that does nothing but click.
#[test]
fn tuned_survives_sleepers() {
    const SLEEPING_WRITERS: usize = 3;

    let subject = tuned::<u64>();
    for (n, runs) in [(2, 1500), (3, 3000), (4, 3000), (5, 1000), (9, 500)] {
        let (writer, pacer) = (0, SLEEPING_WRITERS + n);
        let mut story = Story::new(1 + SLEEPING_WRITERS, n);
        story.rounds(24.max(6 * n), pacer, writer);
        for turn in 0..6 {
            for sleeper in 1..=SLEEPING_WRITERS {
                story.plan(sleeper, Op::Swap(CELL, (1000 * sleeper + turn) as u64));
            }
            for sleeper in (SLEEPING_WRITERS + 1..pacer).take(2) {
                story.plan(sleeper, Op::Click).plan(sleeper, OBSERVE);
            }
        }
        let name = format!("one cell, n = {n}");
        model::sleepers_on(&subject, &name, &story.scenario(&subject), &[writer, pacer], runs);
    }
}
