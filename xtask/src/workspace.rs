//! The checkout, its crates, and cargo.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, Shell};

pub struct Workspace {
    pub shell: Shell,
    pub root: PathBuf,
    pub target: PathBuf,
}

impl Workspace {
    pub fn open() -> Result<Self> {
        // cargo sets this when it runs us, so it is right even if the checkout has moved.
        let xtask = env::var("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
        let root = Path::new(&xtask).parent().context("xtask is inside the workspace")?.to_owned();
        let target = root.join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
        let shell = Shell::new()?;
        shell.change_dir(&root);
        Ok(Self { shell, root, target })
    }

    /// The crates whose names contain `filter`, or all of them.
    pub fn crates(&self, filter: Option<&str>) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for entry in fs::read_dir(self.root.join("crates"))? {
            all.push(entry?.file_name().to_string_lossy().into_owned());
        }
        all.sort();
        let filter = filter.unwrap_or_default().replace('_', "-");
        let matching: Vec<_> = all.iter().filter(|name| name.contains(&filter)).cloned().collect();
        ensure!(!matching.is_empty(), "no crate matches `{filter}`; there are {}", all.join(", "));
        Ok(matching)
    }

    /// Those of them that implement a paper.
    pub fn algorithms(&self, filter: Option<&str>) -> Result<Vec<String>> {
        let mut crates = self.crates(filter)?;
        crates.retain(|name| !matches!(name.as_str(), "prims" | "testkit"));
        Ok(crates)
    }

    /// `cargo SUBCOMMAND --package ..`, for the build that ships.
    pub fn cargo(&self, subcommand: &str, packages: &[String]) -> Cmd<'_> {
        let packages = packages.iter().flat_map(|name| ["--package", name]);
        self.shell.cmd("cargo").arg(subcommand).args(packages).quiet()
    }

    /// The same for the model build, which has a folder of its own so that neither evicts the other.
    pub fn cargo_model(&self, subcommand: &str, packages: &[String]) -> Cmd<'_> {
        let flags = env::var("RUSTFLAGS").unwrap_or_default() + " --cfg snapshot_model";
        self.cargo(subcommand, packages)
            .env("RUSTFLAGS", flags.trim())
            .args(["--profile", "model", "--target-dir"])
            .arg(self.target.join("models"))
    }
}

/// Announces a stage, runs it, and says how long it took.
pub fn stage<T, E>(name: &str, work: impl FnOnce() -> Result<T, E>) -> Result<T>
where
    Result<T, E>: Context<T, E>,
{
    eprintln!("==> {name}");
    let start = Instant::now();
    let result = work().with_context(|| format!("{name} failed"))?;
    eprintln!("==> {name}: done in {:.0?}", start.elapsed());
    Ok(result)
}
