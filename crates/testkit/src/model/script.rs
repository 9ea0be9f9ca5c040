//! Schedules written out, for the races that random search misses.

use super::failure::Failure;
use super::go::Go;
use super::race::Race;
use super::report::report;
use super::tally::Tally;
use crate::history::History;
use crate::scenario::Scenario;
use crate::subject::Subject;

/// Runs one script, and returns its history for further assertions.
#[track_caller]
pub fn script(subject: &Subject, name: &str, scenario: &Scenario, script: &[Go]) -> History {
    let mut tally = Tally::default();
    let mut history = History::default();
    let outcome = Race::new(subject, scenario).run(script);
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
    Tally::default().judge(subject, Race::new(subject, scenario).run(script))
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
    let race = Race::new(subject, scenario);
    tally.next_scenario();
    scripts.into_iter().try_for_each(|script| tally.judge(subject, race.run(&script)).map(drop))
}
