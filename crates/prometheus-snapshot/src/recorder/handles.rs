//! What the facade gets for a series.
//!
//! Each macro call clones an `Arc` and drops it. If all threads had the same one, they would contend
//! for its count as they do for a plain atomic counter. So a series has several.

use std::fmt;
use std::sync::Arc;

use counter_snapshot::Moment;
use metrics::{CounterFn, GaugeFn, HistogramFn};
use prims::sync::{OnceLock, Ordered, Table};
use prometheus_client::encoding::MetricEncoder;
use prometheus_client::metrics::{MetricType, TypedMetric};

use super::raisable::Raisable;
use crate::error::Error;
use crate::gauge::Gauge;
use crate::histogram::Histogram;
use crate::source::{Metric, Source};

const SEGMENTS: usize = 5;
const HANDLES: u64 = (1 << SEGMENTS) - 1;

pub(super) struct Series<M> {
    metric: M,
    /// Each is made when a thread first needs it.
    handles: Table<OnceLock<Arc<Handle<M>>>, SEGMENTS>,
}

/// Aligned, so that its `Arc`'s count has a cache line to itself.
#[repr(align(64))]
pub(super) struct Handle<M>(M);

impl<M: Metric> Series<M> {
    pub(super) fn new(metric: M) -> Self {
        Self { metric, handles: Table::new() }
    }

    #[inline]
    pub(super) fn handle(&self) -> Arc<Handle<M>> {
        static THREADS: Ordered<u64> = Ordered::new(0);
        thread_local! {
            static TURN: usize = (THREADS.fetch_add(1) % HANDLES) as usize;
        }

        let handle = self.handles.get_or_default(TURN.with(|&turn| turn));
        Arc::clone(handle.get_or_init(|| Arc::new(Handle(self.metric.clone()))))
    }
}

impl<M: Metric> Clone for Series<M> {
    fn clone(&self) -> Self {
        Self::new(self.metric.clone())
    }
}

impl<M: Metric> TypedMetric for Series<M> {
    const TYPE: MetricType = M::TYPE;
}

impl<M: Metric> Source for Series<M> {
    fn encode_at(&self, moment: &Moment, encoder: MetricEncoder<'_>) -> fmt::Result {
        self.metric.encode_at(moment, encoder)
    }
}

impl<M: Metric> Metric for Series<M> {
    fn another(&self) -> Result<Self, Error> {
        self.metric.another().map(Self::new)
    }
}

impl CounterFn for Handle<Raisable> {
    fn increment(&self, amount: u64) {
        self.0.counter.inc_by(amount);
    }

    fn absolute(&self, least: u64) {
        self.0.raise(least);
    }
}

impl GaugeFn for Handle<Gauge<f64>> {
    fn increment(&self, amount: f64) {
        self.0.inc_by(amount);
    }

    fn decrement(&self, amount: f64) {
        self.0.dec_by(amount);
    }

    fn set(&self, value: f64) {
        self.0.set(value);
    }
}

impl HistogramFn for Handle<Histogram> {
    fn record(&self, value: f64) {
        self.0.observe(value);
    }

    fn record_many(&self, value: f64, count: usize) {
        self.0.observe_many(value, count as u64);
    }
}
