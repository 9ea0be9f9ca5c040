//! Runs each benchmark once, only to see that it works.

use std::fs;
use std::process::{Command, Output};

fn run(args: &[&str]) -> (Output, String) {
    let out = tempfile::tempdir().unwrap();
    let mut harness = Command::new(env!("CARGO_BIN_EXE_benches"));
    let output = harness.arg("--once").arg("--out").arg(out.path()).args(args).output().unwrap();
    (output, fs::read_to_string(out.path().join("report.md")).unwrap_or_default())
}

#[test]
fn every_benchmark_runs() {
    let (output, report) = run(&["--threads", "3"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for part in ["## store/u64/m=64/", "## all-cores/Arc/m=64/", "BoundedFlags", "# Targets"] {
        assert!(report.contains(part), "the report has no `{part}`");
    }
}

#[test]
fn a_filter_that_matches_nothing_is_an_error() {
    let (output, _) = run(&["no-such-row"]);
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("no row matches `no-such-row`"));
}
