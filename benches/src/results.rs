//! What was measured, and the ratios between subjects.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};

use crate::host::Disturbed;
use crate::subject::Role;
use crate::work::Work;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Metric {
    #[serde(rename = "ns")]
    Nanos,
    #[serde(rename = "bytes_per_cell")]
    BytesPerCell,
    #[serde(rename = "writes_per_second")]
    Writes,
    #[serde(rename = "scans_per_second")]
    Scans,
    #[serde(rename = "write_p50_ns")]
    P50,
    #[serde(rename = "write_p99_ns")]
    P99,
    #[serde(rename = "write_p999_ns")]
    P999,
    #[serde(rename = "write_max_ns")]
    Max,
}

impl Metric {
    pub fn title(self) -> &'static str {
        match self {
            Self::Nanos => "ns",
            Self::BytesPerCell => "bytes per cell",
            Self::Writes => "writes/s",
            Self::Scans => "scans/s",
            Self::P50 => "p50 ns",
            Self::P99 => "p99 ns",
            Self::P999 => "p99.9 ns",
            Self::Max => "max ns",
        }
    }

    /// The figure turned so that less is better: a rate becomes the nanoseconds between events.
    pub fn cost(self, figure: f64) -> f64 {
        if matches!(self, Self::Writes | Self::Scans) { 1e9 / figure } else { figure }
    }
}

/// One figure from one round.
pub type Sample = (Metric, f64);

#[derive(Default, Serialize)]
pub struct Results {
    pub processor: String,
    pub cores: usize,
    pub seconds: u64,
    pub disturbed: Disturbed,
    pub groups: Vec<Group>,
}

impl Results {
    /// The rows of one work, kind of value and size.
    pub fn group(&self, work: Work, value: &str, cells: usize) -> Option<&Group> {
        self.groups.iter().find(|g| (g.work, g.value, g.cells) == (work, value, cells))
    }
}

/// Subjects that ran the same work in turn.
#[derive(Serialize)]
pub struct Group {
    #[serde(serialize_with = "work_name")]
    pub work: Work,
    pub value: &'static str,
    pub cells: usize,
    pub writers: usize,
    pub rows: Vec<Row>,
}

fn work_name<S: Serializer>(work: &Work, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(work.name())
}

impl Group {
    pub fn name(&self) -> String {
        format!("{}/{}/m={}/", self.work.name(), self.value, self.cells)
    }

    pub fn row(&self, subject: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.subject == subject)
    }

    /// The subject in `role` with the lowest median cost.
    pub fn best(&self, role: Role, metric: Metric) -> Option<&Row> {
        let cost = |row: &Row| Spread::of(row.costs(metric)).median;
        self.rows.iter().filter(|row| row.role == role).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }
}

#[derive(Serialize)]
pub struct Row {
    pub subject: &'static str,
    pub role: Role,
    /// Each metric's figure in each round.
    pub rounds: BTreeMap<Metric, Vec<f64>>,
}

impl Row {
    pub fn new(subject: &'static str, role: Role) -> Self {
        Self { subject, role, rounds: BTreeMap::new() }
    }

    pub fn record(&mut self, samples: Vec<Sample>) {
        for (metric, figure) in samples {
            self.rounds.entry(metric).or_default().push(figure);
        }
    }

    pub fn spread(&self, metric: Metric) -> Spread {
        Spread::of(self.rounds[&metric].iter().copied())
    }

    pub fn costs(&self, metric: Metric) -> impl Iterator<Item = f64> {
        self.rounds[&metric].iter().map(move |&figure| metric.cost(figure))
    }
}

/// The median of some rounds, and their range.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    pub median: f64,
    pub least: f64,
    pub most: f64,
}

impl Spread {
    pub fn of(figures: impl Iterator<Item = f64>) -> Self {
        let mut figures: Vec<f64> = figures.collect();
        figures.sort_by(f64::total_cmp);
        let last = figures.len() - 1;
        Self { median: figures[figures.len() / 2], least: figures[0], most: figures[last] }
    }

    /// Divides round by round, so that what slowed both in one round cancels.
    pub fn ratio(above: impl Iterator<Item = f64>, below: impl Iterator<Item = f64>) -> Self {
        Self::of(above.zip(below).map(|(above, below)| above / below))
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} to {})", short(self.median), short(self.least), short(self.most))
    }
}

/// Three significant digits, with k, M or G for the large.
pub fn short(figure: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, unit) = units.into_iter().find(|unit| figure >= unit.0).unwrap_or((1.0, ""));
    match figure / scale {
        f64::INFINITY => "∞".to_owned(),
        0.0 => "0".to_owned(),
        scaled @ 99.95.. => format!("{scaled:.0}{unit}"),
        scaled @ 9.995.. => format!("{scaled:.1}{unit}"),
        scaled @ 0.1.. => format!("{scaled:.2}{unit}"),
        scaled @ 0.001.. => format!("{scaled:.4}"),
        scaled => format!("{scaled:.1e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_cancels_drift() {
        let ratio = Spread::ratio([2.0, 30.0, 8.0].into_iter(), [1.0, 10.0, 2.0].into_iter());
        assert_eq!(ratio, Spread { median: 3.0, least: 2.0, most: 4.0 });
    }

    #[test]
    fn figures_are_short() {
        let figures = [0.0, 0.004_26, 1.234, 99.96, 12_345.0, 6.5e6, f64::INFINITY];
        assert_eq!(figures.map(short), ["0", "0.0043", "1.23", "100", "12.3k", "6.50M", "∞"]);
    }
}
