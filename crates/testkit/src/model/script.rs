//! Schedules written out, for the races that random search misses.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use shuttle::scheduler::{Schedule, Scheduler, Task, TaskId};

use super::execution::{self, Outcome};
use super::failure::Failure;
use super::go::Go;
use super::report::report;
use super::runner;
use super::tally::Tally;
use crate::history::History;
use crate::scenario::Scenario;
use crate::subject::Subject;

/// Runs one script, and returns its history for further assertions.
#[track_caller]
pub fn script(subject: &Subject, name: &str, scenario: &Scenario, script: &[Go]) -> History {
    let mut tally = Tally::default();
    let mut history = History::default();
    let outcome = run(subject, scenario, vec![script.to_vec()]).remove(0);
    let result = tally.judge(subject, outcome).map(|judged| history = judged).map(|()| tally);
    report(subject, &format!("script: {name}"), scenario.active().count(), "as written", result);
    history
}

/// Runs one script.
///
/// # Errors
///
/// If the execution is wrong, or does not pass a mark that the script waits for.
pub fn try_script(
    subject: &Subject,
    scenario: &Scenario,
    script: &[Go],
) -> Result<History, Failure> {
    Tally::default().judge(subject, run(subject, scenario, vec![script.to_vec()]).remove(0))
}

/// Runs a family of scripts, such as one race with a stall at each of its steps.
#[track_caller]
pub fn sweep(
    subject: &Subject,
    name: &str,
    scenario: &Scenario,
    scripts: impl IntoIterator<Item = Vec<Go>>,
) -> Tally {
    let mut tally = Tally::default();
    let result = judge_all(subject, scenario, scripts, &mut tally).and_then(|()| tally.finish());
    report(subject, &format!("script: {name}"), scenario.active().count(), "sweep", result)
}

pub(super) fn judge_all(
    subject: &Subject,
    scenario: &Scenario,
    scripts: impl IntoIterator<Item = Vec<Go>>,
    tally: &mut Tally,
) -> Result<(), Failure> {
    tally.next_scenario();
    let mut scripts = scripts.into_iter().peekable();
    while scripts.peek().is_some() {
        for outcome in run(subject, scenario, scripts.by_ref().take(200).collect()) {
            tally.judge(subject, outcome)?;
        }
    }
    Ok(())
}

/// Executes the scenario once per script.
pub(super) fn run(subject: &Subject, scenario: &Scenario, scripts: Vec<Vec<Go>>) -> Vec<Outcome> {
    let missed = Rc::new(RefCell::new(Vec::new()));
    let scheduler = Scripted {
        threads: scenario.active().collect(),
        scripts: scripts.into(),
        lines: VecDeque::new(),
        started: false,
        goal: None,
        missed: Rc::clone(&missed),
    };
    let mut outcomes = runner::run(subject, scenario, scheduler);
    for (outcome, missed) in outcomes.iter_mut().zip(missed.take()) {
        let stale = missed.map(|line| format!("the thread ended before {line:?}"));
        outcome.fault = outcome.fault.take().or(stale);
    }
    outcomes
}

struct Scripted {
    /// The thread of each task but the first.
    threads: Vec<usize>,
    /// The scripts of the executions to come.
    scripts: VecDeque<Vec<Go>>,
    /// What is left of the current script.
    lines: VecDeque<Go>,
    started: bool,
    /// The count at which the first of `lines` is done, once it has begun.
    goal: Option<u64>,
    /// For each execution, the first `Until` that was never reached.
    missed: Rc<RefCell<Vec<Option<Go>>>>,
}

impl Scheduler for Scripted {
    fn new_execution(&mut self) -> Option<Schedule> {
        self.lines = self.scripts.pop_front()?.into();
        self.started = false;
        self.goal = None;
        self.missed.borrow_mut().push(None);
        Some(Schedule::new(0))
    }

    fn next_task(&mut self, runnable: &[&Task], _: Option<TaskId>, _: bool) -> Option<TaskId> {
        let find =
            |task: usize| runnable.iter().map(|t| t.id()).find(|&id| usize::from(id) == task);
        // The script starts once task 0 has spawned every thread and waits for the first.
        self.started |= find(0).is_none();
        while let Some(&line) = self.lines.front().filter(|_| self.started) {
            let (count, rise) =
                execution::progress(line.thread(), |progress| line.measure(progress));
            if count < *self.goal.get_or_insert(count.saturating_add(rise)) {
                let task = self.threads.iter().position(|&thread| thread == line.thread());
                if let Some(id) = task.and_then(|task| find(task + 1)) {
                    return Some(id);
                }
                if let (Go::Until(..), Some(missed)) = (line, self.missed.borrow_mut().last_mut()) {
                    missed.get_or_insert(line);
                }
            }
            self.lines.pop_front();
            self.goal = None;
        }
        runnable.iter().map(|task| task.id()).min()
    }

    fn next_u64(&mut self) -> u64 {
        unreachable!("the algorithms draw no random numbers")
    }
}
