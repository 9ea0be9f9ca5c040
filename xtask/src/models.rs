//! `cargo xtask model-check`.

use anyhow::{Result, ensure};
use xshell::Cmd;

use crate::workspace::{Workspace, stage};
use crate::{isolate, table};

#[derive(clap::Args)]
pub struct Args {
    /// Only the crates whose names contain this
    #[arg(value_name = "CRATE")]
    pub filter: Option<String>,
    #[command(flatten)]
    pub search: Search,
    /// Only the tests whose names contain this, such as `tuned_u64::loom`
    #[arg(long, value_name = "TEST")]
    pub only: Option<String>,
}

/// How far, and where, the tests search.
#[derive(clap::Args, Clone, Copy)]
pub struct Search {
    /// Allow one more preemption and make ten times the random runs; this may take an hour
    #[arg(long)]
    deep: bool,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Search {
    pub fn configure(self, cargo: Cmd<'_>) -> Cmd<'_> {
        let cargo = cargo.env("SNAPSHOT_SEED", self.seed.to_string());
        if self.deep { cargo.env("SNAPSHOT_DEEP", "1") } else { cargo.env_remove("SNAPSHOT_DEEP") }
    }
}

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let crates = workspace.crates(args.filter.as_deref())?;
    let (result, rows) = collect(workspace, &crates, "model", |cargo| {
        stage("model checks", || args.search.configure(cargo).args(&args.only).run())
    })?;
    let header = ["crate", "algorithm", "model", "threads", "bound", "executions", "verdict"];
    table::print(&header, &rows);
    let executions: u64 = rows.iter().filter_map(|row| row[5].parse::<u64>().ok()).sum();
    let failed = rows.iter().filter(|row| row[6] != "pass").count();
    println!("\n{} models, {executions} executions, {failed} failed", rows.len());
    // A test can also fail on an assertion of its own, which has no row.
    ensure!(result.is_ok(), "the model checks failed: see the output above the table");
    Ok(())
}

/// The fields of each line of one of the tests' tables.
pub type Rows = Vec<Vec<String>>;

/// Has `run` run the model tests, and gathers the rows that they reported for `table`.
pub fn collect(
    workspace: &Workspace,
    crates: &[String],
    table: &str,
    run: impl FnOnce(Cmd<'_>) -> Result<()>,
) -> Result<(Result<()>, Rows)> {
    let folder = workspace.shell.create_temp_dir()?;
    let report = folder.path().join("report.tsv");
    workspace.shell.write_file(&report, "")?;
    let cargo = workspace.cargo_model("test", crates)?.env("SNAPSHOT_REPORT", &report);
    let cargo = cargo.arg("--config").arg(isolate::config()?);
    let result = run(cargo.args(["--test", "models", "--no-fail-fast", "--"]));

    let report = workspace.shell.read_file(&report)?;
    ensure!(result.is_err() || !report.is_empty(), "no test that matches the filter ran a model");
    let lines = report.lines().filter_map(|line| line.strip_prefix(table)?.strip_prefix('\t'));
    let mut rows: Rows = lines.map(|line| line.split('\t').map(str::to_owned).collect()).collect();
    rows.sort_by(|a, b| a[..3].cmp(&b[..3]));
    Ok((result, rows))
}
