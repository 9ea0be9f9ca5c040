//! The rules for names, of which prometheus-client checks none.

use std::collections::HashMap;

use prometheus_client::metrics::MetricType;

use crate::error::Error;

/// What a name may have beside letters and digits.
pub(crate) const METRIC_SIGNS: &str = "_:";
pub(crate) const LABEL_SIGNS: &str = "_";

/// Every name that a metric puts on the page or that OpenMetrics keeps for it, with that metric's.
#[derive(Default)]
pub(crate) struct Names(HashMap<String, String>);

impl Names {
    /// Checks that a new metric called `name` would be confused with no other.
    pub(crate) fn check_free(&self, name: &str, kind: MetricType) -> Result<(), Error> {
        match spellings(name, kind).find_map(|spelling| self.0.get(&spelling)) {
            Some(by) => Err(Error::NameTaken { name: name.to_owned(), by: by.clone() }),
            None => Ok(()),
        }
    }

    pub(crate) fn take(&mut self, name: &str, kind: MetricType) {
        self.0.extend(spellings(name, kind).map(|spelling| (spelling, name.to_owned())));
    }
}

fn spellings(name: &str, kind: MetricType) -> impl Iterator<Item = String> {
    let suffixes: &[&str] = match kind {
        MetricType::Counter => &["", "_total", "_created"],
        MetricType::Histogram => &["", "_bucket", "_count", "_sum", "_created"],
        _ => &[""],
    };
    suffixes.iter().map(move |suffix| format!("{name}{suffix}"))
}

/// Checks that a metric of this kind may be called `name`.
pub(crate) fn check_metric(name: &str, kind: MetricType) -> Result<(), Error> {
    let reason = match name {
        _ if !is_identifier(name, METRIC_SIGNS) => "it must match [a-zA-Z_:][a-zA-Z0-9_:]*",
        _ if kind == MetricType::Counter && name.ends_with("_total") => {
            "leave out the _total, which the encoder adds to a counter"
        }
        _ => return Ok(()),
    };
    Err(Error::InvalidName { name: name.to_owned(), reason })
}

/// Checks that a metric of this kind may have a label called `name`.
pub(crate) fn check_label(name: &str, kind: MetricType) -> Result<(), Error> {
    let reason = match name {
        _ if !is_identifier(name, LABEL_SIGNS) => "it must match [a-zA-Z_][a-zA-Z0-9_]*",
        _ if name.starts_with("__") => "Prometheus keeps names that start with __ for itself",
        "le" if kind == MetricType::Histogram => "a histogram uses it for its bounds",
        _ => return Ok(()),
    };
    Err(Error::InvalidLabel { name: name.to_owned(), reason })
}

fn is_identifier(name: &str, signs: &str) -> bool {
    !name.is_empty() && name.char_indices().all(|(at, char)| is_allowed(at, char, signs))
}

/// Whether a name may have `char` at the byte offset `at`.
#[inline]
pub(crate) fn is_allowed(at: usize, char: char, signs: &str) -> bool {
    char.is_ascii_alphabetic() || char.is_ascii_digit() && at > 0 || signs.contains(char)
}
