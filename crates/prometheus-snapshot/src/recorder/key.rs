//! The facade's names and labels, which may be any text, as a page can have them.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

use metrics::Key;
use prometheus_client::metrics::MetricType;

use crate::error::Error;
use crate::labels::{Escaped, Labels};
use crate::map::MapKey;
use crate::names::{LABEL_SIGNS, METRIC_SIGNS, is_allowed};
use crate::text;

const TOTAL: &str = "_total";

/// The name of a metric's samples, before a histogram's suffixes. It leaves its own result as it is.
pub(super) fn sample_name(given: &str, kind: MetricType) -> String {
    let mut name = identifier(given, METRIC_SIGNS);
    if kind == MetricType::Counter && name.strip_suffix(TOTAL).is_none_or(str::is_empty) {
        name.push_str(TOTAL);
    }
    name
}

/// The name to give an encoder, which adds `_total` to a counter's.
pub(super) fn family_name(sample_name: &str, kind: MetricType) -> &str {
    sample_name.strip_suffix(TOTAL).filter(|_| kind == MetricType::Counter).unwrap_or(sample_name)
}

pub(super) fn labels(key: &Key, kind: MetricType) -> Result<Labels, Error> {
    let pairs: Vec<_> = key
        .labels()
        .map(|label| (identifier(label.key(), LABEL_SIGNS), text::escape(label.value())))
        .collect();
    Labels::new(pairs.iter().map(|(name, value)| (&**name, Escaped(value))).collect(), kind)
}

/// Puts `_` in place of each character that a name cannot have, and of an empty name.
fn identifier(given: &str, signs: &str) -> String {
    let tamed = |(at, char)| if is_allowed(at, char, signs) { char } else { '_' };
    if given.is_empty() { "_".to_owned() } else { given.char_indices().map(tamed).collect() }
}

/// A key that is borrowed for a look-up, or kept in a map.
pub(super) struct SeriesKey<K>(pub(super) K);

impl<K: Borrow<Key>> MapKey for SeriesKey<K> {
    /// The facade has a hash ready. Its seeds are fixed, so a client could make it collide.
    #[inline]
    fn hash_fast(&self, state: &mut impl Hasher) {
        state.write_u64(self.0.borrow().get_hash());
    }

    /// The same labels in another order may be missed, and then count as another spelling.
    fn hash_in_full(&self, state: &mut impl Hasher) {
        self.0.borrow().name().hash(state);
        self.0.borrow().labels().for_each(|label| (label.key(), label.value()).hash(state));
    }
}

impl<K: Borrow<Key>> PartialEq<SeriesKey<K>> for SeriesKey<Key> {
    #[inline]
    fn eq(&self, other: &SeriesKey<K>) -> bool {
        self.0 == *other.0.borrow()
    }
}
