//! Races a worker against a reader on bare atomics and on each kind of snapshot, and counts the reads
//! that show a state which never existed. It fails if a snapshot shows one.

mod progress;
mod race;
mod transfers;

use std::ops::RangeInclusive;
use std::process::ExitCode;
use std::time::Duration;

use single_scanner::Error;

use crate::race::{Outcome, Sides};
use crate::transfers::JOBS;

/// Of each race.
const TIME: Duration = Duration::from_millis(200);

type Build = fn() -> Result<Sides, Error>;

/// An invariant, and the structures that are held to it.
struct Trial {
    story: &'static str,
    /// The answers that a state of the cells can give.
    possible: RangeInclusive<i64>,
    bare: fn() -> Sides,
    snapshots: &'static [(&'static str, Build)],
}

const TRIALS: [Trial; 2] = [
    Trial {
        story: "A worker raises `started`, then `finished`. Their difference is always 0 or 1.",
        possible: 0..=1,
        bare: progress::bare_atomics,
        snapshots: &[
            ("single-scanner", progress::single_scanner),
            ("partial-snapshot", progress::partial_snapshot),
            ("adaptive-rmw-snapshot", progress::adaptive_rmw_snapshot),
            ("maxarray-snapshot", progress::maxarray_snapshot),
            ("f-snapshot", progress::f_snapshot),
        ],
    },
    Trial {
        story: "A worker moves jobs between three counters. Their sum is always 1000.",
        possible: JOBS..=JOBS,
        bare: transfers::bare_atomics,
        snapshots: &[("counter-snapshot", transfers::counter_snapshot)],
    },
];

fn main() -> ExitCode {
    println!("{:<25}{:>10}{:>12}{:>18}", "", "rounds", "reads", "impossible reads");
    let passed = TRIALS.map(|trial| trial.run(TIME));
    if passed.contains(&false) {
        eprintln!("error: a snapshot showed an impossible state, or could not be made");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

impl Trial {
    /// Prints a row for each structure, and says whether every snapshot kept the invariant.
    fn run(&self, time: Duration) -> bool {
        println!("{}", self.story);
        print_row("bare atomics", &(self.bare)().race(time, &self.possible));
        let mut passed = true;
        for (name, build) in self.snapshots {
            match build() {
                Ok(sides) => {
                    let outcome = sides.race(time, &self.possible);
                    print_row(name, &outcome);
                    passed &= outcome.impossible == 0;
                }
                Err(error) => {
                    println!("  {name:<23}not run: {error}");
                    passed &= error == Error::NoWideCas;
                }
            }
        }
        passed
    }
}

fn print_row(name: &str, Outcome { rounds, reads, impossible, example }: &Outcome) {
    let example = example.map(|answer| format!("  such as {answer}")).unwrap_or_default();
    println!("  {name:<23}{rounds:>10}{reads:>12}{impossible:>18}{example}");
}

#[cfg(test)]
mod tests {
    use std::iter;

    use super::*;

    const BRIEF: Duration = Duration::from_millis(20);

    /// On a loaded machine the two threads may take several races to meet.
    fn eventually(happened: impl FnMut() -> bool) -> bool {
        iter::repeat_with(happened).take(1500).any(|happened| happened)
    }

    #[test]
    fn bare_atomics_tear_and_no_snapshot_does() {
        for Trial { possible, bare, snapshots, .. } in TRIALS {
            assert!(eventually(|| bare().race(BRIEF, &possible).impossible > 0));
            for (name, build) in snapshots {
                let busy_and_right = || {
                    let outcome = build().unwrap().race(BRIEF, &possible);
                    assert_eq!(outcome.example, None, "{name}");
                    outcome.rounds.min(outcome.reads) > 100
                };
                let refused = build().err() == Some(Error::NoWideCas);
                assert!(refused || eventually(busy_and_right), "{name}");
            }
        }
    }

    #[test]
    fn a_snapshot_that_tears_fails_its_trial() {
        let [progress, _] = TRIALS;
        let trial = Trial { snapshots: &[("torn", || Ok(progress::bare_atomics()))], ..progress };
        assert!(eventually(|| !trial.run(BRIEF)));
    }
}
