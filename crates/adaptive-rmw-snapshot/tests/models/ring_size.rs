//! The rings are long enough, with more writers than scanners, and one slot fewer is not.
//!
//! In each story a scanner clicks at the worst moment and sleeps. Helpers that fell asleep while
//! working for its earlier clicks wake just in time to spoil a step of the new search. Random
//! schedules all but never do that.

use adaptive_rmw_snapshot::algorithm::{RecordAfterWrite, ShortRing, Tuned};
use testkit::Op;
use testkit::model::Go;

use crate::Shared;
use crate::adapter::{paper, paper_as, paper_ring, tuned, tuned_as, tuned_ring};
use crate::story::{LOAD, OBSERVE, Story};

/// The writer that makes the records. All the others are stale helpers.
const MAIN: usize = 0;

/// For `RecordAfterWrite`. The sleeper has slot 0, so it is visited at every multiple of n.
fn paper_story(n: usize, helpers_wake: bool) -> Story {
    let stale = 1..=n + 1;
    let sleeper = n + 2;
    let mut story = Story::new(n + 2, n);
    for _ in 0..n + paper_ring(n, 1) {
        let write = story.store();
        story.plan(MAIN, write);
    }
    let file = |story: &mut Story, records| {
        story.script.extend(vec![Go::Until(MAIN, "filed"); records]);
    };

    file(&mut story, n - 1);
    story.plan(1, LOAD).until(1, "filed");
    for helper in stale.clone() {
        if helper != 1 {
            story.plan(helper, LOAD);
        }
        story.until(helper, "about to narrow");
    }
    // This click keeps record n's visit from outdating the helpers.
    story.run(sleeper, Op::Click);
    file(&mut story, n);
    // The answer is record 2n - 1. The visit at 2n comes too early to start the search.
    story.run(sleeper, Op::Click);
    file(&mut story, n);
    for helper in stale.filter(|_| helpers_wake).take(2) {
        story.until(MAIN, "about to narrow").steps(helper, 1);
    }
    story.script.push(Go::Finish(MAIN));
    story.run(sleeper, OBSERVE);
    story
}

#[test]
fn record_after_write_outlasts_stale_helpers() {
    let short = paper_as::<u64>(ShortRing(RecordAfterWrite::default()), 1);
    for n in [3, 8] {
        for subject in [paper::<u64>(1), paper::<Shared>(1)] {
            let history = paper_story(n, true).tell(&subject, &format!("stale helpers, n = {n}"));
            let lost = history.of(MAIN).map(|event| event.cost.marked("lost a search step"));
            assert_eq!(lost.sum::<usize>(), 1);
        }
        paper_story(n, true).refute(&short);
        paper_story(n, false).tell(&short, &format!("a short ring, no stale helper, n = {n}"));
    }
}

/// For `Tuned`. Each of `ambushes` is a place in a visit, and the number of visits in which a
/// search gets there. Several helpers fall asleep at each, and one step is lost at each.
fn tuned_story(n: usize, ambushes: &[(&'static str, usize)], helpers_wake: bool) -> Story {
    /// Enough to outnumber the scanners. Each pending operation doubles the time to judge a history.
    const GANG: usize = 3;

    let writers = 1 + GANG * (ambushes.len() + 1);
    let (sleeper, pacer) = (writers, writers + 1);
    let gang = |which: usize| 1 + which * GANG..=(which + 1) * GANG;
    let latecomers = gang(ambushes.len());
    let mut story = Story::new(writers, n);

    // The latest ambush is laid first, since laying it disturbs the earlier ones.
    for (which, &(place, visits)) in ambushes.iter().enumerate().rev() {
        story.rounds(visits * n, pacer, MAIN).run(pacer, Op::Click);
        for helper in gang(which) {
            story.plan(helper, LOAD).until(helper, place);
        }
        if which == 0 {
            for helper in latecomers.clone() {
                story.plan(helper, LOAD).until(helper, "visiting");
            }
        }
        // The answer is the next record, which just misses this visit.
        story.run(sleeper, Op::Click);
    }

    let mut latecomers = latecomers.filter(|_| helpers_wake);
    story.rounds(n, pacer, MAIN);
    for visit in 1..=tuned_ring(n) / n + 1 {
        let write = story.store();
        story.run(pacer, Op::Click).plan(MAIN, write);
        for (which, &(place, visits)) in ambushes.iter().enumerate() {
            if helpers_wake && visits == visit {
                story.until(MAIN, place);
                story.script.extend(gang(which).map(|helper| Go::Steps(helper, 1)));
            }
        }
        story.finish(MAIN);
        // These know an old stamp, and have yet to look at the search. They must leave it alone.
        story.script.extend(latecomers.next().map(Go::Finish));
        story.rounds(n - 1, pacer, MAIN);
    }
    story.run(sleeper, OBSERVE);
    story
}

#[test]
fn tuned_outlasts_stale_helpers() {
    let (narrow, save) = (("about to narrow", 1), |visits| ("about to save", visits));
    let cases: [(usize, &[_]); 4] =
        [(2, &[save(1)]), (4, &[narrow]), (4, &[save(1)]), (8, &[narrow, save(2)])];
    let short = tuned_as::<u64>(ShortRing(Tuned));
    for (n, ambushes) in cases {
        let name = format!("stale helpers, n = {n}, {}", ambushes[0].0);
        for subject in [tuned::<u64>(), tuned::<Shared>()] {
            let history = tuned_story(n, ambushes, true).tell(&subject, &name);
            let lost = history.of(MAIN).map(|event| event.cost.marked("lost a search step"));
            assert_eq!(lost.sum::<usize>(), ambushes.len(), "{history}");
            // In the other cases a latecomer finds an answer saved, and leaves before that check.
            assert_eq!(history.marked("the click was over") > 0, ambushes[0] == narrow);
            assert_eq!(history.marked("used a saved answer"), 1, "{history}");
        }
        tuned_story(n, ambushes, true).refute(&short);
        // With two scanners, the short ring has one slot, which is too few in any schedule.
        if n > 2 {
            tuned_story(n, ambushes, false).tell(&short, &format!("{name}: asleep, short ring"));
        }
    }
}
