//! What a batch is made of.

use prims::bytemuck::TransparentWrapper;

/// An update to one metric, which does nothing until it is given to
/// [`Metrics::apply`](crate::Metrics::apply).
///
/// [`Counter::adding`](crate::Counter::adding), [`Gauge::adding`](crate::Gauge::adding),
/// [`Gauge::setting`](crate::Gauge::setting) and
/// [`Histogram::observing`](crate::Histogram::observing) make one.
#[derive(Clone, Copy, Debug, TransparentWrapper)]
#[bytemuck(crate = "prims::bytemuck")]
#[repr(transparent)]
#[must_use = "a change does nothing until it is applied"]
pub struct Change(pub(crate) counter_snapshot::Change);
