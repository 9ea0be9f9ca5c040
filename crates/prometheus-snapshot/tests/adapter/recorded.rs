//! A cell is a counter of the `metrics` facade, and a store looks it up and wraps it round to its
//! new value.

use metrics::{Key, Level, Metadata, Recorder as _};
use prims::bytemuck::cast;
use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;
use prometheus_snapshot::Recorder;

pub struct Recorded {
    recorder: Recorder,
    registry: Registry,
    keys: Vec<Key>,
}

impl super::Array for Recorded {
    const ECHOES: bool = false;

    fn new(len: usize) -> Self {
        let (recorder, mut registry) = (Recorder::new([]).unwrap(), Registry::default());
        registry.register_collector(Box::new(recorder.clone()));
        let keys = (0..len).map(|index| Key::from_name(format!("cell{index}"))).collect();
        let array = Self { recorder, registry, keys };
        // A name's first use takes a lock, for which a model's threads cannot wait.
        (0..len).for_each(|index| array.store(index, 0, 0));
        array
    }

    fn store(&self, index: usize, _: i64, distance: i64) {
        let metadata = Metadata::new("", Level::INFO, None);
        self.recorder.register_counter(&self.keys[index], &metadata).increment(cast(distance));
    }

    fn page(&self) -> String {
        let mut page = String::new();
        encode(&mut page, &self.registry).unwrap();
        page
    }
}
