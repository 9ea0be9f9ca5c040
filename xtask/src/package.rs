//! `cargo xtask package`: each crate works for a user who adds it alone.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::misuse;
use crate::workspace::{Workspace, stage};

/// All that a user's build may gain, besides the crate itself.
const ALLOWED: &[&str] = &[
    "prims",
    "atomic",
    "bytemuck",
    "bytemuck_derive",
    "crossbeam-epoch",
    "crossbeam-utils",
    "portable-atomic",
    "proc-macro2",
    "quote",
    "syn",
    "unicode-ident",
];

/// What prometheus-snapshot may bring as well: a sibling, a hasher, and prometheus-client with all
/// it needs.
const FOR_PROMETHEUS: &[&str] = &[
    "counter-snapshot",
    "prometheus-client",
    "prometheus-client-derive-encode",
    "cfg-if",
    "dtoa",
    "foldhash",
    "itoa",
    "libc",
    "lock_api",
    "parking_lot",
    "parking_lot_core",
    "scopeguard",
    "smallvec",
    "windows-link",
];

/// A README's sample, with the features that it needs and the crates that those bring.
struct Sample {
    /// Its place among the README's blocks of Rust.
    number: usize,
    features: &'static [&'static str],
    brings: &'static [&'static str],
}

const FIRST: Sample = Sample { number: 0, features: &[], brings: &[] };

const RECORDER: Sample =
    Sample { number: 1, features: &["metrics"], brings: &["metrics", "rapidhash", "rustversion"] };

/// The crates of ours that `name` is built on.
fn foundations(name: &str) -> &'static [&'static str] {
    if name == "prometheus-snapshot" { &["prims", "counter-snapshot"] } else { &["prims"] }
}

#[derive(clap::Args)]
pub struct Args {
    /// Only the crates whose names contain this
    #[arg(value_name = "CRATE")]
    pub filter: Option<String>,
}

pub fn run(workspace: &Workspace, args: &Args) -> Result<()> {
    let crates = workspace.algorithms(args.filter.as_deref())?;
    ensure!(!crates.is_empty(), "the filter matches no algorithm crate");
    stage("packaging", || {
        let outside = workspace.shell.create_temp_dir()?;
        let user = User { workspace, shell: Shell::new()?, home: outside.path() };
        user.unpack(&crates)?;
        user.commit()?;
        for name in &crates {
            let folder = |name| format!("path = '../{name}-{VERSION}'");
            let patches =
                foundations(name).iter().map(|&it| format!("{it} = {{ {} }}\n", folder(it)));
            let files = Source {
                name: "the packaged files",
                location: folder(name),
                patches: patches.collect(),
            };
            user.try_out(name, &FIRST, &files)?;
            if name == "prometheus-snapshot" {
                user.try_out(name, &RECORDER, &files)?;
            }
            let location = format!("git = '{}'", file_url(&user.home.join("git")));
            let git = Source { name: "a git URL", location, patches: String::new() };
            user.try_out(name, &FIRST, &git)?;
            misuse::check(name, |program| user.refusal(program))?;
        }
        anyhow::Ok(())
    })
}

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A block of Rust in a page, counted from 0, whichever line endings it has.
fn nth_sample(page: &str, number: usize) -> Option<String> {
    let mut lines = page.lines();
    lines.by_ref().filter(|&line| line == "```rust").nth(number)?;
    Some(lines.take_while(|&line| line != "```").collect::<Vec<_>>().join("\n"))
}

fn file_url(path: &Path) -> String {
    format!("file:///{}", path.display().to_string().replace('\\', "/").trim_start_matches('/'))
}

/// Where a user gets a crate from, in the words of a manifest.
struct Source {
    name: &'static str,
    location: String,
    /// The lines of `[patch.crates-io]`.
    patches: String,
}

/// Somebody outside the checkout.
struct User<'a> {
    workspace: &'a Workspace,
    shell: Shell,
    home: &'a Path,
}

impl User<'_> {
    /// Packages the crates and their foundations, and unpacks them. Building the user's programs
    /// from these files stands in for cargo's own verification.
    fn unpack(&self, crates: &[String]) -> Result<()> {
        let mut packages = crates.to_vec();
        packages.extend(crates.iter().flat_map(|name| foundations(name)).map(|&it| it.to_owned()));
        packages.sort();
        packages.dedup();
        self.workspace
            .cargo("package", &packages)
            .args(["--allow-dirty", "--no-verify", "--no-metadata"])
            .run()?;
        for name in packages {
            let archive = self.workspace.target.join(format!("package/{name}-{VERSION}.crate"));
            let home = self.home;
            // With the archive's fixed times, cargo would take an earlier run's build for fresh.
            cmd!(self.shell, "tar -xmzf {archive} -C {home}").quiet().run()?;
            let package = home.join(format!("{name}-{VERSION}"));
            ensure!(package.join("README.md").exists(), "the package of {name} has no README.md");
            // Each crate has copies, since some checkouts turn a link into a file that holds its path.
            for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
                let copy = self.shell.read_file(package.join(licence))?;
                let whole = copy.lines().eq(self.workspace.shell.read_file(licence)?.lines());
                ensure!(whole, "{licence} in the package of {name} differs from the project's");
            }
        }
        Ok(())
    }

    /// Makes a git repository of the working tree, so that uncommitted changes are checked too.
    fn commit(&self) -> Result<()> {
        let (git, root) = (self.home.join("git"), &self.workspace.root);
        cmd!(self.shell, "git init --quiet --bare {git}").quiet().run()?;
        let identity = ["-c", "user.name=xtask", "-c", "user.email=", "-c", "commit.gpgsign=false"];
        for action in [&["add", "--all"][..], &["commit", "--quiet", "--no-verify", "-m", "Check"]]
        {
            let tree = cmd!(self.shell, "git -C {root} --git-dir {git} --work-tree {root}");
            tree.args(identity).args(action).quiet().run()?;
        }
        Ok(())
    }

    /// Runs a sample in the crate's README, with the crate as its only dependency.
    fn try_out(&self, name: &str, sample: &Sample, source: &Source) -> Result<()> {
        let (&Sample { number, features, brings }, Source { location, patches, .. }) =
            (sample, source);
        eprintln!("{name}, from {}, with the features {features:?}", source.name);
        let Self { workspace, shell, home } = self;
        let readme = shell.read_file(home.join(format!("{name}-{VERSION}/README.md")))?;
        let program = nth_sample(&readme, number)
            .with_context(|| format!("the README of {name} lacks a sample"))?;
        let project = home.join("user");
        let manifest = format!(
            "[package]\nname = 'user'\nedition = '2024'\n[workspace]\n[patch.crates-io]\n{patches}\
             [dependencies]\n{name} = {{ {location}, features = {features:?} }}\n"
        );
        shell.write_file(project.join("Cargo.toml"), manifest)?;
        shell.write_file(project.join("src/main.rs"), program)?;
        // The same versions as ours, so that the check does not hang on what was published today.
        shell.copy_file(workspace.root.join("Cargo.lock"), project.join("Cargo.lock"))?;

        shell.change_dir(&project);
        shell.set_var("CARGO_TARGET_DIR", workspace.target.join("user"));
        cmd!(shell, "cargo run --quiet").quiet().run()?;
        for line in cmd!(shell, "cargo tree --quiet --prefix none").read()?.lines() {
            let used = line.split(' ').next().unwrap_or_default();
            let expected = ALLOWED.contains(&used)
                || brings.contains(&used)
                || [name, "user"].contains(&used)
                || name == "prometheus-snapshot" && FOR_PROMETHEUS.contains(&used);
            ensure!(expected, "{name} brings `{used}` into a user's build");
        }
        Ok(())
    }

    /// Puts `program` in place of the last sample, and returns the compiler's objections.
    fn refusal(&self, program: &str) -> Result<String> {
        self.shell.write_file(self.home.join("user/src/main.rs"), program)?;
        let build =
            cmd!(self.shell, "cargo build --quiet --color never").ignore_status().output()?;
        ensure!(!build.status.success(), "this should not compile:\n{program}");
        Ok(String::from_utf8(build.stderr)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_found_with_either_line_ending() {
        let page = "Text\n```sh\nls\n```\n```rust\na\nb\n```\n```rust\nc\n```\n";
        assert_eq!(nth_sample(page, 0).unwrap(), "a\nb");
        assert_eq!(nth_sample(&page.replace('\n', "\r\n"), 0).unwrap(), "a\nb");
        assert_eq!(nth_sample(page, 1).unwrap(), "c");
        assert_eq!(nth_sample(page, 2), None);
    }

    #[test]
    fn a_windows_path_makes_a_url_too() {
        assert_eq!(file_url(Path::new("/a/git")), "file:///a/git");
        assert_eq!(file_url(Path::new(r"C:\a\git")), "file:///C:/a/git");
    }
}
