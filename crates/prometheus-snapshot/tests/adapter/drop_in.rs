//! A cell is a gauge in prometheus-client's `Registry`, and a store is the batch that sets it.
//!
//! The batch moves one of a few series of their `Family` as far, which it may have to make. It also
//! changes a gauge that is then dropped, so that cells are reused all the time.

use prometheus_client::metrics::family::Family;
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Gauge, Metrics, encode};

pub struct DropIn {
    registry: Registry,
    cells: Vec<Gauge>,
    echoes: Family<[(&'static str, i64); 1], Gauge>,
}

impl super::Array for DropIn {
    const ECHOES: bool = true;

    fn new(len: usize) -> Self {
        let (mut registry, echoes) = (Registry::default(), Family::default());
        registry.register("echo", "", echoes.clone());
        let cells: Vec<Gauge> = (0..len).map(|_| Gauge::default()).collect();
        for (index, cell) in cells.iter().enumerate() {
            registry.register(format!("cell{index}"), "", cell.clone());
        }
        Self { registry, cells, echoes }
    }

    fn store(&self, index: usize, value: i64, distance: i64) {
        let (echo, brief) = (self.echoes.get_or_create(&[("key", value & 3)]), <Gauge>::default());
        let cell = &self.cells[index];
        Metrics::global().apply(&[cell.setting(value), echo.adding(distance), brief.setting(1)]);
    }

    fn page(&self) -> String {
        let mut page = String::new();
        encode(&mut page, &self.registry).unwrap();
        page
    }
}
