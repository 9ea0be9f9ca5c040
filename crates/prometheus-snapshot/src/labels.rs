//! A label set as Prometheus will see it.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::iter;
use std::sync::Arc;

use prometheus_client::encoding::{
    EncodeLabel, EncodeLabelSet, EncodeLabelValue, LabelSetEncoder, LabelValueEncoder,
};
use prometheus_client::metrics::MetricType;

use crate::error::Error;
use crate::{names, text};

/// Labels as a page has them, each with a comma before it: `,a="1",b="2"`. The names are valid,
/// distinct and sorted.
///
/// Two are equal if Prometheus takes them for one series. To it an empty value is no label at all.
pub(crate) struct Labels(Box<str>);

/// A label's value, as [`text::escape`] leaves it.
#[derive(Clone, Copy)]
pub(crate) struct Escaped<'a>(pub(crate) &'a str);

impl Labels {
    /// Checks the names for a metric of this kind, and sorts them.
    pub(crate) fn new(mut pairs: Vec<(&str, Escaped)>, kind: MetricType) -> Result<Self, Error> {
        pairs.iter().try_for_each(|(name, _)| names::check_label(name, kind))?;
        pairs.sort_unstable_by_key(|&(name, _)| name);
        match pairs.windows(2).find(|two| two[0].0 == two[1].0) {
            Some(two) => Err(invalid(two[0].0, "it is in the label set twice")),
            None => Ok(Self::join(&pairs)),
        }
    }

    /// What `label_set` encodes to. The trait has no way to list the labels, so they are read back
    /// from a page.
    pub(crate) fn of<S>(label_set: Arc<S>, kind: MetricType) -> Result<Self, Error>
    where
        S: EncodeLabelSet + Send + Sync + 'static,
    {
        let page = text::render(move |mut encoder| {
            let mut metric = encoder.encode_descriptor("x", "", None, MetricType::Gauge)?;
            metric.encode_family(&*label_set)?.encode_gauge(&0)
        });
        let pairs = page.as_deref().ok().and_then(parse);
        Self::new(
            pairs.ok_or_else(|| invalid("", "the label set does not encode to labels"))?,
            kind,
        )
    }

    /// Each name of `model` with this value, or the name `series` if there are none.
    pub(crate) fn all(model: Option<&Self>, value: &str) -> Self {
        let names = model.into_iter().flat_map(Self::pairs).map(|(name, _)| name);
        let mut pairs: Vec<_> = names.map(|name| (name, Escaped(value))).collect();
        if pairs.is_empty() {
            pairs.push(("series", Escaped(value)));
        }
        Self::join(&pairs)
    }

    fn join(pairs: &[(&str, Escaped)]) -> Self {
        let parts = || pairs.iter().flat_map(|&(name, value)| [",", name, "=\"", value.0, "\""]);
        let mut text = String::with_capacity(parts().map(str::len).sum());
        text.extend(parts());
        Self(text.into())
    }

    fn pairs(&self) -> impl Iterator<Item = (&str, Escaped<'_>)> {
        let mut rest = &*self.0;
        iter::from_fn(move || next_pair(&mut rest))
    }

    /// The text without the labels whose values are empty.
    fn present(&self) -> Cow<'_, str> {
        if !self.0.contains("=\"\"") {
            return Cow::Borrowed(&self.0);
        }
        let pairs: Vec<_> = self.pairs().filter(|(_, value)| !value.0.is_empty()).collect();
        Cow::Owned(Self::join(&pairs).0.into())
    }
}

fn invalid(name: &str, reason: &'static str) -> Error {
    Error::InvalidLabel { name: name.to_owned(), reason }
}

/// The labels of a page whose one sample is `x{name="value",..} 0`, or `x 0`.
fn parse(page: &str) -> Option<Vec<(&str, Escaped<'_>)>> {
    let mut rest = page.splitn(3, '\n').nth(2)?.strip_prefix('x')?;
    let pairs = iter::from_fn(|| next_pair(&mut rest)).collect();
    matches!(rest, "} 0\n" | " 0\n").then_some(pairs)
}

/// Takes `{name="value"` or `,name="value"` off the front of `rest`, if it starts so.
#[inline]
fn next_pair<'a>(rest: &mut &'a str) -> Option<(&'a str, Escaped<'a>)> {
    let label = rest.strip_prefix(['{', ','])?;
    let (name, quoted) = label.split_at(label.bytes().position(|byte| byte == b'=')?);
    let (value, after) = text::split_at_quote(quoted.strip_prefix("=\"")?)?;
    *rest = after;
    Some((name, Escaped(value)))
}

impl EncodeLabelSet for Labels {
    fn encode(&self, encoder: &mut LabelSetEncoder<'_>) -> fmt::Result {
        self.pairs().try_for_each(|pair| pair.encode(encoder.encode_label()))
    }
}

impl EncodeLabelValue for Escaped<'_> {
    fn encode(&self, encoder: &mut LabelValueEncoder<'_>) -> fmt::Result {
        text::unescape(self.0, |piece| encoder.write_str(piece))
    }
}

impl PartialEq for Labels {
    fn eq(&self, other: &Self) -> bool {
        self.present() == other.present()
    }
}

impl Eq for Labels {}

impl Hash for Labels {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.present().hash(state);
    }
}
