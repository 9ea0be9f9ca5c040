//! Prometheus metrics that change several at a time, with each scrape one moment.
//!
//! [`Metrics`] makes counters, gauges and histograms, and is a collector for the registry of
//! [`prometheus_client`]. A scrape shows values that all of them had together. Updating a metric
//! takes no lock, and waits for no scrape and no other thread.
//!
//! # Trade-offs
//!
//! - **Only a scrape can read a metric.** Each thread adds to memory of its own, so there is no
//!   `get`, `inc` returns nothing, and a [`Gauge`] has no `set`.
//! - Metrics and series are never removed. Each [`Family`] has a limit on its series instead.
//! - Each thread keeps about 42 bytes for every counter, gauge, bucket or sum that it has changed,
//!   in blocks of 16.
//! - There are no exemplars, units or native histograms.
//!
//! # Example
//!
//! A request leaves "in flight", joins "finished" and is timed in a single step.
//!
//! ```
//! use prometheus_client::{encoding::text::encode, registry::Registry};
//! use prometheus_snapshot::Metrics;
//!
//! let metrics = Metrics::new();
//! let in_flight = metrics.gauge("in_flight", "Requests being served.")?;
//! let finished = metrics.counter_family::<[(&str, u16); 1]>("finished", "Requests served.")?;
//! let latency = metrics.histogram("request_seconds", "Time to answer.", [0.01, 0.1, 1.0])?;
//! let mut registry = Registry::default();
//! registry.register_collector(Box::new(metrics.clone()));
//!
//! in_flight.inc();
//! let ok = finished.get_or_create(&[("status", 200)]);
//! metrics.apply(&[in_flight.adding(-1), ok.adding(1), latency.observing(0.2)]);
//!
//! let mut page = String::new();
//! encode(&mut page, &registry)?;
//! for line in ["in_flight 0", "finished_total{status=\"200\"} 1", "request_seconds_count 1"] {
//!     assert!(page.contains(line));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `server` example does the same in an axum service.
//!
//! # Moving from prometheus-client
//!
//! The registry, the label sets and the encoders stay. So do `inc`, `inc_by`, `dec`, `dec_by`,
//! `observe`, `get_or_create` and `get`. What changes is how a metric is made.
//!
//! | In place of registering | Call |
//! |---|---|
//! | `Counter::default()` | [`Metrics::counter`], or [`float_counter`](Metrics::float_counter) |
//! | `Gauge::default()` | [`Metrics::gauge`], unless it is [`set`](Gauge#there-is-no-set) |
//! | `Histogram::new(bounds)` | [`Metrics::histogram`] |
//! | `Family::<S, _>::default()` | [`Metrics::counter_family`] and its like |
//!
//! `Registry::register` adds a full stop to the help text. Here it arrives as it was given.
//!
//! # In a static
//!
//! ```
//! use std::sync::LazyLock;
//!
//! use prometheus_snapshot::{Counter, Metrics};
//!
//! static METRICS: LazyLock<Metrics> = LazyLock::new(Metrics::new);
//! static JOBS: LazyLock<Counter> = LazyLock::new(|| METRICS.counter("jobs", "Jobs run.").unwrap());
//!
//! std::thread::spawn(|| JOBS.inc()).join().unwrap();
//! ```
//!
//! # What waits or allocates
//!
//! | Call | Waits for | Allocates |
//! |---|---|---|
//! | `inc`, `dec`, `observe`, [`Metrics::apply`] | nothing | when a thread first changes a block of 16 values; in a batch of over 16 changes |
//! | Looking up a label set that exists | nothing | never |
//! | Making a metric, or a series | others that make a metric, or a series of that family | yes |
//! | A scrape | other scrapes | yes |
//!
//! A thread's first update also takes a shard, which retries if another thread does so at that
//! moment. The allocator may take a lock of its own.
#![forbid(unsafe_code)]

mod change;
mod counter;
mod error;
mod family;
mod gauge;
mod histogram;
mod labels;
mod list;
mod map;
mod metrics;
mod names;
mod scrape;
mod text;

pub use change::Change;
pub use counter::Counter;
/// The cause of an [`Error::NoRoom`].
pub use counter_snapshot::Error as SnapshotError;
pub use error::Error;
pub use family::Family;
pub use gauge::Gauge;
pub use histogram::Histogram;
pub use metrics::Metrics;
pub use prometheus_client;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
