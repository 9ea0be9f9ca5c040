//! The checks that run on real threads. Pages are read by a parser that we did not write.

#[expect(dead_code, reason = "only the models stall")]
#[path = "../adapter/mod.rs"]
mod adapter;
mod families;
mod load;
mod moments;
mod names;
mod numbers;
#[path = "../page/mod.rs"]
mod page;
mod recorder;
mod same_page;
mod text;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;
use prometheus_snapshot::Metrics;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::page::Page;

testkit::suite!(checks, named, adapter::named(),
    sequential histories invariants churn runtimes memory);
// Its `memory` is among the models, where no other test uses the global set.
testkit::suite!(checks, drop_in, adapter::drop_in(),
    sequential histories invariants churn runtimes);
testkit::suite!(checks, drop_in_with_no_moment, adapter::drop_in_with_no_moment(),
    sequential histories invariants);
testkit::suite!(checks, recorded, adapter::recorded(),
    sequential histories invariants churn runtimes memory);

/// Text that is rich in the signs of a page. The parser cannot read a carriage return.
const AWKWARD_TEXT: &str = r#"(["\\\nn{},= #x]|[^\r]){0,12}"#;

fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(testkit::seed());
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Floats whose sums are exact, so that the order of adding them does not matter.
fn exact_float() -> impl Strategy<Value = f64> {
    (-40..160).prop_map(|quarters| f64::from(quarters) / 4.0)
}

type Pairs = Vec<(String, String)>;

fn pairs<const N: usize>(pairs: [(&str, &str); N]) -> Pairs {
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).into()
}

fn registry(collector: &(impl Collector + Clone)) -> Registry {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(collector.clone()));
    registry
}

fn text_of(registry: &Registry) -> String {
    let mut text = String::new();
    encode(&mut text, registry).unwrap();
    text
}

fn samples_of(page: &str) -> Vec<String> {
    page.lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect()
}

fn scrape(metrics: &Metrics) -> Page {
    Page::parse(&text_of(&registry(metrics)))
}
