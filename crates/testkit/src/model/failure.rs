//! A model that did not pass, and how to replay it.

use std::{fmt, thread};

use super::go::Go;
use crate::history::History;
use crate::settings::{deep, package, seed};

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
    pub fn script(&self) -> Vec<Go> {
        self.schedule.iter().map(|&(thread, steps)| Go::Steps(thread, steps)).collect()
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
