//! The rows that `cargo xtask` turns into tables, and the text of a failure.

use std::fmt::{self, Write as _};
use std::fs::OpenOptions;
use std::io::Write as _;
use std::{env, thread};

use super::tally::Tally;
use crate::history::History;
use crate::settings::{deep, seed};
use crate::subject::Subject;

/// Why a model did not pass.
#[derive(Debug)]
pub struct Failure {
    /// The reason.
    pub why: String,
    /// The finished operations of the failing execution.
    pub history: History,
    pub(super) schedule: Vec<(usize, u64)>,
    pub(super) executions: u64,
}

impl Failure {
    /// A failure of the search as a whole.
    pub(super) fn new(why: impl Into<String>, executions: u64) -> Self {
        Self { why: why.into(), history: History::default(), schedule: Vec::new(), executions }
    }

    /// The failing schedule as a script.
    pub fn script(&self) -> Vec<super::Go> {
        self.schedule.iter().map(|&(thread, steps)| super::Go::Steps(thread, steps)).collect()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.why)?;
        if !self.schedule.is_empty() {
            writeln!(f, "{}schedule: {:?}", self.history, self.script())?;
        }
        write!(f, "replay: cargo xtask model-check {} --seed {}", package(), seed())?;
        if let Some(test) = thread::current().name().filter(|&name| name != "main") {
            write!(f, " --only {test}")?;
        }
        f.write_str(if deep() { " --deep" } else { "" })
    }
}

fn package() -> String {
    env::var("CARGO_PKG_NAME").unwrap_or_default()
}

/// Adds a row for `result` to the table, and panics if it is a failure.
#[track_caller]
pub fn report(
    subject: &Subject,
    model: &str,
    threads: impl fmt::Display,
    bound: impl fmt::Display,
    result: Result<Tally, Failure>,
) -> Tally {
    let (executions, verdict) = match &result {
        Ok(tally) => (tally.executions, "pass"),
        Err(failure) => (failure.executions, "FAIL"),
    };
    row("model", subject, &[&model, &threads, &bound, &executions, &verdict]);
    match result {
        Ok(tally) => tally,
        Err(failure) => panic!("{subject:?}, {model}: {failure}"),
    }
}

/// Appends a line of tab-separated fields to the file that xtask named, or else prints it.
pub(super) fn row(table: &str, subject: &Subject, fields: &[&dyn fmt::Display]) {
    let mut line = format!("{table}\t{}\t{}", package(), subject.name);
    for field in fields {
        write!(line, "\t{field}").expect("a string takes any text");
    }
    line.push('\n');
    match env::var_os("SNAPSHOT_REPORT") {
        Some(path) => {
            let file = OpenOptions::new().create(true).append(true).open(path);
            file.and_then(|mut file| file.write_all(line.as_bytes()))
                .expect("the report is writable");
        }
        None => print!("{line}"),
    }
}
