//! Names the processor, and notices when a virtual machine's host takes the cores away.
//!
//! Two threads that take turns on one real core never meet, and so flatter every lock.

use std::time::{Duration, Instant};
use std::{env, fs};

use serde::Serialize;

/// A round is disturbed if the host took more than this share of the cores' time.
const TOLERATED: f64 = 0.1;

/// The share of a run that may go on repeats, so that it ends even on a host that is always busy.
const SPARE: f64 = 0.2;

/// Lets a short run repeat too.
const GRACE: Duration = Duration::from_secs(10);

/// The processor, as far as the system tells.
pub fn processor() -> String {
    name_in(&fs::read_to_string("/proc/cpuinfo").unwrap_or_default())
}

/// A virtual machine may give several generations one name, so the numbers go with it.
fn name_in(cpuinfo: &str) -> String {
    let field = |name: &str| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    let numbers = ["cpu family", "model", "CPU implementer", "CPU part"];
    let numbers = numbers.iter().filter_map(|name| Some(format!(", {name} {}", field(name)?)));
    let name = field("model name").unwrap_or("an unnamed processor");
    format!("{name} ({}{})", env::consts::ARCH, numbers.collect::<String>())
}

/// How many rounds were disturbed.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Disturbed {
    pub repeated: u32,
    pub kept: u32,
}

pub struct Host {
    start: Instant,
    wasted: Duration,
    pub disturbed: Disturbed,
}

impl Host {
    pub fn new() -> Self {
        Self { start: Instant::now(), wasted: Duration::ZERO, disturbed: Disturbed::default() }
    }

    /// Runs `round` again while it is disturbed and there is time. Its figures play no part in that.
    pub fn undisturbed<R>(&mut self, mut round: impl FnMut() -> R) -> R {
        loop {
            let (began, before) = (Instant::now(), Ticks::now());
            let result = round();
            if Ticks::now().stolen_since(before) <= TOLERATED {
                return result;
            }
            if self.wasted > self.start.elapsed().mul_f64(SPARE).max(GRACE) {
                self.disturbed.kept += 1;
                return result;
            }
            self.disturbed.repeated += 1;
            self.wasted += began.elapsed();
        }
    }
}

/// The cores' time since boot, as Linux counts it. Elsewhere both are zero.
#[derive(Clone, Copy, Default)]
struct Ticks {
    all: f64,
    stolen: f64,
}

impl Ticks {
    fn now() -> Self {
        Self::parse(&fs::read_to_string("/proc/stat").unwrap_or_default())
    }

    /// The first line has eight kinds of time that do not overlap, and "steal" is the last of them.
    fn parse(stat: &str) -> Self {
        let kinds = stat.split_whitespace().skip(1).take(8).map_while(|ticks| ticks.parse().ok());
        kinds.enumerate().fold(Self::default(), |sum, (kind, ticks): (_, f64)| Self {
            all: sum.all + ticks,
            stolen: if kind == 7 { ticks } else { sum.stolen },
        })
    }

    fn stolen_since(self, earlier: Self) -> f64 {
        (self.stolen - earlier.stolen) / (self.all - earlier.all).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_processor_is_named_with_its_generation() {
        let arch = env::consts::ARCH;
        let cpuinfo = "cpu family\t: 26\nmodel\t\t: 2\nmodel name\t: AMD EPYC\n\nmodel\t: 3";
        assert_eq!(name_in(cpuinfo), format!("AMD EPYC ({arch}, cpu family 26, model 2)"));
        assert_eq!(name_in(""), format!("an unnamed processor ({arch})"));
    }

    #[test]
    fn the_stolen_share_is_read_from_the_first_line() {
        let before = Ticks::parse("cpu  100 0 10 50 1 0 2 7 90 0\ncpu0 9 9 9 9 9 9 9 9 9 9");
        let after = Ticks::parse("cpu  160 0 15 60 1 0 2 32 150 0\ncpu0 9 9 9 9 9 9 9 9 9 9");
        assert!((after.stolen_since(before) - 0.25).abs() < 1e-9);
        assert!(Ticks::parse("").stolen_since(Ticks::parse("")).abs() < 1e-9);
    }
}
