//! `cargo xtask`: the tests, the model checks and the benchmarks.

mod bench;
mod isolate;
mod misuse;
mod models;
mod mutants;
mod package;
mod platform;
mod prometheus;
mod scratch;
mod semver;
mod table;
mod test;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

use crate::workspace::Workspace;

/// Runs the project's tests, model checks and benchmarks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run rustfmt, clippy, rustdoc, the tests, the packaging check and the quick model checks
    Test(test::Args),
    /// Check linearizability and wait-freedom under loom and shuttle
    ModelCheck(models::Args),
    /// Time every structure beside its peers, count its steps, and judge the speed targets
    Bench(bench::Args),
    /// Package the crates, and run a program that uses each alone from outside the checkout
    Package(package::Args),
    /// Apply each wrong version in xtask/mutants to a copy, and see that the quick checks catch it
    Mutants(mutants::Args),
}

fn main() -> ExitCode {
    let for_cargo = isolate::run_for_cargo().or_else(workspace::compile_for_models);
    match for_cargo.unwrap_or_else(|| run(Task::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(task: Task) -> anyhow::Result<()> {
    let workspace = Workspace::open()?;
    match task {
        Task::Test(args) => test::run(&workspace, &args),
        Task::ModelCheck(args) => models::run(&workspace, &args),
        Task::Bench(args) => bench::run(&workspace, &args),
        Task::Package(args) => package::run(&workspace, &args),
        Task::Mutants(args) => mutants::run(&workspace, &args),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_commands_are_still_understood() {
        for line in [
            "test prims --deep --seed 2 --valgrind",
            "model-check prims --deep --seed 2 --only loom",
            "bench busy u64 --full --threads 2",
            "package partial",
            "test --sanitizer thread --target i686-unknown-linux-gnu",
            "test --cpu Nehalem",
            "test --prometheus",
            "mutants prims counter --deep --seed 2 --timeout 60",
        ] {
            assert!(
                Task::try_parse_from(["xtask"].into_iter().chain(line.split(' '))).is_ok(),
                "{line}"
            );
        }
    }
}
