//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::results::Group;

/// Times every snapshot beside its peers. Use it through `cargo xtask bench`.
#[derive(clap::Parser)]
pub struct Args {
    /// Only the rows whose names contain all of these
    pub filter: Vec<String>,
    /// Every marker at every size with both kinds of value, for longer
    #[arg(long)]
    pub full: bool,
    /// Run each row once, briefly and at the smallest size
    #[arg(long, conflicts_with = "full")]
    pub once: bool,
    /// The number of cores to load
    #[arg(long)]
    pub threads: Option<NonZeroUsize>,
    /// The counted steps, as tab-separated rows
    #[arg(long)]
    pub steps: Option<PathBuf>,
    /// The folder for the results
    #[arg(long)]
    pub out: PathBuf,
}

impl Args {
    /// Whether the filter names this row.
    pub fn names(&self, group: &Group, subject: &str) -> bool {
        let name = format!("{} {subject}", group.name());
        self.filter.iter().all(|word| name.contains(word.as_str()))
    }
}
