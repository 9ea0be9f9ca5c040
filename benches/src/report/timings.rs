//! The timed figures, as tables and charts.

use std::path::Path;

use anyhow::Result;

use super::charts::{self, Line, Panel};
use super::markdown;
use crate::host::Disturbed;
use crate::results::{Group, Metric, Results, Row, Spread, short};
use crate::subject::Role;
use crate::work::{Read, Work, Write};

pub fn tables(results: &Results) -> String {
    let Results { processor, cores, seconds, disturbed, groups } = results;
    let Disturbed { repeated, kept } = disturbed;
    let intro = format!(
        "# Timed\n\nOn {cores} cores of {processor}, in {seconds} s.\nEach figure is the median of \
         its rounds, with their range in brackets.\nA ratio compares costs round by round, so below 1 is better than \
         the bare array or the best peer.\nOf the rounds that the machine's host disturbed, \
         {repeated} were repeated and {kept} were kept.\n\n"
    );
    [intro].into_iter().chain(groups.iter().map(table)).collect()
}

fn table(group: &Group) -> String {
    let metrics: Vec<Metric> = group.rows[0].rounds.keys().copied().collect();
    let main = match group.work {
        Work::Paced => Metric::P99,
        Work::Stalled => Metric::Max,
        _ => metrics[0],
    };
    let bases = [Role::Limit, Role::Peer].map(|role| group.best(role, main));
    let bases: Vec<&Row> = bases.into_iter().flatten().collect();

    let titles = metrics.iter().map(|metric| metric.title().to_owned());
    let ratios = bases.iter().map(|base| format!("cost ({}) ÷ {}", main.title(), base.subject));
    let header = ["structure".to_owned()].into_iter().chain(titles).chain(ratios).collect();
    let line = |row: &Row| {
        let figures = metrics.iter().map(|&metric| match row.spread(metric) {
            spread if metric == main => spread.to_string(),
            spread => short(spread.median),
        });
        let ratio = |base: &&Row| Spread::ratio(row.costs(main), base.costs(main)).to_string();
        [row.subject.to_owned()].into_iter().chain(figures).chain(bases.iter().map(ratio)).collect()
    };
    let table = markdown([header].into_iter().chain(group.rows.iter().map(line)).collect());
    format!("## {}\n\n{}.\n\n{table}", group.name(), group.work.description())
}

/// Draws the default markers and the peers against the number of cells, with `u64` values.
pub fn draw(results: &Results, out: &Path) -> Result<()> {
    let panel = |(title, work, metric): (&str, Work, Metric)| {
        let mut lines: Vec<Line> = Vec::new();
        for group in results.groups.iter().filter(|g| g.work == work && g.value == "u64") {
            for row in group.rows.iter().filter(|row| row.role != Role::Paper) {
                let dashed = row.role != Role::Default;
                Line::extend(
                    &mut lines,
                    row.subject,
                    dashed,
                    group.cells,
                    row.spread(metric).median,
                );
            }
        }
        Panel { title: title.to_owned(), x: "cells", y: metric.title(), lines }
    };
    let quiet = [
        ("Store", Work::Write(Write::Store), Metric::Nanos),
        ("Scan of all cells", Work::Read(Read::Scan), Metric::Nanos),
        ("Read of 8 cells", Work::Read(Read::Few), Metric::Nanos),
        ("Read of the largest cell", Work::Read(Read::Largest), Metric::Nanos),
    ];
    let contended = [
        ("Busy: writes (higher is better)", Work::Busy, Metric::Writes),
        ("Busy: scans (higher is better)", Work::Busy, Metric::Scans),
        ("Paced: write latency", Work::Paced, Metric::P99),
        ("Stalled scanner: slowest write", Work::Stalled, Metric::Max),
    ];
    charts::draw(&out.join("quiet.svg"), &quiet.map(panel))?;
    charts::draw(&out.join("contended.svg"), &contended.map(panel))
}
