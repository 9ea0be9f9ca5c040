//! `cargo xtask test`.

use anyhow::Result;

use crate::models::{self, Search};
use crate::package;
use crate::workspace::{MODEL_FLAG, Workspace, stage};

#[derive(clap::Args)]
pub struct Args {
    /// Only the crates whose names contain this
    #[arg(value_name = "CRATE")]
    filter: Option<String>,
    #[command(flatten)]
    search: Search,
    /// Run only the real-thread tests, under valgrind's memcheck
    #[arg(long)]
    valgrind: bool,
}

const VALGRIND: &str = "target.'cfg(all())'.runner = 'valgrind --quiet --error-exitcode=1 \
    --fair-sched=yes --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite'";

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let crates = workspace.crates(args.filter.as_deref())?;
    let tests = |packages| args.search.configure(workspace.cargo("test", packages));
    if args.valgrind {
        let checks = tests(&crates).args(["--config", VALGRIND, "--test", "checks"]);
        return stage("valgrind", || checks.env("SNAPSHOT_VALGRIND", "1").run());
    }

    let mut packages = crates.clone();
    if args.filter.is_none() {
        packages.extend(["acceptance", "benches", "xtask"].map(str::to_owned));
    }
    let clippy =
        || workspace.cargo("clippy", &packages).args(["--all-targets", "--", "--deny=warnings"]);
    stage("rustfmt", || workspace.cargo("fmt", &packages).arg("--check").run())?;
    stage("type check and clippy", || clippy().run())?;
    stage("clippy, model build", || clippy().arg(MODEL_FLAG).run())?;
    let docs = workspace.cargo("doc", &packages).env("RUSTDOCFLAGS", "--deny warnings");
    stage("rustdoc", || docs.arg("--no-deps").run())?;
    stage("tests", || tests(&packages).run())?;
    let filter = args.filter.clone();
    if !workspace.algorithms(filter.as_deref())?.is_empty() {
        package::run(workspace, &package::Args { filter: filter.clone() })?;
    }
    models::run(workspace, &models::Args { filter, search: args.search, only: None })
}
