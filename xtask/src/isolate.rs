//! Runs each test of a test program in a process of its own.
//!
//! loom maps and unmaps stacks for every execution. Threads of one process hold each other up at
//! that, which doubles the time of its searches. A test that aborts also takes no other with it.

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, ensure};

/// The first argument when cargo calls this program to run a test program.
const RUNNING: &str = "--run-each-test-alone";

/// The value of cargo's `--config` that has it run test programs through [`run_for_cargo`].
pub fn config() -> Result<String> {
    let xtask = env::current_exe()?;
    let xtask = xtask.to_str().context("xtask's path is not UTF-8")?;
    let quoted = xtask.replace('\\', r"\\").replace('"', r#"\""#);
    Ok(format!(r#"target."cfg(all())".runner = ["{quoted}", "{RUNNING}"]"#))
}

/// If cargo has called this program to run a test program, runs the tests that it selects.
pub fn run_for_cargo() -> Option<Result<()>> {
    let args: Vec<OsString> = env::args_os().skip(1).collect();
    match &args[..] {
        [flag, program, filters @ ..] if flag == RUNNING => Some(run_all(program, filters)),
        _ => None,
    }
}

fn run_all(program: &OsStr, filters: &[OsString]) -> Result<()> {
    let list = Command::new(program).args(["--list", "--format=terse"]).args(filters).output()?;
    ensure!(list.status.success(), "{}", String::from_utf8_lossy(&list.stderr));
    let list = String::from_utf8(list.stdout)?;
    let names = Mutex::new(list.lines().filter_map(|line| line.strip_suffix(": test")));
    let next = || names.lock().expect("nothing panics under the lock").next();
    let work = || std::iter::from_fn(next).filter(|name| !passes(program, name)).collect();

    let cores = thread::available_parallelism().map_or(1, usize::from);
    let failed: Vec<Vec<&str>> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().expect("a worker ends")).collect()
    });
    let failed = failed.concat();
    ensure!(failed.is_empty(), "these tests failed: {}", failed.join(", "));
    Ok(())
}

/// Runs one test, and prints all that it said if it fails.
fn passes(program: &OsStr, name: &str) -> bool {
    let failure = match Command::new(program).args(["--exact", name]).output() {
        Ok(output) if output.status.success() => None,
        Ok(output) => {
            let said = [output.stdout, output.stderr].concat();
            Some(format!("{}\n{}", output.status, String::from_utf8_lossy(&said)))
        }
        Err(error) => Some(error.to_string()),
    };
    match &failure {
        None => println!("test {name} ... ok"),
        Some(how) => println!("test {name} ... FAILED with {how}"),
    }
    failure.is_none()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_program_that_succeeds_passes() {
        let verdicts = ["true", "false", "no-such-program"].map(|name| passes(name.as_ref(), name));
        assert_eq!(verdicts, [true, false, false]);
        assert!(run_all("false".as_ref(), &[]).is_err());
    }
}
