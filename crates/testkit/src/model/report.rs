//! The rows that `cargo xtask` turns into tables.

use std::env;
use std::fmt::{self, Write as _};
use std::fs::OpenOptions;
use std::io::Write as _;

use super::failure::Failure;
use super::tally::Tally;
use crate::settings::package;
use crate::subject::Subject;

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
