//! `cargo xtask mutants`: the quick checks must catch each wrong version in `xtask/mutants/`.
//!
//! A wrong version is a file `CRATE/NAME.patch` there: a sentence on what is wrong, a line
//! `Caught by: checks FILTER` or `Caught by: models FILTER`, a blank line, and a `git diff -U1`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::models::Search;
use crate::scratch::{Build, Outcome, Scratch, git_apply};
use crate::table;
use crate::workspace::Workspace;

const FOLDER: &str = "xtask/mutants";

#[derive(clap::Args)]
pub struct Args {
    /// Only the patches whose `CRATE/NAME` contains one of these
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
    #[command(flatten)]
    search: Search,
    /// A test program that runs for longer than this has hung, which catches the mutant
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    timeout: u64,
}

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let mut mutants = Mutant::all(workspace)?;
    mutants.retain(|mutant| {
        args.filters.is_empty() || args.filters.iter().any(|filter| mutant.name.contains(filter))
    });
    ensure!(!mutants.is_empty(), "no patch in {FOLDER} matches the filter");
    let scratch = Scratch::open(workspace, args.search, Duration::from_secs(args.timeout))?;

    let (mut rows, mut missed) = (Vec::new(), 0);
    for of_crate in mutants.chunk_by(|a, b| a.package == b.package) {
        // All of these first, so that the crate is built without a patch only once.
        scratch.reset()?;
        let controls: Vec<_> =
            of_crate.iter().map(|mutant| mutant.control(&scratch, &mutant.aimed)).collect();
        for (mutant, control) in of_crate.iter().zip(controls) {
            let verdict = control.and_then(|()| mutant.hunt(&scratch));
            missed += usize::from(verdict.is_err());
            let verdict = verdict.unwrap_or_else(|why| format!("FAIL: {why:#}"));
            eprintln!("{}: {verdict}", mutant.name);
            rows.push(vec![mutant.name.clone(), verdict.lines().take(1).collect()]);
        }
    }
    table::print(&["mutant", "verdict"], &rows);
    println!("\n{} mutants, {} caught", rows.len(), rows.len() - missed);
    ensure!(missed == 0, "{missed} of the mutants were not caught");
    Ok(())
}

/// Some of a crate's tests: those of one build whose names contain a filter, or all of them.
#[derive(Debug, PartialEq)]
struct Tests {
    build: Build,
    filters: Vec<String>,
}

impl Tests {
    /// Those that a patch names.
    fn named_in(patch: &str) -> Result<Self> {
        let mut header = patch.lines().take_while(|line| !line.starts_with("diff "));
        let line = header.find_map(|line| line.strip_prefix("Caught by:")).unwrap_or_default();
        let mut words = line.split_whitespace();
        let build = match words.next() {
            Some("checks") => Build::Checks,
            Some("models") => Build::Models,
            _ => bail!("it has no line `Caught by: checks FILTER` or `Caught by: models FILTER`"),
        };
        Ok(Self { build, filters: words.map(str::to_owned).collect() })
    }
}

struct Mutant {
    /// `CRATE/NAME`.
    name: String,
    package: String,
    patch: PathBuf,
    /// The tests that should catch it.
    aimed: Tests,
}

impl Mutant {
    /// In the order of their names.
    fn all(workspace: &Workspace) -> Result<Vec<Self>> {
        let (shell, mut all) = (&workspace.shell, Vec::new());
        for package in workspace.folders(FOLDER)? {
            let files = shell.read_dir(workspace.root.join(FOLDER).join(&package))?;
            for patch in files.into_iter().filter(|file| is_patch(file)) {
                let name = format!("{package}/{}", patch.file_stem().unwrap_or_default().display());
                let aimed = Tests::named_in(&shell.read_file(&patch)?).context(name.clone())?;
                all.push(Self { name, package: package.clone(), patch, aimed });
            }
        }
        Ok(all)
    }

    /// A failure shows nothing unless the same tests pass without the patch.
    fn control(&self, unpatched: &Scratch, tests: &Tests) -> Result<()> {
        match unpatched.test(&self.package, tests.build, &tests.filters)? {
            Outcome::Passed(0) => bail!("its filter matches no test"),
            Outcome::Passed(_) => Ok(()),
            Outcome::Failed(how) => bail!("even without the patch, {how}"),
        }
    }

    /// Says how the mutant was caught, or fails.
    fn hunt(&self, scratch: &Scratch) -> Result<String> {
        scratch.reset()?;
        git_apply(scratch.root(), &self.patch, &[])?;
        let run = |tests: &Tests| scratch.test(&self.package, tests.build, &tests.filters);
        if let Outcome::Failed(how) = run(&self.aimed)? {
            return Ok(format!("caught: {how}"));
        }
        for build in [Build::Models, Build::Checks] {
            let all = Tests { build, filters: Vec::new() };
            if let Outcome::Failed(how) = run(&all)? {
                scratch.reset()?;
                self.control(scratch, &all)?;
                return Ok(format!("caught, but not by its filter: {how}"));
            }
        }
        bail!("it survived")
    }
}

/// macOS keeps a file's attributes in `._NAME` on some file systems.
fn is_patch(file: &Path) -> bool {
    let hidden = file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !hidden && file.extension().is_some_and(|extension| extension == "patch")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::tests::checkout;

    #[test]
    fn only_patches_are_taken_for_mutants() {
        let files = [".DS_Store", "a/.DS_Store", "a/._b.patch", "a/b.patch", "a/b.patch.orig"];
        let files = files.map(|file| format!("{FOLDER}/{file}"));
        let (workspace, _folder) =
            checkout(&files.each_ref().map(String::as_str), "Caught by: checks c\r\n");
        let found = Mutant::all(&workspace).unwrap();
        assert_eq!(found.iter().map(|mutant| &mutant.name).collect::<Vec<_>>(), ["a/b"]);
    }

    #[test]
    fn every_patch_still_applies() {
        let workspace = Workspace::open().unwrap();
        let mutants = Mutant::all(&workspace).unwrap();
        assert!(!mutants.is_empty());
        let stale =
            |mutant: &&Mutant| git_apply(&workspace.root, &mutant.patch, &["--check"]).is_err();
        let stale: Vec<_> = mutants.iter().filter(stale).map(|mutant| &mutant.name).collect();
        assert!(stale.is_empty(), "these no longer apply: {stale:#?}");
    }

    #[test]
    fn a_patch_must_name_its_tests() {
        let named = Tests::named_in("Wrong.\nCaught by: models a::b c\n\ndiff --git").unwrap();
        assert_eq!(named, Tests { build: Build::Models, filters: vec!["a::b".into(), "c".into()] });
        for patch in ["Wrong.\n", "Caught by: luck\n", "diff --git\nCaught by: checks a\n"] {
            assert!(Tests::named_in(patch).is_err(), "{patch}");
        }
    }
}
