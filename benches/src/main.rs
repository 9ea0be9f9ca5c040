//! The benchmark harness behind `cargo xtask bench`.
//!
//! It runs each [`Work`](work::Work) on each [`Subject`](subject::Subject), and writes a report,
//! JSON and charts to a folder.

#[path = "../../crates/testkit/src/alloc.rs"]
#[expect(dead_code, reason = "the harness only counts")]
mod alloc;
mod host;
mod plan;
mod quiet;
mod report;
mod results;
mod stall;
mod subject;
mod subjects;
mod threaded;
mod work;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// Times every snapshot beside its peers. Use it through `cargo xtask bench`.
#[derive(Parser)]
struct Args {
    /// Only the rows whose names contain all of these
    filter: Vec<String>,
    /// Every marker at every size with both kinds of value, for longer
    #[arg(long)]
    full: bool,
    /// Run each row once, briefly and at the smallest size
    #[arg(long, conflicts_with = "full")]
    once: bool,
    /// The number of cores to load
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    /// The counted steps, as tab-separated rows
    #[arg(long)]
    steps: Option<PathBuf>,
    /// The folder for the results
    #[arg(long)]
    out: PathBuf,
}

fn main() -> Result<()> {
    let args = Args::parse();
    fs::create_dir_all(&args.out)?;
    let steps = args.steps.as_ref().map(fs::read_to_string).transpose()?;
    let results = plan::run(&args)?;
    report::write(&results, steps.as_deref().unwrap_or_default(), &args.out)
}
