//! `cargo xtask test`.

use anyhow::Result;

use crate::models::{self, Search};
use crate::package;
use crate::platform::Platform;
use crate::workspace::{MODEL_FLAG, PROGRAMS, Workspace, stage};

#[derive(clap::Args)]
pub struct Args {
    /// Only the crates whose names contain this
    #[arg(value_name = "CRATE")]
    filter: Option<String>,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    platform: Platform,
    /// Run only a real Prometheus server, scraping prometheus-snapshot's example under load
    #[arg(long, conflicts_with = "Platform")]
    prometheus: bool,
    /// Run only cargo-semver-checks, against the last release
    #[arg(long, conflicts_with_all = ["Platform", "prometheus"])]
    semver: bool,
}

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    if args.prometheus {
        return crate::prometheus::run(workspace);
    }
    let crates = workspace.crates(args.filter.as_deref())?;
    if args.semver {
        return crate::semver::run(workspace, &crates);
    }
    let tests = |packages| args.search.configure(workspace.cargo("test", packages));
    if args.platform.is_chosen() {
        let checks = args.platform.configure(&workspace.shell, tests(&crates))?;
        let checks = checks.args(["--test", "checks", "--no-fail-fast"]);
        return stage("real-thread tests", || checks.run());
    }

    let mut packages = crates.clone();
    if args.filter.is_none() {
        packages.extend(PROGRAMS.map(str::to_owned));
    }
    let clippy =
        || workspace.cargo("clippy", &packages).args(["--all-targets", "--", "--deny=warnings"]);
    stage("rustfmt", || workspace.cargo("fmt", &packages).arg("--check").run())?;
    stage("type check and clippy", || clippy().run())?;
    stage("clippy, model build", || clippy().arg(MODEL_FLAG).run())?;
    let docs = |packages| {
        workspace.cargo("doc", packages).env("RUSTDOCFLAGS", "--deny warnings").arg("--no-deps")
    };
    stage("rustdoc", || docs(&packages).arg("--all-features").run())?;
    // Its tests turn its feature on, so all other stages but the packaging check have that.
    let optional = ["prometheus-snapshot".to_owned()];
    if crates.contains(&optional[0]) {
        stage("clippy and rustdoc, without features", || {
            workspace.cargo("clippy", &optional).args(["--", "--deny=warnings"]).run()?;
            docs(&optional).run()
        })?;
    }
    stage("tests", || tests(&packages).run())?;
    let filter = args.filter.clone();
    if !workspace.algorithms(filter.as_deref())?.is_empty() {
        package::run(workspace, &package::Args { filter: filter.clone() })?;
    }
    models::run(workspace, &models::Args { filter, search: args.search, only: None })
}
