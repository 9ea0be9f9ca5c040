//! A set of metrics, as a snapshot with a cell for each writer.
//!
//! A cell is a gauge, and a store is the batch that moves it. The batch moves a series of a family as
//! far: the next writer's series if that exists, or else the writer's own, which it may have to make.
//! A scan is a scrape, in which the gauges and the series must have the same total.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use prims::bytemuck::cast;
use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Family, Gauge, Metrics};
use testkit::{Op, Reads, Ret, Role, Shape, Subject, Writes, handle, object};

const KEY: [(&str, u8); 1] = [("key", 0)];

struct Cell {
    gauge: Gauge,
    /// A model's threads cannot wait for a lock, so each makes series in a family of its own.
    family: Family<[(&'static str, u8); 1], Gauge>,
    /// What its writer last stored.
    stored: AtomicU64,
}

struct Array {
    metrics: Metrics,
    registry: Registry,
    cells: Vec<Cell>,
}

impl Array {
    fn new(len: usize) -> Self {
        let (metrics, mut registry) = (Metrics::new(), Registry::default());
        registry.register_collector(Box::new(metrics.clone()));
        let cell = |index| Cell {
            gauge: metrics.gauge(&format!("cell{index}"), "").unwrap(),
            family: metrics.gauge_family(&format!("echo{index}"), "").unwrap(),
            stored: AtomicU64::new(0),
        };
        Self { cells: (0..len).map(cell).collect(), metrics, registry }
    }

    fn store(&self, index: usize, value: u64) {
        let (own, next) = (&self.cells[index], &self.cells[(index + 1) % self.cells.len()]);
        let distance = cast(value.wrapping_sub(own.stored.swap(value, Relaxed)));
        let echo = next.family.get(&KEY).unwrap_or_else(|| own.family.get_or_create(&KEY));
        self.metrics.apply(&[own.gauge.adding(distance), echo.adding(distance)]);
    }

    fn scan(&self) -> Vec<u64> {
        let mut page = String::new();
        encode(&mut page, &self.registry).unwrap();
        let values = |prefix| {
            let samples = page.lines().filter(move |line| line.starts_with(prefix));
            samples.map(|line| line.split_once(' ').unwrap().1.parse::<i64>().unwrap())
        };
        let [cells, echoes] = ["cell", "echo"].map(|name| values(name).fold(0, i64::wrapping_add));
        assert_eq!(cells, echoes, "a scrape shows half a batch:\n{page}");
        values("cell").map(cast).collect()
    }
}

/// A store is up to two look-ups, making a series, taking a shard and a batch of two. A scrape is a
/// scan of every shard, and a few steps for each metric.
fn bound(shape: Shape, op: &Op) -> u64 {
    let n = shape.writers as u64;
    if *op == Op::Scan { 20 + 60 * n * (n + 1) } else { 100 + 10 * n }
}

pub fn subject() -> Subject {
    let build = |shape: Shape, _| {
        // A real thread's first update takes more steps, and a model's executions must be alike.
        Metrics::new().counter("first", "").unwrap().inc();
        let cells = Arc::new(Array::new(shape.cells));
        Ok(object(move |_: Role| {
            let cells = Arc::clone(&cells);
            Ok(handle(move |op| match *op {
                Op::Store(index, value) => {
                    cells.store(index, value);
                    Ret::Done
                }
                _ => Ret::View(cells.scan()),
            }))
        }))
    };
    Subject {
        // Scrapes queue on a lock.
        max_scanners: if cfg!(snapshot_model) { 1 } else { usize::MAX },
        limits_writers: false,
        limits_scanners: false,
        zeroed: true,
        flat_when_stalled: true,
        effort: 20,
        ..Subject::new("Metrics", Writes::Own, Reads::Whole, bound, build)
    }
}
