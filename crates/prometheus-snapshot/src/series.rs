//! The series of one name: finding them, making them, and the limit on them.
//!
//! A *key* is what a caller looks a series up by. Several keys may spell the same [`Labels`].
//!
//! # Invariants
//!
//! - A metric is in `series` before any caller can get it. So a scrape that lists the series after
//!   its scan finds every one that a batch in the scan has changed.
//! - No two entries of `series` are the same series to Prometheus, which would drop one.

use std::fmt;
use std::sync::atomic::Ordering::SeqCst;

use counter_snapshot::Moment;
use prims::sync::{Mutex, OnceLock, Ordered};
use prometheus_client::encoding::MetricEncoder;

use crate::error::Error;
use crate::labels::Labels;
use crate::map::{Map, MapKey};
use crate::source::{Metric, Source};

pub(crate) const DEFAULT_LIMIT: usize = 10_000;

pub(crate) struct SeriesMap<K, M> {
    /// [`Metric::another`], for callers that cannot name that trait.
    another: fn(&M) -> Result<M, Error>,
    /// The most that `made` may be.
    limit: Ordered<u64>,
    /// How many series were made for keys. Each can be found in `series` before it is counted.
    made: Ordered<u64>,
    /// What look-ups read: the position in `series` for each key.
    keys: Map<K, usize>,
    /// What scrapes read.
    series: Map<Labels, M>,
    /// Held to insert in either map. A key's `Hash` or `Eq` can only panic while both are whole.
    growing: Mutex<()>,
    overflow: Spill<M>,
    invalid: Spill<M>,
}

/// The series for keys that cannot have their own.
struct Spill<M> {
    /// The value of each of its labels.
    value: &'static str,
    /// Made in advance, so that spilling cannot fail.
    spare: M,
    /// Its position in `series`, once it is there.
    position: OnceLock<usize>,
}

impl<K: Send + Sync, M: Metric> SeriesMap<K, M> {
    /// All its metrics will be like `spare`, which must be unused.
    pub(crate) fn new(spare: M) -> Result<Self, Error> {
        let spill = |value, spare| Spill { value, spare, position: OnceLock::new() };
        Ok(Self {
            another: M::another,
            limit: Ordered::new(DEFAULT_LIMIT as u64),
            made: Ordered::new(0),
            keys: Map::new(),
            series: Map::new(),
            growing: Mutex::new(()),
            invalid: spill("__invalid__", spare.another()?),
            overflow: spill("__overflow__", spare),
        })
    }
}

#[expect(clippy::cast_possible_truncation, reason = "the counts fit a `usize`")]
impl<K: MapKey + PartialEq + Send + Sync, M: Clone + Send + Sync> SeriesMap<K, M> {
    #[inline]
    pub(crate) fn get<Q: MapKey>(&self, key: &Q) -> Option<&M>
    where
        K: PartialEq<Q>,
    {
        self.keys.find(key).map(|(_, &position)| self.series.at(position))
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit.load(SeqCst) as usize
    }

    pub(crate) fn set_limit(&self, limit: usize) {
        self.limit.store(limit as u64, SeqCst);
    }

    /// The series with these labels, which is made if there is none. `key` spells them.
    pub(crate) fn create(&self, key: K, labels: Labels) -> Result<&M, Error> {
        // A flood of keys takes no lock. The count is read before the search, since the last place
        // may have just gone to these very labels.
        let (room, remember) = (self.check_room(), self.has_room_for_spelling());
        if room.is_err() || !remember {
            match self.series.find(&labels) {
                None => room?,
                Some((_, metric)) if !remember => return Ok(metric),
                Some(_) => {}
            }
        }

        let _growing = self.growing.lock();
        if let Some(metric) = self.get(&key) {
            return Ok(metric);
        }
        let position = match self.series.find(&labels) {
            Some((_, metric)) if !self.has_room_for_spelling() => return Ok(metric),
            Some((position, _)) => position,
            None => {
                self.check_room()?;
                let position = self.series.insert(labels, (self.another)(&self.overflow.spare)?);
                self.made.store(self.made.load(SeqCst) + 1, SeqCst);
                position
            }
        };
        self.keys.insert(key, position);
        Ok(self.series.at(position))
    }

    /// The series that is shared by keys which were refused for this reason.
    #[cold]
    pub(crate) fn spill(&self, error: &Error) -> &M {
        let Self { series, overflow, invalid, .. } = self;
        let spill = if matches!(error, Error::InvalidLabel { .. }) { invalid } else { overflow };
        series.at(*spill.position.get_or_init(|| {
            let _growing = self.growing.lock();
            let labels = Labels::all(series.iter().next().map(|(first, _)| first), spill.value);
            // A caller may have used these very labels, and then that series is the one.
            match series.find(&labels) {
                Some((position, _)) => position,
                None => series.insert(labels, spill.spare.clone()),
            }
        }))
    }

    fn check_room(&self) -> Result<(), Error> {
        let (made, limit) = (self.made.load(SeqCst) as usize, self.limit());
        if made < limit { Ok(()) } else { Err(Error::TooManySeries { limit }) }
    }

    /// There is no end to the spellings of a series, so the limit also bounds the keys that are
    /// kept beside each series' first.
    fn has_room_for_spelling(&self) -> bool {
        self.keys.len().saturating_sub(self.made.load(SeqCst) as usize) < self.limit()
    }
}

impl<K: Send + Sync + 'static, M: Source> Source for SeriesMap<K, M> {
    fn is_empty(&self) -> bool {
        self.series.len() == 0
    }

    fn encode_at(&self, moment: &Moment, mut encoder: MetricEncoder<'_>) -> fmt::Result {
        let mut series = self.series.iter();
        series.try_for_each(|(labels, metric)| {
            metric.encode_at(moment, encoder.encode_family(labels)?)
        })
    }
}
