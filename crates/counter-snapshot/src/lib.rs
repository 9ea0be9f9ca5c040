//! Counters that change several at a time, from any thread.
//!
//! A *batch* of changes takes effect at one moment, and a *scan* returns totals that the counters
//! really had. So a histogram's sum agrees with its buckets, and a job that moves between states is
//! counted exactly once. Nobody waits: a scan ends even if a writer has stopped in mid-batch.
//!
//! # Trade-offs
//!
//! - **Writers cannot read.** Each adds to a *shard* of its own, and only a scan knows the totals.
//!   For the same reason there is no `set`.
//! - There is one [`Scanner`] at a time. Share it under a lock of your own, which no writer needs.
//! - A shard takes about 42 bytes for each cell that it has touched, in blocks of 16 cells. The
//!   scanner takes about 18 for every cell. Cells are never removed.
//!
//! # Example
//!
//! ```
//! use counter_snapshot::{Counter, Counters, Maximum, Snapshot};
//!
//! const BOUNDS: [f64; 2] = [0.1, 1.0];
//!
//! let latency = Snapshot::new();
//! let buckets: Counters<u64> = latency.counters(BOUNDS.len() + 1)?;
//! let sum: Counter<f64> = latency.counter()?;
//! let slowest: Maximum<f64> = latency.maximum()?;
//! let observe = |seconds: f64| {
//!     let bucket = buckets.at(BOUNDS.partition_point(|&bound| bound < seconds));
//!     latency.apply(&[bucket.add(1), sum.add(seconds), slowest.offer(seconds)]);
//! };
//!
//! let mut scanner = latency.scanner()?;
//! observe(0.5);
//! assert_eq!(scanner.scan().get(slowest), Some(0.5));
//!
//! observe(0.25);
//! let view = scanner.scan();
//! assert_eq!((view.get(buckets.at(1)), view.get(sum)), (2, 0.75));
//! assert_eq!(view.delta(sum), 0.25);
//! assert!(view.changed().all(|id| id != slowest.id()));
//! # Ok::<(), counter_snapshot::Error>(())
//! ```
//!
//! # What allocates or retries
//!
//! Nothing here takes a lock, though the allocator may. Only adding cells reports a lack of memory
//! as an [`Error`]. The other calls abort then, as a `Vec` does.
//!
//! | Call | Allocates | Retries |
//! |---|---|---|
//! | [`Writer::apply`] | at its shard's first touch of a block of 16 cells; never after [`Writer::reserve`] | never |
//! | [`Snapshot::apply`] | the same, and at a thread's first call | takes a shard as `writer` does: at a thread's first call, re-entrantly, and as the thread ends |
//! | [`Snapshot::writer`] | if every shard is in use | passes once over the shards in use |
//! | [`Scanner::scan`] | when it meets new cells, shards or blocks, or more changed blocks than ever before | never |
//! | [`Snapshot::scanner`], all of [`View`] | never | never |
//! | [`Writer::reserve`] | what is missing | never |
//! | [`Snapshot::new`], adding cells | yes | if another thread does the same at that moment |
//!
//! A reserved [`Writer`] only loads and stores. So its `apply` suits a real-time thread, a signal
//! handler, a global allocator and the child of a `fork`. Make and drop it elsewhere.
//!
//! # Arithmetic
//!
//! - Integer counters wrap. A total that fits its type is right, whatever wrapped on the way.
//! - A float counter is the sum of its shards' sums, so its rounding depends on which writer added
//!   what. An infinity stays for good, and so does a NaN, which is also what opposite infinities give.
//! - Maxima and minima ignore NaN, and take -0.0 to be below 0.0.
#![forbid(unsafe_code)]
#![expect(
    clippy::inline_always,
    reason = "a batch is faster where its length and kinds are constants"
)]

mod cells;
mod change;
mod id;
mod memory;
mod moment;
mod number;
mod owned;
mod read;
mod readers;
mod scanner;
mod slot;
mod snapshot;
mod view;
mod wide;
#[cfg(not(snapshot_model))]
mod witness;
#[cfg(snapshot_model)]
#[doc(hidden)]
pub mod witness;
mod write;
mod writer;

pub use cells::{BucketTotals, Buckets, Cell, Counter, Counters, Gauge, Maximum, Minimum, Ownable};
pub use change::Change;
pub use id::CellId;
pub use moment::Moment;
pub use number::Number;
pub use owned::Owned;
pub use prims::Error;
pub use readers::Readers;
pub use scanner::Scanner;
pub use snapshot::Snapshot;
pub use view::View;
pub use writer::Writer;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
