//! Where the real-thread tests run, if not simply on this machine.

use std::env::{self, consts::ARCH};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use xshell::{Cmd, Shell, cmd};

#[derive(clap::Args)]
pub struct Platform {
    /// Run only the real-thread tests, under valgrind's memcheck
    #[arg(long, conflicts_with_all = ["sanitizer", "target", "cpu"])]
    valgrind: bool,
    /// Run only the real-thread tests, under a sanitizer; `thread` needs the rust-src component
    #[arg(long, conflicts_with = "cpu")]
    sanitizer: Option<Sanitizer>,
    /// Run only the real-thread tests, built for this target. A foreign one is linked by its gcc and
    /// run by QEMU, unless cargo's variables name another linker or runner
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Run only the real-thread tests, on this processor of QEMU's, such as `Nehalem` (no AVX) or
    /// `qemu64,-cx16` (no 128-bit compare-and-swap)
    #[arg(long, value_name = "MODEL")]
    cpu: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sanitizer {
    Address,
    Thread,
}

const VALGRIND: &str = "valgrind --quiet --error-exitcode=1 --fair-sched=yes --leak-check=full \
    --show-leak-kinds=definite --errors-for-leak-kinds=definite";

/// The tests divide their long loops by this.
const SLOWDOWN: &str = "SNAPSHOT_SLOWDOWN";

impl Platform {
    pub fn is_chosen(&self) -> bool {
        self.valgrind || self.sanitizer.is_some() || self.target.is_some() || self.cpu.is_some()
    }

    /// Sets `cargo test` up for the platform, or says which tool is missing.
    pub fn configure<'a>(&self, shell: &Shell, mut cargo: Cmd<'a>) -> Result<Cmd<'a>> {
        let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
        let host = cmd!(shell, "{rustc} --print host-tuple").read()?;
        let triple = self.target.as_ref().unwrap_or(&host);
        let variable = |name| {
            format!("CARGO_TARGET_{}_{name}", triple.to_uppercase().replace(['-', '.'], "_"))
        };

        if *triple != host {
            let library = cmd!(shell, "{rustc} --print target-libdir --target {triple}").read()?;
            let advice = format!("run `rustup target add {triple}`");
            ensure!(
                Path::new(&library).exists(),
                "{triple} has no standard library here: {advice}"
            );
        }
        // Naming the target keeps a sanitizer out of the build scripts.
        if *triple != host || self.sanitizer.is_some() {
            cargo = cargo.args(["--target", triple]);
        }
        if let Some(sanitizer) = self.sanitizer {
            cargo = sanitizer.configure(cargo);
        }
        if self.valgrind {
            require(shell, "valgrind", "valgrind")?;
            cargo = cargo.env(variable("RUNNER"), VALGRIND).env(SLOWDOWN, "20");
        }

        let arch = triple.split('-').next().unwrap_or_default();
        let foreign = arch != ARCH;
        let gcc = format!("{}-gcc", triple.replace("-unknown", ""));
        let gcc_package = format!("gcc-{}", triple.replace("-unknown", "").replace('_', "-"));
        if foreign && env::var_os(variable("LINKER")).is_none() {
            require(shell, &gcc, &gcc_package)?;
            cargo = cargo.env(variable("LINKER"), &gcc);
        }
        if self.cpu.is_some() || (foreign && env::var_os(variable("RUNNER")).is_none()) {
            let qemu = format!("qemu-{}", arch.replace("i686", "i386"));
            require(shell, &qemu, "qemu-user")?;
            // On x86, QEMU lets Arm's sequentially consistent load pass the store before it, which no
            // real processor does. One core keeps them in order.
            let runner = if arch == "aarch64" { on_one_core(shell, &qemu)? } else { qemu };
            cargo = cargo.env(variable("RUNNER"), runner).env(SLOWDOWN, "20");
            cargo = cargo.envs(self.cpu.as_ref().map(|cpu| ("QEMU_CPU", cpu)));
            if foreign {
                require(shell, &gcc, &gcc_package)?;
                let libc = cmd!(shell, "{gcc} -print-file-name=libc.so.6").read()?;
                let root = Path::new(&libc).ancestors().nth(2);
                let root = root.with_context(|| format!("{gcc} has no C library: install it"))?;
                cargo = cargo.env("QEMU_LD_PREFIX", root);
            }
        }
        Ok(cargo)
    }
}

impl Sanitizer {
    fn configure(self, cargo: Cmd<'_>) -> Cmd<'_> {
        // Sanitizers are unstable, and this lets the pinned compiler use them.
        let cargo = cargo.env("RUSTC_BOOTSTRAP", "1");
        match self {
            Self::Address => cargo.env("RUSTFLAGS", "-Zsanitizer=address").env(SLOWDOWN, "4"),
            // It must see all synchronisation: the standard library's, and portable-atomic's, which
            // is otherwise assembly. cargo says how to add the library's source if it is missing.
            Self::Thread => cargo
                .env("RUSTFLAGS", "-Zsanitizer=thread --cfg=portable_atomic_sanitize_thread")
                .arg("-Zbuild-std")
                .env(SLOWDOWN, "20"),
        }
    }
}

/// `command`, kept to the first core that this process may use.
fn on_one_core(shell: &Shell, command: &str) -> Result<String> {
    require(shell, "taskset", "util-linux")?;
    let status = shell.read_file("/proc/self/status")?;
    let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    let first = cores.and_then(|cores| cores.trim().split([',', '-']).next());
    Ok(format!("taskset --cpu-list {} {command}", first.context("no core is listed")?))
}

/// Fails unless `program` can be run.
pub fn require(shell: &Shell, program: &str, package: &str) -> Result<()> {
    let found = cmd!(shell, "{program} --version").output().is_ok();
    ensure!(found, "`{program}` is missing: install it (on Debian, `apt install {package}`)");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_tool_is_named_with_its_remedy() {
        let shell = Shell::new().unwrap();
        assert!(require(&shell, "cargo", "cargo").is_ok());
        let message = require(&shell, "no-such-tool", "tools").unwrap_err().to_string();
        assert!(message.contains("`no-such-tool` is missing") && message.contains("install tools"));
    }
}
