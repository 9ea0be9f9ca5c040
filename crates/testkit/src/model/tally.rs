//! Judging executions, and counting what they covered.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::execution::Outcome;
use super::failure::Failure;
use crate::history::{Event, History};
use crate::op::{Op, Ret};
use crate::subject::Subject;

/// An event without its cost: all that linearizability depends on.
type Call = (usize, Op, Ret, i64, i64);

/// What a passing search explored.
#[derive(Debug, Default)]
pub struct Tally {
    /// How many executions were run.
    pub executions: u64,
    /// How often each mark was passed.
    pub marks: BTreeMap<&'static str, u64>,
    /// The most times that one operation passed each mark.
    most: BTreeMap<&'static str, usize>,
    /// The steps of all operations, and one more for each. A search's budget is in these.
    pub(super) work: usize,
    /// Hashes of the schedules, only to count them.
    schedules: HashSet<u64>,
    /// The different histories of the current scenario, all judged right.
    judged: HashSet<Vec<Call>>,
}

impl Tally {
    /// How many different schedules were run.
    pub fn schedules(&self) -> usize {
        self.schedules.len()
    }

    /// The results, in thread order, of each different history of the last scenario.
    pub fn results(&self) -> impl Iterator<Item = Vec<Ret>> {
        self.judged.iter().map(|calls| {
            let mut calls = calls.clone();
            calls.sort_by_key(|&(thread, _, _, called, _)| (thread, called));
            calls.into_iter().map(|(_, _, ret, _, _)| ret).collect()
        })
    }

    /// Asserts that the search passed each of these marks.
    #[track_caller]
    pub fn assert_passed(&self, marks: &[&str]) {
        for mark in marks {
            assert!(
                self.marks.contains_key(mark),
                "no execution passed `{mark}`: {:?}",
                self.marks
            );
        }
    }

    /// Asserts that some operation passed `mark` at least this many times.
    #[track_caller]
    pub fn assert_repeated(&self, mark: &str, times: usize) {
        let most = self.most.get(mark).copied().unwrap_or(0);
        assert!(most >= times, "no operation passed `{mark}` more than {most} times");
    }

    /// The same calls may be right for one scenario and wrong for the next.
    pub(super) fn next_scenario(&mut self) {
        self.judged.clear();
    }

    pub(super) fn judge(
        &mut self,
        subject: &Subject,
        outcome: Outcome,
    ) -> Result<History, Failure> {
        let Outcome { history, schedule, fault, .. } = outcome;
        self.executions += 1;
        let mut hasher = DefaultHasher::new();
        schedule.hash(&mut hasher);
        self.schedules.insert(hasher.finish());
        for Event { cost, .. } in &history.events {
            self.work += 1 + usize::try_from(cost.steps()).expect("an operation is short");
            for (mark, times) in cost.passes() {
                *self.marks.entry(mark).or_default() += times as u64;
                let most = self.most.entry(mark).or_default();
                *most = times.max(*most);
            }
        }

        let call = |e: &Event| (e.thread, e.op.clone(), e.ret.clone(), e.called, e.returned);
        let verdict = match fault.or_else(|| (subject.audit)(&history).err()) {
            Some(fault) => Err(fault),
            None if self.judged.insert(history.events.iter().map(call).collect()) => {
                (subject.judge)(&history)
            }
            None => Ok(()),
        };
        match verdict {
            Ok(()) => Ok(history),
            Err(why) => Err(Failure { why, history, schedule, executions: self.executions }),
        }
    }

    /// Refuses a search that raced nothing.
    pub(super) fn finish(self) -> Result<Self, Failure> {
        if self.schedules() > 1 {
            return Ok(self);
        }
        Err(Failure::new("the model explored a single schedule", self.executions))
    }
}
