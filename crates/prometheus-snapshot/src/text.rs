//! What prometheus-client's encoders do with text.
//!
//! They all escape label values as their format needs, and the Prometheus text encoder escapes help.
//! The OpenMetrics one writes help as it is, so a newline there would break the page.

use std::fmt;
use std::sync::LazyLock;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

/// Whether help text must be escaped before it is given to `encoder`.
pub(crate) fn leaves_help_to_us(encoder: &DescriptorEncoder<'_>) -> bool {
    // A later release may escape it, and then we must not.
    static WRITTEN_RAW: LazyLock<bool> = LazyLock::new(|| {
        let page = render(|mut encoder| {
            encoder.encode_descriptor("x", "a\nb", None, MetricType::Gauge).map(drop)
        });
        page.is_ok_and(|page| page.contains("a\nb"))
    });

    // Only `Debug` tells the formats apart. An unknown one is escaped, which cannot break a page.
    let format = format!("{encoder:?}");
    *WRITTEN_RAW && !format.contains("(PrometheusText(") && !format.contains("Protobuf(")
}

/// Escapes `text` for OpenMetrics.
pub(crate) fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n")
}

/// Reads an escaped string up to its closing quote, and returns it with what follows the quote.
pub(crate) fn unescape(text: &str) -> Option<(String, &str)> {
    let (mut plain, mut chars) = (String::new(), text.chars());
    loop {
        plain.push(match chars.next()? {
            '"' => return Some((plain, chars.as_str())),
            '\\' => chars.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped })?,
            other => other,
        });
    }
}

/// The OpenMetrics text that `encode` writes. An encoder is only to be had from a registry.
pub(crate) fn render(
    encode: impl Fn(DescriptorEncoder<'_>) -> fmt::Result + Send + Sync + 'static,
) -> Result<String, fmt::Error> {
    let (mut registry, mut page) = (Registry::default(), String::new());
    registry.register_collector(Box::new(Probe(Box::new(encode))));
    text::encode_registry(&mut page, &registry)?;
    Ok(page)
}

type Encode = dyn Fn(DescriptorEncoder<'_>) -> fmt::Result + Send + Sync;

struct Probe(Box<Encode>);

impl Collector for Probe {
    fn encode(&self, encoder: DescriptorEncoder<'_>) -> fmt::Result {
        self.0(encoder)
    }
}

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Probe")
    }
}
