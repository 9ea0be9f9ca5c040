//! Per-worker status records, read often by many threads.
//!
//! Numbers flow down a pipeline of workers, each of which drops the multiples of one prime. A
//! worker publishes its record before it hands a number on, so no worker can have received more
//! than the one before it has passed. Monitors check that on every scan: reading the records one
//! at a time could not promise it.
//!
//! Run it with `cargo run --release -p maxarray-snapshot --example worker_status`.

use std::sync::mpsc;
use std::thread;

use maxarray_snapshot::{Error, Scanner, Snapshot, View, Writer};

const PRIMES: [u64; 8] = [2, 3, 5, 7, 11, 13, 17, 19];
const MONITORS: usize = 4;

#[derive(Clone, Debug, Default)]
struct Status {
    received: u64,
    passed: u64,
    doing: String,
    finished: bool,
}

fn work(
    mut writer: Writer<Status>,
    input: impl Iterator<Item = u64>,
    output: &mpsc::SyncSender<u64>,
) {
    let prime = PRIMES[writer.index()];
    let (mut received, mut passed) = (0, 0);
    for number in input {
        let survives = number % prime != 0;
        received += 1;
        passed += u64::from(survives);
        let doing = format!("{} {number}", if survives { "passing" } else { "dropping" });
        writer.store(Status { received, passed, doing, finished: false });
        if survives && output.send(number).is_err() {
            break;
        }
    }
    writer.store(Status { received, passed, doing: "done".to_owned(), finished: true });
}

/// What a monitor saw.
#[derive(Debug, Default)]
struct Report {
    scans: u64,
    impossible: u64,
    /// The first view in which the pipeline had taken in half of its numbers.
    halfway: Option<View<Status>>,
}

fn monitor(mut scanner: Scanner<Status>, numbers: u64) -> Report {
    let mut report = Report::default();
    loop {
        let view = scanner.scan();
        let mut neighbours = view.iter().zip(view.iter().skip(1));
        report.scans += 1;
        report.impossible += u64::from(neighbours.any(|(from, to)| to.received > from.passed));
        if view[0].received >= numbers / 2 {
            report.halfway.get_or_insert_with(|| view.clone());
        }
        if view.iter().all(|status| status.finished) {
            return report;
        }
        // With more threads than cores, let the workers run too.
        if report.scans % 256 == 0 {
            thread::yield_now();
        }
    }
}

/// Sends `1..=numbers` down the pipeline. It returns how many came out, the last view, and the
/// monitors' reports.
fn run(numbers: u64) -> Result<(usize, View<Status>, Vec<Report>), Error> {
    let statuses = Snapshot::new(PRIMES.map(|_| Status::default()))?;
    let writers = (0..PRIMES.len()).map(|index| statuses.writer(index));
    let writers = writers.collect::<Result<Vec<_>, _>>()?;
    Ok(thread::scope(|threads| {
        let monitors = [(); MONITORS].map(|()| {
            let scanner = statuses.scanner();
            threads.spawn(move || monitor(scanner, numbers))
        });
        let mut stream: Box<dyn Iterator<Item = u64> + Send> = Box::new(1..=numbers);
        for writer in writers {
            let (output, next) = mpsc::sync_channel(4096);
            threads.spawn(move || work(writer, stream, &output));
            stream = Box::new(next.into_iter());
        }
        let survivors = stream.count();
        let reports = monitors.map(|monitor| monitor.join().expect("a monitor does not panic"));
        (survivors, statuses.scanner().scan(), reports.into())
    }))
}

fn show(title: &str, view: &View<Status>) {
    println!("{title}\n  prime  received    passed  doing");
    for (prime, Status { received, passed, doing, .. }) in PRIMES.iter().zip(view) {
        println!("{prime:7} {received:9} {passed:9}  {doing}");
    }
}

fn main() -> Result<(), Error> {
    let (survivors, last, reports) = run(500_000)?;
    if let Some(halfway) = &reports[0].halfway {
        show("A view from halfway, held since:", halfway);
    }
    show("At the end:", &last);
    let scans: u64 = reports.iter().map(|report| report.scans).sum();
    let impossible: u64 = reports.iter().map(|report| report.impossible).sum();
    println!("{survivors} numbers came out.");
    println!(
        "{MONITORS} monitors took {scans} scans, and {impossible} showed an impossible state."
    );
    Ok(())
}

#[test]
fn the_records_agree_with_the_output_and_with_each_other() {
    let (survivors, last, reports) = run(5000).unwrap();
    let expected = (1..=5000).filter(|n| PRIMES.iter().all(|prime| n % prime != 0)).count();
    assert_eq!((survivors, last[PRIMES.len() - 1].passed), (expected, expected as u64));
    assert!(reports.iter().all(|report| report.impossible == 0), "{reports:?}");
}
