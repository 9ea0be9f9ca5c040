//! Counters, gauges and histograms for [prometheus-client](https://docs.rs/prometheus-client), with
//! each scrape one moment.
//!
//! They take the place of its own metrics, inside its `Registry` and its `Family`. A page then shows
//! values that all the metrics had together, so totals that must add up always do. Updates are
//! [wait-free](#guarantees), and threads that update the same counter or histogram do not slow each
//! other down.
//!
//! # Moving from prometheus-client
//!
//! Import [`Counter`], [`Gauge`], [`Histogram`] and [`encode`] from this crate. The rest stays,
//! with [a few differences](#what-differs).
//!
//! ```
//! use prometheus_client::{metrics::family::Family, registry::Registry};
//! use prometheus_snapshot::{Counter, Gauge, Histogram, Metrics, encode};
//!
//! let in_flight = <Gauge>::default();
//! let finished = Family::<[(&str, u16); 1], Counter>::default();
//! let latency = Histogram::new([0.01, 0.1, 1.0]);
//! let mut registry = Registry::default();
//! registry.register("in_flight", "Requests being served", in_flight.clone());
//! registry.register("finished", "Requests served", finished.clone());
//! registry.register("request_seconds", "Time to answer", latency.clone());
//!
//! in_flight.inc();
//!
//! // This part is new. It is a batch: a page shows all three changes, or none.
//! let ok = finished.get_or_create_owned(&[("status", 200)]);
//! Metrics::global().apply(&[in_flight.adding(-1), ok.adding(1), latency.observing(0.2)]);
//!
//! let mut page = String::new();
//! encode(&mut page, &registry)?;
//! for line in ["in_flight 0", "finished_total{status=\"200\"} 1", "request_seconds_count 1"] {
//!     assert!(page.contains(line));
//! }
//! # Ok::<(), std::fmt::Error>(())
//! ```
//!
//! Every metric that `default` or `new` makes belongs to [`Metrics::global`], whose `apply` takes a batch.
//! Take a batch's series with `get_or_create_owned`, as here. The result of `get_or_create` holds that
//! family's lock, so **two of those from one family in one batch can deadlock**.
//!
//! For any other encoder, call it inside [`at_one_moment`]. A page made without either is still
//! right series by series, but its series may be of different moments. The `server` example is a
//! whole axum service.
//!
//! ## What differs
//!
//! | With prometheus-client's metrics | With these |
//! |---|---|
//! | `inc`, `dec`, `set` and their like return the previous value. | They return nothing, since no thread knows the total. |
//! | A second type parameter names the atomic, as in `Gauge<f64, AtomicU64>`, and `inner` returns it. | There is neither. Write `Gauge<f64>`. |
//! | Numbers may have 32 bits, and histograms may be native. | A counter holds a `u64` or an `f64`, and a gauge an `i64`, a `u64` or an `f64`. Their other metrics, and those with exemplars, can share the registry, and are read at moments of their own. |
//! | `get` is one load, and `Debug` shows the value. | `get` [takes a lock](#reading-a-metric), and `Debug` shows no value. |
//! | A float counter adds any amount. | It ignores amounts that are negative, infinite or NaN. |
//! | An observation of NaN or infinity stays in a histogram's sum. | It is counted, and left out of the sum. |
//! | A float counter or a sum that overflows reads `inf`. | It stops at the largest finite float. |
//! | Floats are added in one sequence. | They are added for each thread, and then together, so the last digits may differ. |
//! | A float gauge applies each amount to its value. | It sums the amounts since the last `set` apart from that value. So amounts of very different sizes may round otherwise, and sums that overflow both ways, in two threads or against an infinite value, give NaN until the next `set`. |
//! | A histogram keeps bounds that repeat or are out of order. | It sorts them, and drops repeats. |
//! | A collector can update or make a metric, and show it on the same page. | **The page is of a moment before that**, so it shows the old value. Such a collector should use `ConstGauge` or `ConstCounter`. |
//! | Only memory limits the number of metrics, and a dropped one returns its memory. | Making one panics past [the limits](Metrics#limits), which are millions. A dropped one's memory is kept for the next. |
//!
//! prometheus-client's `Family` lists its series a little after the page's moment. A series that was
//! made in between is left for the next page. One that was removed in between is left out too, so
//! **a page can show the rest of a batch without a series that has just been removed**.
//!
//! # Other ways to make metrics
//!
//! - [`Metrics`] has constructors that check names, and its [`Family`] limits its series and looks
//!   them up with no lock. Those metrics are never removed.
//! - With the feature `metrics`, a `Recorder` takes what a program and its libraries report through
//!   the macros of the `metrics` crate.
//!
//! # How it works
//!
//! Each thread adds to its own copy of a metric, and a scrape totals the copies. Before a batch
//! changes a value, it saves the old one beside it. A scrape that meets an unfinished batch takes the
//! saved values instead, so it never waits, and it takes each batch whole or not at all. The page is
//! then encoded from a private copy of the totals. All this is the work of the `counter-snapshot` crate.
//!
//! The threads' own copies share a memory budget for each [`Metrics`], which is counter-snapshot's
//! [default](counter_snapshot::Snapshot::new). Past it, a thread that lacks a copy borrows a shared one for each update.
//! That is still wait-free, but it is slower, and threads may then contend for cache lines.
//!
//! # Guarantees
//!
//! *Wait-free* means that a call ends in a bounded number of its own steps, whatever other threads
//! do. Nothing here pins memory, or leaves work for a background thread.
//!
//! | Call | Waits for | Allocates |
//! |---|---|---|
//! | `inc`, `dec`, `set`, `observe` and [`Metrics::apply`] | Nothing. They are wait-free. | When a thread first changes a metric, and at any time once the budget for copies is spent. |
//! | Finding a label set that our [`Family`] remembers | Nothing. It is wait-free. | Never. |
//! | Finding a series in prometheus-client's `Family` | That family's read-write lock. | Never. |
//! | Making or dropping a metric or a series | Other threads that are doing so. | Yes. |
//! | `get`, `sum` and `count` | Other readers, while they copy values. | Sometimes. |
//! | A scrape | Other readers, while they copy values. It never waits for their encoding. | Yes. |
//!
//! A call that waits for other threads also waits for a [`fork`](#forking) that is under way.
//!
//! A thread's first update also registers a thread-local destructor, which on glibc takes the dynamic
//! loader's lock. The allocator may take a lock of its own. So do not update a metric from a signal
//! handler or from a global allocator.
//!
//! ## Forking
//!
//! The child of a `fork` can scrape, read, update, make and drop metrics, whatever the parent's other
//! threads were doing. It starts with the values of the time of the fork, less any unfinished batch.
//! From then on each process counts alone, so adding up several children counts those values repeatedly.
//!
//! To make that safe, a `fork` waits until no other thread holds one of this crate's locks, which takes as
//! long as a few scans. The first use of a lock registers handlers for that with `pthread_atfork`.
//!
//! - **prometheus-client's `Family` has a lock of its own, which a `fork` does not wait for.** If
//!   another thread was adding or removing a series, the child hangs in that family. If one was looking
//!   up or encoding a series, the child hangs when it adds or removes one. Our [`Family`] is safe.
//! - Make your first metric before another thread can fork. A fork that is already under way misses
//!   our handlers.
//! - Register fork handlers of your own after that, so that they run before ours. Otherwise, if one
//!   waits for a thread that is using metrics, the fork stalls for five seconds.
//! - A `fork` waits for five seconds at most. It does not wait at all if its own thread holds one of
//!   the locks, as in a signal handler or a label set's `Hash`, and neither do `_Fork` and a raw `clone`.
//!   The child may then hang in a call that needs a lock.
//!
//! ## Reading a metric
//!
//! `get`, `sum` and `count` see every update that has returned, or the thread's moment inside
//! [`at_one_moment`]. They take a lock that all readers of one [`Metrics`] share, and load each
//! thread's copy of the metric. If a writer keeps changing that very metric meanwhile, they total all
//! metrics instead, as a scrape does. So they suit tests, status pages and collectors, and not a hot
//! path. They may be called while a page is being encoded.
#![forbid(unsafe_code)]

mod bounds;
mod change;
mod collector;
mod counter;
mod error;
mod family;
mod fast_hash;
mod gauge;
mod histogram;
mod labels;
mod list;
mod map;
mod names;
mod number;
#[cfg(feature = "metrics")]
mod recorder;
mod scrape;
mod series;
mod series_cell;
mod source;
mod text;

pub use change::Change;
pub use collector::Metrics;
pub use counter::Counter;
/// The cause of an [`Error::NoRoom`].
pub use counter_snapshot::Error as SnapshotError;
pub use error::Error;
pub use family::Family;
pub use gauge::Gauge;
pub use histogram::Histogram;
#[cfg(feature = "metrics")]
pub use metrics;
pub use number::Number;
pub use prometheus_client;
#[cfg(feature = "metrics")]
pub use recorder::Recorder;
pub use scrape::{at_one_moment, encode};

#[cfg(all(doctest, feature = "metrics"))]
#[doc = include_str!("../README.md")]
struct Readme;
