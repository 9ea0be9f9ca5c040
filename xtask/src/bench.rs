//! `cargo xtask bench`.

use std::num::NonZeroUsize;

use anyhow::Result;

use crate::models;
use crate::workspace::{Workspace, stage};

#[derive(clap::Args)]
pub struct Args {
    /// Only the rows whose names contain all of these, with the peers beside them. A row is named
    /// like `busy/u64/m=1024/ single-scanner Rt`
    filter: Vec<String>,
    /// Run every marker at every size with both kinds of value, for longer; this takes an hour
    #[arg(long)]
    full: bool,
    /// The number of cores to load [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let out = workspace.target.join("bench");
    workspace.shell.remove_path(&out)?;
    let cargo = workspace.cargo("run", &["benches".to_owned()]).arg("--release");
    let mut harness = cargo.args(["--", "--out"]).arg(&out).args(&args.filter);
    harness = harness.args(args.full.then_some("--full"));
    harness = harness.args(args.threads.map(|threads| format!("--threads={threads}")));

    // Steps are counted per crate, so a filter that names anything else leaves them out.
    let crates = match &args.filter[..] {
        [] => workspace.algorithms(None)?,
        [name] => workspace.algorithms(Some(name)).unwrap_or_default(),
        _ => Vec::new(),
    };
    if !crates.is_empty() {
        let steps = out.join("steps.tsv");
        workspace.shell.write_file(&steps, count_steps(workspace, &crates)?)?;
        harness = harness.arg("--steps").arg(steps);
    }

    stage("timing", || harness.run())?;
    print!("\n{}", workspace.shell.read_file(out.join("report.md"))?);
    eprintln!("The report, JSON and charts are in {}", out.display());
    Ok(())
}

fn count_steps(workspace: &Workspace, crates: &[String]) -> Result<String> {
    let (result, rows) = models::collect(workspace, crates, "steps", |cargo| {
        // One kind of value per algorithm is enough.
        let tests = ["::steps", "--skip", "_arc", "--skip", "_identity"];
        let cargo = cargo.env("SNAPSHOT_ALL_SIZES", "1").args(tests);
        stage("counting steps", || cargo.run())
    })?;
    result?;
    Ok(rows.iter().map(|row| row.join("\t") + "\n").collect())
}
