//! Workers move jobs between three states, while a reader adds the states up. The total never
//! changes, so a reader who gets another has seen a state that never existed.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::time::{Duration, Instant};
use std::{iter, thread};

use counter_snapshot::{Counters, Error, Snapshot};

const JOBS: i64 = 1000;
const WORKERS: usize = 2;

/// The jobs that are queued, running and done.
type States = [i64; 3];

#[derive(Default)]
struct Outcome {
    moves: u64,
    reads: u64,
    wrong: u64,
    /// The first read that did not add up.
    example: Option<States>,
}

fn main() -> Result<(), Error> {
    println!("{WORKERS} workers move {JOBS} jobs between queued, running and done.");
    println!("A reader adds the three up, and should always get {JOBS}.\n");
    println!("{:<18}{:>12}{:>12}{:>14}", "", "moves", "reads", "wrong totals");
    report("bare atomics", &with_bare_atomics(Duration::from_secs(1)));
    report("counter-snapshot", &with_a_snapshot(Duration::from_secs(1))?);
    Ok(())
}

fn with_bare_atomics(time: Duration) -> Outcome {
    let states = [JOBS, 0, 0].map(AtomicI64::new);
    let move_job = |from: usize, to: usize| {
        states[from].fetch_sub(1, SeqCst);
        states[to].fetch_add(1, SeqCst);
    };
    race(time, move_job, || states.each_ref().map(|state| state.load(SeqCst)))
}

fn with_a_snapshot(time: Duration) -> Result<Outcome, Error> {
    let jobs = Snapshot::new();
    let states: Counters<i64> = jobs.counters(3)?;
    jobs.apply(&[states.at(0).add(JOBS)]);
    let move_job = |from, to| jobs.apply(&[states.at(from).add(-1), states.at(to).add(1)]);
    let mut scanner = jobs.scanner()?;
    Ok(race(time, move_job, || {
        let view = scanner.scan();
        [0, 1, 2].map(|state| view.get(states.at(state)))
    }))
}

/// Has the workers take jobs round the states, and reads until `time` is up.
fn race(
    time: Duration,
    move_job: impl Fn(usize, usize) + Sync,
    mut read: impl FnMut() -> States,
) -> Outcome {
    let (stop, start) = (AtomicBool::new(false), Instant::now());
    let work = || {
        let route = [(0, 1), (1, 2), (2, 0)].into_iter().cycle();
        route.take_while(|_| !stop.load(SeqCst)).fold(0, |moves, (from, to)| {
            move_job(from, to);
            moves + 1
        })
    };
    thread::scope(|threads| {
        let workers: Vec<_> = iter::repeat_with(|| threads.spawn(work)).take(WORKERS).collect();
        let mut outcome = Outcome::default();
        while start.elapsed() < time {
            let states = read();
            outcome.reads += 1;
            if states.iter().sum::<i64>() != JOBS {
                outcome.wrong += 1;
                outcome.example.get_or_insert(states);
            }
        }
        stop.store(true, SeqCst);
        outcome.moves =
            workers.into_iter().map(|worker| worker.join().expect("it ends")).sum::<u64>();
        outcome
    })
}

fn report(name: &str, Outcome { moves, reads, wrong, example }: &Outcome) {
    let example = example.map(|[queued, running, done]| {
        format!("   such as {queued} + {running} + {done} = {}", queued + running + done)
    });
    println!("{name:<18}{moves:>12}{reads:>12}{wrong:>14}{}", example.unwrap_or_default());
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries until the workers and the reader have met as `enough` asks.
    fn until(enough: fn(&Outcome) -> bool, run: impl Fn(Duration) -> Outcome) -> bool {
        iter::repeat_with(|| run(Duration::from_millis(50))).take(600).any(|run| enough(&run))
    }

    #[test]
    fn bare_atomics_tear_and_the_snapshot_does_not() {
        assert!(until(|outcome| outcome.wrong > 0, with_bare_atomics));
        let checked = |time| {
            let outcome = with_a_snapshot(time).unwrap();
            assert_eq!(outcome.example, None);
            outcome
        };
        assert!(until(|outcome| outcome.moves.min(outcome.reads) > 10_000, checked));
    }
}
