//! What prometheus-client's encoders do with text.
//!
//! They all escape label values as their format needs, and the Prometheus text encoder escapes help.
//! The OpenMetrics one writes help as it is, so a newline there would break the page.

use std::borrow::Cow;
use std::fmt::{self, Write};

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

/// `help` as `encoder` must be given it, for a reader of the page to see it unchanged.
pub(crate) fn help_for<'a>(encoder: &DescriptorEncoder<'_>, help: &'a str) -> Cow<'a, str> {
    if help.contains(['\\', '"', '\n']) && leaves_help_to_us(encoder) {
        escape(help).into()
    } else {
        help.into()
    }
}

fn leaves_help_to_us(encoder: &impl fmt::Debug) -> bool {
    // Only `Debug` tells the formats apart. An unknown one is escaped, which cannot break a page.
    let mut format = Opening(String::new());
    _ = write!(format, "{encoder:?}");
    if format.0.contains("(PrometheusText(") || format.0.contains("Protobuf(") {
        return false;
    }
    // A later release may escape it, and then we must not.
    let page = render(|mut encoder| {
        encoder.encode_descriptor("x", "a\nb", None, MetricType::Gauge).map(drop)
    });
    page.is_ok_and(|page| page.contains("a\nb"))
}

/// Keeps the first 64 bytes, and then fails. A protobuf encoder's `Debug` would go on to print the
/// whole page so far.
struct Opening(String);

impl Write for Opening {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() < 64 { Ok(()) } else { Err(fmt::Error) }
    }
}

/// Escapes `text` for OpenMetrics.
pub(crate) fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n")
}

/// Splits `text` around its first closing quote, if what comes before is as [`escape`] leaves it.
#[inline]
pub(crate) fn split_at_quote(text: &str) -> Option<(&str, &str)> {
    let mut bytes = text.bytes().enumerate();
    loop {
        match bytes.next()? {
            (at, b'"') => return Some((&text[..at], &text[at + 1..])),
            (_, b'\n') => return None,
            (_, b'\\') if !matches!(bytes.next()?.1, b'\\' | b'"' | b'n') => return None,
            _ => {}
        }
    }
}

/// Undoes [`escape`], and writes the result piece by piece.
#[inline]
pub(crate) fn unescape(mut text: &str, mut write: impl FnMut(&str) -> fmt::Result) -> fmt::Result {
    while let Some(at) = text.bytes().position(|byte| byte == b'\\') {
        let (escaped, rest) = text[at + 1..].split_at(1);
        write(&text[..at])?;
        write(if escaped == "n" { "\n" } else { escaped })?;
        text = rest;
    }
    write(text)
}

/// The OpenMetrics text that `encode` writes. An encoder is only to be had from a registry.
pub(crate) fn render<F>(encode: F) -> Result<String, fmt::Error>
where
    F: Fn(DescriptorEncoder<'_>) -> fmt::Result + Send + Sync + 'static,
{
    let (mut registry, mut page) = (Registry::default(), String::new());
    registry.register_collector(Box::new(Probe(encode)));
    text::encode_registry(&mut page, &registry)?;
    Ok(page)
}

struct Probe<F>(F);

impl<F: Fn(DescriptorEncoder<'_>) -> fmt::Result + Send + Sync + 'static> Collector for Probe<F> {
    fn encode(&self, encoder: DescriptorEncoder<'_>) -> fmt::Result {
        self.0(encoder)
    }
}

impl<F> fmt::Debug for Probe<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Probe")
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// Prints as prometheus-client's protobuf encoders do, which need a protobuf compiler to build.
    struct Protobuf {
        variant: &'static str,
        printed: Cell<usize>,
    }

    impl fmt::Debug for Protobuf {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(
                f,
                "DescriptorEncoder({}(DescriptorEncoder {{ metric_families: [",
                self.variant
            )?;
            (0..5000).try_for_each(|_| {
                self.printed.set(self.printed.get() + 1);
                f.write_str("MetricFamily { .. }, ")
            })
        }
    }

    #[test]
    fn the_probe_does_not_print_a_protobuf_encoders_page() {
        for variant in ["Protobuf", "PrometheusProtobuf"] {
            let encoder = Protobuf { variant, printed: Cell::new(0) };
            assert!(!leaves_help_to_us(&encoder));
            assert_eq!(encoder.printed.get(), 0);
        }
    }
}
