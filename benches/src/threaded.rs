//! Throughput and latency, with writers and a reader on threads of their own.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Barrier, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use core_affinity::CoreId;
use hdrhistogram::Histogram;

use crate::results::{Metric, Sample};
use crate::stall::{STALL, stall};
use crate::subject::{Handles, Until, Writer};
use crate::work::{self, Read, Work, Write};

const PACE: Duration = Duration::from_micros(5);

/// Starts and stops the threads together. Its line is only read while they run.
#[repr(align(128))]
struct Race {
    stop: AtomicBool,
    start: Barrier,
    /// When the first thread got going. The one that keeps the time may have no core then.
    began: OnceLock<Instant>,
    /// A core for each thread, or none. Unpinned threads may share one for much of a short round.
    cores: Vec<CoreId>,
}

impl Race {
    fn new(threads: usize) -> Arc<Self> {
        let cores = core_affinity::get_core_ids().filter(|all| all.len() >= threads);
        Arc::new(Self {
            stop: AtomicBool::new(false),
            start: Barrier::new(threads + 1),
            began: OnceLock::new(),
            cores: cores.unwrap_or_default(),
        })
    }

    /// Gives the handle back with the result, so that it is dropped after the race.
    fn enter<H: Send + 'static, R: Send + 'static>(
        self: &Arc<Self>,
        lane: usize,
        mut handle: H,
        run: impl FnOnce(&mut H, &AtomicBool) -> R + Send + 'static,
    ) -> JoinHandle<(R, H)> {
        let race = Arc::clone(self);
        thread::spawn(move || {
            if let Some(&core) = race.cores.get(lane) {
                core_affinity::set_for_current(core);
            }
            race.start.wait();
            race.began.get_or_init(Instant::now);
            (run(&mut handle, &race.stop), handle)
        })
    }
}

#[expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]
pub fn run(work: Work, handles: Handles, cells: usize, time: Duration) -> Vec<Sample> {
    let Handles { writers, mut reader } = handles;
    reader.scan();
    let (count, reads) = (writers.len(), work != Work::WritersOnly);
    let threads = count + usize::from(reads);
    let race = Race::new(threads);

    let (read, written) = match work {
        Work::Apart => (Read::Few, cells / 2..cells),
        _ => (Read::Scan, 0..cells),
    };
    let read_cells = work::indices(0..cells / 4, 0, 1);
    let reader = reads.then(|| {
        race.enter(count, reader, move |reader, stop| {
            reader.repeat(read, &read_cells, Until::Stopped(stop))
        })
    });
    let enter = |(id, writer): (usize, Box<dyn Writer>)| {
        let indices = work::indices(written.clone(), id, count);
        race.enter(id, writer, move |writer, stop| match work {
            Work::Paced | Work::Stalled => paced(&mut **writer, &indices, stop),
            _ => (writer.repeat(Write::Store, &indices, Until::Stopped(stop)), None),
        })
    };
    let writers: Vec<_> = writers.into_iter().enumerate().map(enter).collect();

    race.start.wait();
    let began = *race.began.get_or_init(Instant::now);
    match (work, &reader) {
        (Work::Stalled, Some(reader)) => {
            while began.elapsed() < 2 * time {
                thread::sleep(STALL);
                stall(reader);
                thread::sleep(STALL);
            }
        }
        // Long enough for each thread to get several turns on a core.
        (Work::Crowded, _) => thread::sleep(3 * time),
        _ => thread::sleep(time),
    }
    race.stop.store(true, Relaxed);
    let seconds = began.elapsed().as_secs_f64();

    // All end before any handle is dropped: left-right's reader fails once its writer has gone.
    let (writers, reader): (Vec<_>, _) =
        (writers.into_iter().map(join).collect(), reader.map(join));
    let total: u64 = writers.iter().map(|((done, _), _)| done).sum();
    let mut samples = vec![(Metric::Writes, total as f64 / seconds)];
    samples.extend(reader.map(|(scans, _)| (Metric::Scans, scans as f64 / seconds)));
    if let ((_, Some(latencies)), _) = &writers[0] {
        let quantiles =
            [(Metric::P50, 0.5), (Metric::P99, 0.99), (Metric::P999, 0.999), (Metric::Max, 1.0)];
        samples
            .extend(quantiles.map(|(metric, q)| (metric, latencies.value_at_quantile(q) as f64)));
    }
    samples
}

/// The calls per second of two operations, each flat out on a thread of its own. They get the number
/// of their turn.
#[expect(clippy::cast_precision_loss, reason = "counts are far below 2^52")]
pub fn rates(
    time: Duration,
    first: impl FnMut(usize) + Send + 'static,
    second: impl FnMut(usize) + Send + 'static,
) -> [f64; 2] {
    fn repeat(operation: &mut impl FnMut(usize), stop: &AtomicBool) -> usize {
        let mut done = 0;
        while done == 0 || !stop.load(Relaxed) {
            operation(done);
            done += 1;
        }
        done
    }

    let race = Race::new(2);
    let (first, second) = (race.enter(0, first, repeat), race.enter(1, second, repeat));
    race.start.wait();
    let began = *race.began.get_or_init(Instant::now);
    thread::sleep(time);
    race.stop.store(true, Relaxed);
    let seconds = began.elapsed().as_secs_f64();
    let (first, second) = (join(first), join(second));
    [first.0, second.0].map(|done| done as f64 / seconds)
}

fn join<R>(thread: JoinHandle<R>) -> R {
    thread.join().expect("no benchmark thread panics")
}

/// Times each write, clock included. A late write is not made up for, so a long wait is one sample.
fn paced(
    writer: &mut dyn Writer,
    indices: &[usize],
    stop: &AtomicBool,
) -> (u64, Option<Histogram<u32>>) {
    let mut latencies = Histogram::new_with_max(10_000_000_000, 2).expect("the range is valid");
    let mut due = Instant::now();
    for (turn, &index) in (0..).zip(indices.iter().cycle()) {
        let start = std::iter::repeat_with(Instant::now).find(|&now| now >= due).unwrap_or(due);
        writer.store(index, turn);
        latencies.saturating_record(start.elapsed().as_nanos().try_into().unwrap_or(u64::MAX));
        due = start + PACE;
        if stop.load(Relaxed) {
            break;
        }
    }
    (latencies.len(), Some(latencies))
}

#[cfg(test)]
mod tests {
    use std::sync::Weak;

    use super::*;
    use crate::subject::Reader;

    struct Owner(Arc<()>);

    impl Writer for Owner {
        fn store(&mut self, _: usize, _: u64) {}
    }

    /// Each scan outlasts the race, and then needs the writer.
    struct Slow(Weak<()>);

    impl Reader for Slow {
        fn scan(&mut self) -> u64 {
            thread::sleep(Duration::from_millis(100));
            self.0.upgrade().map(|_| 0).expect("the writer is alive")
        }
    }

    #[test]
    fn a_writer_outlives_a_slow_reader() {
        let owner = Owner(Arc::default());
        let reader = Box::new(Slow(Arc::downgrade(&owner.0)));
        let handles = Handles { writers: vec![Box::new(owner)], reader };
        assert_eq!(run(Work::Busy, handles, 64, Duration::from_millis(1)).len(), 2);
    }
}
