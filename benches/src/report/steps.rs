//! The steps that the model build counted, as a table and a chart.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail};
use serde::Serialize;

use super::charts::{self, Line, Panel};
use super::markdown;

/// The shared steps of one operation of one algorithm, for one n.
#[derive(Serialize)]
pub struct Counted {
    package: String,
    algorithm: String,
    operation: String,
    n: usize,
    /// The mean, with one operation at a time.
    alone: u64,
    /// The mean under a random schedule.
    raced: u64,
    /// The most in either run.
    worst: u64,
    bound: u64,
}

pub fn parse(rows: &str) -> Result<Vec<Counted>> {
    let row = |line: &str| {
        let fields: Vec<&str> = line.split('\t').collect();
        let [package, algorithm, operation, n, alone, raced, worst, bound] = fields[..] else {
            bail!("`{line}` is no row of counted steps");
        };
        Ok(Counted {
            package: package.to_owned(),
            algorithm: algorithm.to_owned(),
            operation: operation.to_owned(),
            n: n.parse()?,
            alone: alone.parse()?,
            raced: raced.parse()?,
            worst: worst.parse()?,
            bound: bound.parse()?,
        })
    };
    rows.lines().map(row).collect()
}

pub fn table(counted: &[Counted]) -> String {
    if counted.is_empty() {
        return String::new();
    }
    let header = ["crate", "algorithm", "operation", "n", "alone", "raced", "worst", "bound"];
    let line = |c: &Counted| {
        let names = [&c.package, &c.algorithm, &c.operation].map(String::clone);
        let figures = [c.n as u64, c.alone, c.raced, c.worst, c.bound].map(|n| n.to_string());
        names.into_iter().chain(figures).collect()
    };
    let rows = [header.map(str::to_owned).to_vec()].into_iter().chain(counted.iter().map(line));
    format!(
        "# Counted\n\nShared steps per operation, which do not depend on the machine: the mean when \
         operations run one at\na time, the mean under a random schedule, the most in either, and \
         the documented bound.\n\n{}",
        markdown(rows.collect())
    )
}

/// One panel for each crate's write, and one for its read. Each bound is dashed.
#[expect(clippy::cast_precision_loss, reason = "only drawn")]
pub fn draw(counted: &[Counted], out: &Path) -> Result<()> {
    let mut panels: BTreeMap<_, Vec<Line>> = BTreeMap::new();
    for c in counted.iter().filter(|c| c.operation != "click") {
        let lines = panels.entry((&c.package, c.operation != "store", &c.operation)).or_default();
        let name = c.algorithm.split('<').next().unwrap_or_default();
        Line::extend(lines, name, false, c.n, c.worst as f64);
        Line::extend(lines, name, true, c.n, c.bound as f64);
    }
    let panel = |((package, _, operation), lines)| {
        let title = format!("{package}: {operation}");
        Panel { title, x: "n", y: "steps: most seen, and bound (dashed)", lines }
    };
    charts::draw(&out.join("steps.svg"), &panels.into_iter().map(panel).collect::<Vec<_>>())
}
