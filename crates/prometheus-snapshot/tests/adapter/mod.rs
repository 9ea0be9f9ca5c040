//! Each way of making metrics, as a snapshot with a cell for each writer. A scan is a scrape.

mod drop_in;
mod named;
mod recorded;

use std::mem;
use std::sync::{Arc, Mutex};

use prims::bytemuck::cast;
use prometheus_snapshot::Metrics;
use testkit::{Op, Reads, Ret, Role, Shape, Subject, Writes, handle, object};

/// Shows cell `i` as the metric `cell{i}`, and may repeat the total of the cells in metrics whose
/// names start with `echo`.
trait Array: Send + Sync + 'static {
    const ECHOES: bool;

    fn new(len: usize) -> Self;

    /// `distance` is how far `value` is from the cell's last.
    fn store(&self, index: usize, value: i64, distance: i64);

    fn page(&self) -> String;
}

/// Every cell has been stored to, so that the next stores make no lasting series.
///
/// It is for the stalls, which pick their step from a first store and need the second to be about as
/// long.
struct Warm<A>(A);

impl<A: Array> Array for Warm<A> {
    const ECHOES: bool = A::ECHOES;

    fn new(len: usize) -> Self {
        let array = A::new(len);
        (0..len).for_each(|index| array.store(index, 0, 0));
        Self(array)
    }

    fn store(&self, index: usize, value: i64, distance: i64) {
        self.0.store(index, value, distance);
    }

    fn page(&self) -> String {
        self.0.page()
    }
}

fn scan<A: Array>(array: &A) -> Vec<u64> {
    let page = array.page();
    let values = |prefix| {
        let samples = page.lines().filter(move |line| line.starts_with(prefix));
        let texts = samples.map(|line| line.split_once(' ').unwrap().1);
        texts.map(|text| text.parse::<u64>().unwrap_or_else(|_| cast(text.parse::<i64>().unwrap())))
    };
    let [cells, echoes] = ["cell", "echo"].map(|name| values(name).fold(0, u64::wrapping_add));
    assert!(!A::ECHOES || cells == echoes, "a scrape shows half a batch:\n{page}");
    values("cell").collect()
}

/// A store is up to two look-ups, making a series, taking a shard, and a first batch on two gauges.
/// A scrape is a scan, which may pass twice over each shard's 32 words for each writer, and then a
/// few steps for each metric.
fn bound(shape: Shape, op: &Op) -> u64 {
    let n = shape.writers as u64;
    if *op == Op::Scan { 50 + (n + 1) * (230 * n + 130) } else { 200 + 15 * n }
}

fn subject<A: Array>(name: &'static str) -> Subject {
    let build = |shape: Shape, _| {
        // A real thread's first update takes more steps, and a model's executions must be alike.
        Metrics::new().counter("first", "").unwrap().inc();
        let stored: Vec<_> = (0..shape.cells).map(|_| Mutex::new(0)).collect();
        let shared = Arc::new((A::new(shape.cells), stored));
        Ok(object(move |_: Role| {
            let shared = Arc::clone(&shared);
            Ok(handle(move |op| match (op, &*shared) {
                (&Op::Store(index, value), (array, stored)) => {
                    // Only `churn` gives a cell several writers. They must take turns, or one could
                    // set the cell before another has added the distance to the echoes.
                    let mut last = stored[index].lock().unwrap();
                    let distance = value.wrapping_sub(mem::replace(&mut *last, value));
                    array.store(index, cast(value), cast(distance));
                    Ret::Done
                }
                (_, (array, _)) => Ret::View(scan(array)),
            }))
        }))
    };
    Subject {
        // Scrapes take their moments under a lock.
        max_scanners: if cfg!(snapshot_model) { 1 } else { usize::MAX },
        limits_writers: false,
        limits_scanners: false,
        zeroed: true,
        flat_when_stalled: true,
        effort: 20,
        ..Subject::new(name, Writes::Own, Reads::Whole, bound, build)
    }
}

pub fn named() -> Subject {
    subject::<named::Named>("Metrics")
}

pub fn named_and_warm() -> Subject {
    subject::<Warm<named::Named>>("Metrics")
}

/// A store makes up to two cells and frees two, and its batch has four changes. A scrape may read the
/// blocks of those cells too, and one with no moment may scan for each of its two series.
fn drop_in_bound(shape: Shape, op: &Op) -> u64 {
    2 * bound(shape, op)
}

fn in_global_set<A: Array>(name: &'static str) -> Subject {
    Subject { bound: Arc::new(drop_in_bound), effort: 10, ..subject::<A>(name) }
}

pub fn drop_in() -> Subject {
    let subject = in_global_set::<drop_in::DropIn<true>>("Metrics::global");
    Subject { paths: vec!["showed a brief series"], ..subject }
}

pub fn drop_in_and_warm() -> Subject {
    in_global_set::<Warm<drop_in::DropIn<true>>>("Metrics::global")
}

/// Such a page is only right series by series, so it has one cell.
pub fn drop_in_with_no_moment() -> Subject {
    let subject = in_global_set::<drop_in::DropIn<false>>("Metrics::global, no moment");
    Subject { max_writers: 1, paths: vec!["scanned for one cell"], ..subject }
}

pub fn recorded() -> Subject {
    Subject { effort: 10, ..subject::<recorded::Recorded>("Recorder") }
}
