//! A cell is a named gauge, and a store is the batch that sets it.
//!
//! The batch moves a series of our `Family` as far: the next writer's series if that exists, or else
//! the writer's own, which it may have to make.

use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Family, Gauge, Metrics};

const KEY: [(&str, u8); 1] = [("key", 0)];

struct Cell {
    gauge: Gauge,
    /// A model's threads cannot wait for a lock, so each makes series in a family of its own.
    family: Family<[(&'static str, u8); 1], Gauge>,
}

pub struct Named {
    metrics: Metrics,
    registry: Registry,
    cells: Vec<Cell>,
}

impl super::Array for Named {
    const ECHOES: bool = true;

    fn new(len: usize) -> Self {
        let (metrics, mut registry) = (Metrics::new(), Registry::default());
        registry.register_collector(Box::new(metrics.clone()));
        let cell = |index| Cell {
            gauge: metrics.gauge(&format!("cell{index}"), "").unwrap(),
            family: metrics.gauge_family(&format!("echo{index}"), "").unwrap(),
        };
        Self { cells: (0..len).map(cell).collect(), metrics, registry }
    }

    fn store(&self, index: usize, value: i64, distance: i64) {
        let (own, next) = (&self.cells[index], &self.cells[(index + 1) % self.cells.len()]);
        let echo = next.family.get(&KEY).unwrap_or_else(|| own.family.get_or_create(&KEY));
        self.metrics.apply(&[own.gauge.setting(value), echo.adding(distance)]);
    }

    fn page(&self) -> String {
        let mut page = String::new();
        encode(&mut page, &self.registry).unwrap();
        page
    }
}
