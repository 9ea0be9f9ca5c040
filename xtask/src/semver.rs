//! `cargo xtask test --semver`: the public interface still has all that the last release had.

use anyhow::{Result, ensure};
use xshell::cmd;

use crate::workspace::{Workspace, stage};

/// Each release has all of the one before, so the last stands for them all.
const LAST_RELEASE: &str = "b2fc3ad";

pub fn run(workspace: &Workspace, crates: &[String]) -> Result<()> {
    let shell = &workspace.shell;
    ensure!(
        cmd!(shell, "cargo semver-checks --version").output().is_ok(),
        "cargo-semver-checks is missing: run `cargo install cargo-semver-checks --locked`"
    );
    ensure!(
        cmd!(shell, "git cat-file -e {LAST_RELEASE}").output().is_ok(),
        "this checkout lacks commit {LAST_RELEASE}: run `git fetch --unshallow`"
    );
    let published: Vec<_> = crates.iter().filter(|name| *name != "testkit").cloned().collect();
    ensure!(!published.is_empty(), "the filter matches no published crate");
    // Named here, so that no change of version number can excuse a break.
    let options = ["--baseline-rev", LAST_RELEASE, "--release-type", "minor"];
    stage("semver checks", || workspace.cargo("semver-checks", &published).args(options).run())
}
