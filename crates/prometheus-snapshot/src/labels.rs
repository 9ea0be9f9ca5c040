//! A label set as Prometheus will see it.

use std::hash::{Hash, Hasher};

use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::MetricType;

use crate::error::Error;
use crate::{names, text};

/// Names and values, sorted by name. The names are valid and distinct.
///
/// Two are equal if Prometheus takes them for one series. To it an empty value is no label at all.
pub(crate) struct Labels(Vec<(String, String)>);

impl Labels {
    /// What `label_set` encodes to. The trait has no way to list the labels, so they are read back
    /// from a page.
    pub(crate) fn of<S>(label_set: S, kind: MetricType) -> Result<Self, Error>
    where
        S: EncodeLabelSet + Send + Sync + 'static,
    {
        let page = text::render(move |mut encoder| {
            let mut metric = encoder.encode_descriptor("x", "", None, MetricType::Gauge)?;
            metric.encode_family(&label_set)?.encode_gauge(&0)
        });
        Self::read(&page.unwrap_or_default(), kind)
    }

    fn read(page: &str, kind: MetricType) -> Result<Self, Error> {
        let invalid = |name: &str, reason| Error::InvalidLabel { name: name.to_owned(), reason };
        let mut labels =
            parse(page).ok_or_else(|| invalid("", "the label set does not encode to labels"))?;
        labels.iter().try_for_each(|(name, _)| names::check_label(name, kind))?;
        labels.sort();
        match labels.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(invalid(&pair[0].0, "it is in the label set twice")),
            None => Ok(Self(labels)),
        }
    }

    /// Each name of `model` with this value, or the name `series` if there are none.
    pub(crate) fn all(model: Option<&Self>, value: &str) -> Self {
        let label = |name: &str| (name.to_owned(), value.to_owned());
        match model.filter(|model| !model.0.is_empty()) {
            Some(model) => Self(model.0.iter().map(|(name, _)| label(name)).collect()),
            None => Self(vec![label("series")]),
        }
    }

    pub(crate) fn pairs(&self) -> &impl EncodeLabelSet {
        &self.0
    }

    fn present(&self) -> impl Iterator<Item = &(String, String)> {
        self.0.iter().filter(|(_, value)| !value.is_empty())
    }
}

/// The labels of a page whose one sample is `x{name="value",..} 0`, or `x 0`.
fn parse(page: &str) -> Option<Vec<(String, String)>> {
    let (mut rest, mut labels) = (page.split_once("\nx")?.1, Vec::new());
    while let Some(label) = rest.strip_prefix(['{', ',']) {
        let (name, quoted) = label.split_once("=\"")?;
        let (value, after) = text::unescape(quoted)?;
        labels.push((name.to_owned(), value));
        rest = after;
    }
    matches!(rest, "} 0\n" | " 0\n").then_some(labels)
}

impl PartialEq for Labels {
    fn eq(&self, other: &Self) -> bool {
        self.present().eq(other.present())
    }
}

impl Eq for Labels {}

impl Hash for Labels {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.present().for_each(|label| label.hash(state));
    }
}
