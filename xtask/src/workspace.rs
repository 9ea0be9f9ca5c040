//! The checkout, its crates, and cargo.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, Shell};

/// The packages that use the libraries, and have no `checks` or `models` of their own.
pub const PROGRAMS: [&str; 4] = ["acceptance", "benches", "demo", "xtask"];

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

    /// The libraries whose names contain `filter`, or all of them.
    pub fn crates(&self, filter: Option<&str>) -> Result<Vec<String>> {
        let mut all = self.folders("crates")?;
        all.retain(|name| !PROGRAMS.contains(&name.as_str()));
        let filter = filter.unwrap_or_default().replace('_', "-");
        let matching: Vec<_> = all.iter().filter(|name| name.contains(&filter)).cloned().collect();
        ensure!(!matching.is_empty(), "no crate matches `{filter}`; there are {}", all.join(", "));
        Ok(matching)
    }

    /// The names of the folders in `parent`, sorted. File managers and editors leave other things there.
    pub fn folders(&self, parent: &str) -> Result<Vec<String>> {
        let folders = self.shell.read_dir(parent)?.into_iter().filter(|path| path.is_dir());
        let names = folders.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()));
        Ok(names.filter(|name| !name.starts_with('.')).collect())
    }

    /// The libraries that match `filter` and offer a snapshot.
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

    /// The same for the model build.
    ///
    /// `RUSTFLAGS` would build every dependency a second time. So cargo is told to compile the
    /// workspace's own crates through this program, which [adds the flag](compile_for_models).
    pub fn cargo_model(&self, subcommand: &str, packages: &[String]) -> Result<Cmd<'_>> {
        let cargo = self.cargo(subcommand, packages).env(WRAPPING, "1");
        Ok(cargo.env("RUSTC_WORKSPACE_WRAPPER", env::current_exe()?))
    }
}

/// The compiler flag of the model build.
pub const MODEL_FLAG: &str = "--cfg=snapshot_model";

/// Set while cargo calls this program in place of rustc.
const WRAPPING: &str = "XTASK_WRAPS_RUSTC";

/// If cargo has called this program in place of rustc, runs rustc with [`MODEL_FLAG`].
pub fn compile_for_models() -> Option<Result<()>> {
    env::var_os(WRAPPING)?;
    let mut args = env::args_os().skip(1);
    let status = Command::new(args.next()?).args(args).arg(MODEL_FLAG).status();
    Some(status.map_err(Into::into).and_then(|status| {
        ensure!(status.success(), "rustc failed");
        Ok(())
    }))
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

#[cfg(test)]
pub mod tests {
    use xshell::TempDir;

    use super::*;

    /// A checkout that has only these files, each with `contents`.
    pub fn checkout(files: &[&str], contents: &str) -> (Workspace, TempDir) {
        let shell = Shell::new().unwrap();
        let folder = shell.create_temp_dir().unwrap();
        let root = folder.path().to_owned();
        shell.change_dir(&root);
        for file in files {
            shell.write_file(file, contents).unwrap();
        }
        (Workspace { shell, target: root.join("target"), root }, folder)
    }

    #[test]
    fn only_the_libraries_are_taken_for_crates() {
        let files = [".DS_Store", "Thumbs.db", ".idea/a", "demo/Cargo.toml", "prims/Cargo.toml"];
        let files = files.map(|file| format!("crates/{file}"));
        let (workspace, _folder) = checkout(&files.each_ref().map(String::as_str), "");
        assert_eq!(workspace.crates(None).unwrap(), ["prims"]);
    }
}
