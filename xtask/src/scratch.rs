//! A copy of the checkout in which code can be broken and tested.
//!
//! It stays in `target/mutants` between runs, with a build folder of its own, so that a rebuild
//! costs only what a patch changes.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use xshell::Shell;

use crate::models::Search;
use crate::workspace::Workspace;

pub struct Scratch<'a> {
    original: &'a Workspace,
    copy: Workspace,
    search: Search,
    timeout: Duration,
    /// What the last test program printed.
    log: PathBuf,
    _lock: File,
}

/// Which of a crate's test programs to build.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Build {
    /// All of the build that ships.
    Checks,
    Models,
}

pub enum Outcome {
    /// This many tests ran.
    Passed(usize),
    /// What happened.
    Failed(String),
}

impl<'a> Scratch<'a> {
    pub fn open(original: &'a Workspace, search: Search, timeout: Duration) -> Result<Self> {
        let shell = Shell::new()?;
        let home = original.target.join("mutants");
        let (root, target) = (shell.create_dir(home.join("tree"))?, home.join("target"));
        let lock = File::create(home.join("lock"))?;
        lock.try_lock().with_context(|| format!("another run is using {}", home.display()))?;
        shell.change_dir(&root);
        shell.set_var("CARGO_TARGET_DIR", &target);
        shell.set_var("CARGO_INCREMENTAL", "1");
        let copy = Workspace { shell, root, target };
        Ok(Self { original, copy, search, timeout, log: home.join("log"), _lock: lock })
    }

    pub fn root(&self) -> &Path {
        &self.copy.root
    }

    /// Makes the copy equal to the checkout. Only the files that differ get a new date.
    pub fn reset(&self) -> Result<()> {
        let wanted = files(self.original)?;
        for extra in files(&self.copy)?.difference(&wanted) {
            self.copy.shell.remove_path(extra)?;
        }
        for file in wanted {
            let contents = self.original.shell.read_binary_file(&file)?;
            if !self.copy.shell.read_binary_file(&file).is_ok_and(|old| old == contents) {
                self.copy.shell.write_file(&file, contents)?;
            }
        }
        Ok(())
    }

    /// Runs the tests whose names contain one of `filters`, up to the first failure. Code that does
    /// not compile is an error, and no outcome.
    pub fn test(&self, package: &str, build: Build, filters: &[String]) -> Result<Outcome> {
        let mut passed = 0;
        for program in self.compile(package, build)? {
            match self.execute(package, &program, filters)? {
                Outcome::Passed(tests) => passed += tests,
                failed @ Outcome::Failed(_) => return Ok(failed),
            }
        }
        Ok(Outcome::Passed(passed))
    }

    fn compile(&self, package: &str, build: Build) -> Result<Vec<PathBuf>> {
        let packages = [package.to_owned()];
        let cargo = match build {
            Build::Checks => self.copy.cargo("test", &packages).arg("--tests"),
            Build::Models => self.copy.cargo_model("test", &packages)?.args(["--test", "models"]),
        };
        let output = cargo.args(["--no-run", "--color=never"]).ignore_status().output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "it does not compile\n{said}");
        let program = |line: &str| {
            let (_, path) = line.trim().strip_prefix("Executable ")?.split_once(" (")?;
            Some(self.copy.root.join(path.strip_suffix(')')?))
        };
        Ok(said.lines().filter_map(program).collect())
    }

    /// Not through cargo, which would leave a hung program running when it is stopped.
    fn execute(&self, package: &str, program: &Path, filters: &[String]) -> Result<Outcome> {
        let command = self.copy.shell.cmd(program).args(filters).env("CARGO_PKG_NAME", package);
        let log = File::create(&self.log)?;
        let mut child = Command::from(self.search.configure(command))
            .current_dir(self.copy.root.join("crates").join(package))
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()?;
        let start = Instant::now();
        let how = loop {
            thread::sleep(Duration::from_millis(100));
            let status = child.try_wait()?;
            let said = String::from_utf8_lossy(&fs::read(&self.log)?).into_owned();
            let ended = |with| {
                let lines = said.lines();
                lines.filter_map(move |line| line.strip_prefix("test ")?.strip_suffix(with))
            };
            match (ended(" ... FAILED").next(), status) {
                (Some(test), _) => break format!("{test} failed"),
                (None, Some(status)) if status.success() => {
                    return Ok(Outcome::Passed(ended(" ... ok").count()));
                }
                (None, Some(status)) => break format!("the tests ended with {status}"),
                (None, None) if start.elapsed() > self.timeout => {
                    break format!("the tests hung for {:?}", self.timeout);
                }
                (None, None) => {}
            }
        };
        child.kill()?;
        child.wait()?;
        Ok(Outcome::Failed(how))
    }
}

/// The paths of a workspace's files, from its root, without git's and the builds'.
fn files(workspace: &Workspace) -> Result<BTreeSet<PathBuf>> {
    let (mut found, mut paths) = (BTreeSet::new(), vec![workspace.root.clone()]);
    while let Some(path) = paths.pop() {
        if path == workspace.target
            || path.ends_with(".git")
            || path == workspace.root.join("target")
        {
            continue;
        }
        if path.is_dir() {
            paths.extend(workspace.shell.read_dir(&path)?);
        } else if path.is_file() {
            found.insert(path.strip_prefix(&workspace.root)?.to_owned());
        }
    }
    Ok(found)
}

/// Applies `patch` to the files under `root`.
pub fn git_apply(root: &Path, patch: &Path, options: &[&str]) -> Result<()> {
    let mut git = Command::new("git");
    git.arg("apply").args(options).arg(patch).current_dir(root);
    // Inside a larger repository git takes the paths from that one's root, and skips them silently.
    git.env("GIT_CEILING_DIRECTORIES", root.parent().unwrap_or(root));
    let output = git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").output();
    let output = output.context("git did not start")?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "it no longer applies\n{said}");
    Ok(())
}
