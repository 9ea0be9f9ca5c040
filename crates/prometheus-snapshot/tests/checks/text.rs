//! Help and label values arrive unchanged, in both text formats.

use openmetrics_parser::prometheus::parse_prometheus;
use prometheus_client::encoding::prometheus_text;
use prometheus_snapshot::Metrics;
use proptest::prelude::*;

use crate::page::labels;
use crate::{Pairs, pairs, registry, scrape};

fn arrives_unchanged(text: &str) {
    let metrics = Metrics::new();
    let family = metrics.gauge_family::<Pairs>("x", text).unwrap();
    family.try_get_or_create(&pairs([("a", text), ("b", text)])).unwrap().inc();

    let page = scrape(&metrics);
    assert_eq!(page.0.families["x"].help, text);
    assert_eq!(page.counts("x"), [(labels([("a", text), ("b", text)]), 1)].into());

    let mut page = String::new();
    prometheus_text::encode(&mut page, &registry(&metrics)).unwrap();
    let family = &parse_prometheus(&page).unwrap().families["x"];
    assert_eq!(family.help, text);
    let read = family.iter_samples().next().unwrap().get_labelset().unwrap();
    assert_eq!(read.iter_values().collect::<Vec<_>>(), [text; 2]);
}

#[test]
fn awkward_text_arrives_unchanged() {
    let long = "\"\\\n".repeat(2000);
    for text in [
        "",
        "\"",
        "\\",
        "\n",
        "\\n",
        "\\\\\"",
        "a\n# EOF\n",
        "\"} 0\nx{c=\"",
        "Zoë 🦀\u{2028}\0\t",
        &long,
    ] {
        arrives_unchanged(text);
    }
}

/// Both formats allow it as it is, but this parser takes it for the end of a line.
#[test]
fn a_carriage_return_is_written_as_it_is() {
    let metrics = Metrics::new();
    metrics.gauge_family("x", "a\rb").unwrap().get_or_create(&[("c", "d\re")]).inc();
    let expected = "# HELP x a\rb\n# TYPE x gauge\nx{c=\"d\re\"} 1\n# EOF\n";
    assert_eq!(crate::text_of(&registry(&metrics)), expected);
}

proptest! {
    #![proptest_config(crate::cases(128))]

    #[test]
    fn any_text_arrives_unchanged(text in crate::AWKWARD_TEXT) {
        arrives_unchanged(&text);
    }
}
