//! The benchmark harness behind `cargo xtask bench`.
//!
//! It runs each [`Work`](work::Work) on each [`Subject`](subject::Subject), and writes a report,
//! JSON and charts to a folder.

#[path = "../../crates/testkit/src/alloc.rs"]
#[expect(dead_code, reason = "the harness only counts")]
mod alloc;
mod args;
mod host;
mod jobs;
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

use anyhow::Result;
use clap::Parser;

fn main() -> Result<()> {
    let args = args::Args::parse();
    fs::create_dir_all(&args.out)?;
    let steps = args.steps.as_ref().map(fs::read_to_string).transpose()?;
    let results = plan::run(&args)?;
    report::write(&results, steps.as_deref().unwrap_or_default(), &args.out)
}
