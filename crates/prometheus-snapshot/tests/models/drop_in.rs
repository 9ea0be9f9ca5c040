//! The metrics in prometheus-client's `Registry` and `Family`. Each execution has a global set of
//! its own, and each model thread a scrape of its own.

use testkit::Op::{Scan, Store};
use testkit::model::Go::{Finish, Ops, Steps, Until};
use testkit::model::{self, Go};
use testkit::{Ret, Scenario, Subject, checks};

use crate::adapter;

testkit::suite!(model, whole_pages, adapter::drop_in(), shuttle frozen flat_out);
testkit::suite!(model, no_moment, adapter::drop_in_with_no_moment(), shuttle frozen flat_out);

/// These run outside any execution, and so on the process's global set. They are together, and here
/// and not among the checks, because no other test may use that set meanwhile.
#[test]
fn memory_and_deep_stalls() {
    if testkit::deep() {
        adapter::drop_in_and_warm().run(model::stalls);
    }
    adapter::drop_in().run(checks::memory);
}

#[test]
fn loom_series_come_and_go_during_a_scrape() {
    let subject = adapter::drop_in();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan]]);
    model::loom_on(&subject, "series come and go", &scenario.after(0, &[Store(0, 2)]), 1);
}

#[test]
fn loom_two_threads_make_one_series() {
    let subject = adapter::drop_in();
    let scenario = Scenario::new(&subject, 2, &[&[Store(0, 1)], &[Store(1, 5)]], &[&[Scan]]);
    model::loom_on(&subject, "two threads make one series", &scenario, 1);
}

#[test]
fn loom_a_page_with_no_moment_races_a_batch() {
    let subject = adapter::drop_in_with_no_moment();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan]]);
    model::loom_on(&subject, "a page with no moment", &scenario.after(0, &[Store(0, 5)]), 1);
}

/// Runs a script, and returns what each of a thread's scrapes showed in the only cell.
#[track_caller]
fn shown(subject: &Subject, name: &str, scenario: &Scenario, script: &[Go], to: usize) -> Vec<u64> {
    let history = model::script(subject, name, scenario, script);
    let cell = |ret: &Ret| match ret {
        Ret::View(cells) => cells[0],
        other => panic!("a scrape gave {other:?}"),
    };
    scenario.raced(&history, to).map(|event| cell(&event.ret)).collect()
}

#[test]
fn a_batch_fills_a_family_that_the_page_has_skipped() {
    let subject = adapter::drop_in();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan]]);
    let script = [Until(1, "passed the families"), Finish(0)];
    assert_eq!(shown(&subject, "a skipped family is filled", &scenario, &script, 1), [0, 1]);
}

#[test]
fn a_batch_makes_a_series_between_the_moment_and_the_listing() {
    let subject = adapter::drop_in();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan]]);
    let script = [Until(1, "came to the families"), Finish(0)];
    assert_eq!(shown(&subject, "a series is newer than the page", &scenario, &script, 1), [0, 1]);
}

/// The first series is gone by the listing, and a zero for the second would be a false reading.
#[test]
fn a_series_takes_the_cell_of_one_that_the_moment_has() {
    let subject = adapter::drop_in();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1), Store(0, 5)]], &[&[Scan]]);
    let applied = Until(0, "applied the batch");
    let script = [applied, Until(1, "came to the families"), applied, Finish(1)];
    let history = model::script(&subject, "a cell is reused in mid-page", &scenario, &script);
    let scrape = scenario.raced(&history, 1).next().unwrap();
    assert_eq!(scrape.ret, Ret::View(vec![1]));
    assert!(!scrape.cost.marks.contains(&"showed a brief series"));
}

/// Neither scraper stops while it has the readers' lock.
#[test]
fn a_scraper_stalls_in_mid_page_while_another_scrapes() {
    let subject = Subject { max_scanners: 2, ..adapter::drop_in() };
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan], &[Scan]]);
    let script = [Until(1, "came to the families"), Finish(0), Finish(2)];
    assert_eq!(shown(&subject, "a scraper is overtaken", &scenario, &script, 2), [1]);
}

#[test]
fn a_page_with_no_moment_has_the_batch_that_followed_the_last_page() {
    let subject = adapter::drop_in_with_no_moment();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan, Scan]]);
    let script = [Ops(1, 1), Finish(0)];
    assert_eq!(shown(&subject, "a batch between two pages", &scenario, &script, 1), [0, 1]);
}

#[test]
fn a_histogram_is_whole_whenever_a_batch_meets_a_page_with_no_moment() {
    let subject = adapter::drop_in_with_no_moment();
    let scenario = Scenario::new(&subject, 1, &[&[Store(0, 1)]], &[&[Scan]]);
    let alone = model::try_script(&subject, &scenario, &[Finish(1)]).unwrap();
    let steps = scenario.raced(&alone, 1).map(|event| event.cost.steps()).sum();
    let scripts = (1..steps).map(|step| vec![Steps(1, step), Finish(0)]);
    model::sweep(&subject, "a batch at each step of a page", &scenario, scripts);
}
