//! The checks that run on real threads. Pages are read by a parser that we did not write.

#[path = "../adapter/mod.rs"]
mod adapter;
mod families;
mod load;
mod names;
mod numbers;
#[path = "../page/mod.rs"]
mod page;
mod text;

use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;
use prometheus_snapshot::Metrics;

use crate::page::Page;

testkit::suite!(checks, metrics, adapter::subject(),
    sequential histories invariants churn runtimes memory);

type Pairs = Vec<(String, String)>;

fn pairs<const N: usize>(pairs: [(&str, &str); N]) -> Pairs {
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).into()
}

fn registry(metrics: &Metrics) -> Registry {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(metrics.clone()));
    registry
}

fn text_of(registry: &Registry) -> String {
    let mut text = String::new();
    encode(&mut text, registry).unwrap();
    text
}

fn scrape(metrics: &Metrics) -> Page {
    Page::parse(&text_of(&registry(metrics)))
}
