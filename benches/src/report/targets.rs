//! The speed targets: each is a ratio between two rows of one run.

use serde::Serialize;

use super::markdown;
use crate::jobs;
use crate::jobs::job::Goal::{self, AtMost, Beats};
use crate::results::{Group, Metric, Results, Row, Spread};
use crate::subjects::{
    ADAPTIVE, ARC_SWAP, BARE, CSNAP, FUNCTION, LEFT_RIGHT, MAXARRAY, MUTEX, PARTIAL, RW_LOCK,
    SEQLOCK, SINGLE,
};
use crate::work::{Read, SIZES, Work, Write};

const STORE: Work = Work::Write(Write::Store);
const ADD: Work = Work::Write(Write::Add);
const SCAN: Work = Work::Read(Read::Scan);
const FEW: Work = Work::Read(Read::Few);
const LARGEST: Work = Work::Read(Read::Largest);
const TOUCH: Work = Work::Read(Read::Touch);

/// One row's figure.
#[derive(Clone, Copy)]
struct Figure {
    subject: &'static str,
    work: Work,
    value: &'static str,
    cells: usize,
    metric: Metric,
}

impl Figure {
    fn row(self, results: &Results) -> Option<&Row> {
        results.group(self.work, self.value, self.cells)?.row(self.subject)
    }

    fn costs(self, results: &Results) -> Option<impl Iterator<Item = f64>> {
        Some(self.row(results)?.costs(self.metric))
    }

    fn is_in(self, group: &Group) -> bool {
        (self.work, self.value, self.cells) == (group.work, group.value, group.cells)
    }

    fn name(self) -> String {
        let (work, metric) = (self.work.name(), self.metric.title());
        format!("{work}, {}, m = {}, {metric}", self.value, self.cells)
    }
}

struct Target {
    ours: Figure,
    other: Figure,
    goal: Goal,
}

fn targets() -> Vec<Target> {
    let time =
        |subject, work, cells| Figure { subject, work, value: "u64", cells, metric: Metric::Nanos };
    let against =
        |ours: Figure, subject, goal| Target { ours, other: Figure { subject, ..ours }, goal };
    let locks = |ours, goal| [against(ours, MUTEX, goal), against(ours, RW_LOCK, goal)];
    let contended = |work, metric| Figure { metric, ..time(SINGLE, work, 16_384) };
    let mut all = Vec::new();

    for work in [STORE, ADD] {
        all.push(against(time(SINGLE, work, 1024), BARE, AtMost(2.0)));
        all.extend(locks(time(SINGLE, work, 1024), Beats(1.0)));
    }
    all.push(against(time(SINGLE, SCAN, 16_384), BARE, AtMost(0.8)));
    all.push(against(time(SINGLE, SCAN, 16_384), MUTEX, AtMost(1.5)));
    all.push(against(time(SINGLE, Work::ScanAfterWrites, 16_384), BARE, AtMost(1.3)));
    all.push(against(contended(Work::Paced, Metric::P99), BARE, AtMost(3.0)));
    all.extend(locks(contended(Work::Busy, Metric::Writes), Beats(1.0)));
    all.push(against(contended(Work::Busy, Metric::Writes), LEFT_RIGHT, Beats(10.0)));
    all.push(against(contended(Work::Busy, Metric::Scans), SEQLOCK, Beats(50.0)));
    all.push(against(Figure { value: "Arc", ..time(SINGLE, STORE, 1024) }, MUTEX, AtMost(1.5)));
    all.push(against(time(CSNAP, STORE, 1024), BARE, AtMost(1.3)));
    all.push(against(time(CSNAP, SCAN, 16_384), BARE, AtMost(5.0)));

    all.push(against(time(ADAPTIVE, ADD, 1024), BARE, AtMost(2.0)));
    all.push(against(time(ADAPTIVE, FEW, 1024), MUTEX, AtMost(5.0)));
    all.push(against(time(ADAPTIVE, SCAN, 16_384), BARE, AtMost(10.0)));
    let ours = time(ADAPTIVE, FEW, 262_144);
    all.push(Target { ours, other: time(MUTEX, SCAN, 262_144), goal: Beats(30.0) });
    // "The same", give or take the noise between two groups.
    let ours = time(ADAPTIVE, TOUCH, 262_144);
    all.push(Target { ours, other: time(ADAPTIVE, TOUCH, 64), goal: AtMost(1.1) });

    all.push(against(time(PARTIAL, STORE, 1024), BARE, AtMost(3.0)));
    for cells in SIZES {
        all.push(against(time(PARTIAL, FEW, cells), MUTEX, AtMost(2.0)));
    }
    let ours = Figure { metric: Metric::Writes, ..time(PARTIAL, Work::Apart, 1024) };
    all.push(Target { ours, other: time(PARTIAL, STORE, 1024), goal: AtMost(1.5) });

    for cells in SIZES {
        all.push(against(time(MAXARRAY, SCAN, cells), ARC_SWAP, AtMost(1.2)));
    }
    // A pass over a view, which for arc-swap is a slice.
    for cells in [1024, 16_384] {
        all.push(against(time(MAXARRAY, LARGEST, cells), ARC_SWAP, AtMost(3.0)));
    }
    all.push(against(time(MAXARRAY, STORE, 16_384), ARC_SWAP, Beats(1.0)));

    let ours = time(FUNCTION, LARGEST, 64);
    all.push(Target { ours, other: time(BARE, TOUCH, 64), goal: AtMost(3.0) });
    all.push(against(ours, RW_LOCK, Beats(5.0)));

    for job in jobs::all() {
        let work = Work::Job(job.name, job.description);
        for target in job.targets {
            let (value, metric) = (job.value, target.metric);
            let ours = Figure { value, metric, ..time(target.ours, work, job.cells) };
            all.push(against(ours, target.other, target.goal));
        }
    }
    all
}

/// Whether some target rests on this group, which then gets more rounds.
pub fn judge(group: &Group) -> bool {
    targets().iter().any(|target| target.ours.is_in(group) || target.other.is_in(group))
}

/// Whether this group holds the other half of a target of a structure that the filter names.
pub fn need(group: &Group, filter: &[String]) -> bool {
    let named = |target: &Target| filter.iter().all(|word| target.ours.subject.contains(word));
    targets().iter().any(|target| named(target) && target.other.is_in(group))
}

/// The rows that a target rests on, and that these results lack.
#[cfg(test)]
pub fn absent(results: &Results) -> Vec<String> {
    let figures = targets().into_iter().flat_map(|target| [target.ours, target.other]);
    let absent = figures.filter(|figure| figure.row(results).is_none());
    absent.map(|figure| format!("{}: {}", figure.subject, figure.name())).collect()
}

#[derive(Serialize)]
pub struct Verdict {
    subject: &'static str,
    work: String,
    target: String,
    ratio: Spread,
    met: bool,
}

/// Judges, by its median, each target whose two rows were run.
pub fn verdicts(results: &Results) -> Vec<Verdict> {
    let verdict = |Target { ours, other, goal }| {
        let (our_costs, other_costs) = (ours.costs(results)?, other.costs(results)?);
        let mut base = other.subject.to_owned();
        if (other.work, other.cells) != (ours.work, ours.cells) {
            let owner = if other.subject == ours.subject { "its own" } else { other.subject };
            base = format!("{owner} {}, m = {}", other.work.name(), other.cells);
        }
        let (target, ratio, met) = match goal {
            AtMost(most) => {
                let ratio = Spread::ratio(our_costs, other_costs);
                (format!("≤ {most}× the cost of {base}"), ratio, ratio.median <= most)
            }
            Beats(least) => {
                let ratio = Spread::ratio(other_costs, our_costs);
                (format!("≥ {least}× better than {base}"), ratio, ratio.median >= least)
            }
        };
        Some(Verdict { subject: ours.subject, work: ours.name(), target, ratio, met })
    };
    targets().into_iter().filter_map(verdict).collect()
}

pub fn table(verdicts: &[Verdict], processor: &str) -> String {
    let header = ["structure", "work", "target", "measured", "verdict"].map(str::to_owned).to_vec();
    let line = |Verdict { subject, work, target, ratio, met }: &Verdict| {
        let verdict = if *met { "met" } else { "MISSED" };
        [*subject, work, target, &ratio.to_string(), verdict].map(str::to_owned).to_vec()
    };
    let table = markdown([header].into_iter().chain(verdicts.iter().map(line)).collect());
    let met = verdicts.iter().filter(|verdict| verdict.met).count();
    let (missed, skipped) = (verdicts.len() - met, targets().len() - verdicts.len());
    format!(
        "# Targets\n\nOn {processor}. The ratios can differ several times over on another.\n\n\
         {table}{met} met, {missed} missed, {skipped} not run.\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::Role;

    #[test]
    fn a_rate_is_judged_the_right_way_up() {
        let row = |subject, writes| Row {
            subject,
            role: Role::Peer,
            rounds: [(Metric::Writes, vec![writes]), (Metric::Scans, vec![1.0])].into(),
        };
        let rows = vec![row(SINGLE, 8.0), row(MUTEX, 4.0), row(RW_LOCK, 16.0)];
        let group = Group { work: Work::Busy, value: "u64", cells: 16_384, writers: 1, rows };
        let verdicts = verdicts(&Results { groups: vec![group], ..Results::default() });
        let judged: Vec<_> = verdicts.iter().map(|v| (v.ratio.median, v.met)).collect();
        assert_eq!(judged, [(2.0, true), (0.5, false)]);
    }
}
