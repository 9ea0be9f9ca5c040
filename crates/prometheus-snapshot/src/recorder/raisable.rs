//! A counter that can be raised to a given total, as the facade's `absolute` asks.

use std::fmt;
use std::sync::Arc;

use counter_snapshot::Moment;
use prims::sync::Mutex;
use prometheus_client::encoding::MetricEncoder;
use prometheus_client::metrics::{MetricType, TypedMetric};

use crate::counter::Counter;
use crate::error::Error;
use crate::source::{Metric, Source};

/// Clones are the same counter.
#[derive(Clone)]
pub(super) struct Raisable {
    pub(super) counter: Counter,
    /// Keeps two calls from both adding the same difference.
    raising: Arc<Mutex<()>>,
}

impl Raisable {
    pub(super) fn new(counter: Counter) -> Self {
        Self { counter, raising: Arc::default() }
    }

    /// Raises the total to at least `least`. An increment that races it counts before, or on top.
    pub(super) fn raise(&self, least: u64) {
        let _raising = self.raising.lock();
        // Not the moment of this thread's scrape, which may lack an earlier call.
        let total = self.counter.current();
        if total < least {
            self.counter.inc_by(least - total);
        }
    }
}

impl TypedMetric for Raisable {
    const TYPE: MetricType = MetricType::Counter;
}

impl Source for Raisable {
    fn encode_at(&self, moment: &Moment, encoder: MetricEncoder<'_>) -> fmt::Result {
        self.counter.encode_at(moment, encoder)
    }
}

impl Metric for Raisable {
    fn another(&self) -> Result<Self, Error> {
        self.counter.another().map(Self::new)
    }
}
