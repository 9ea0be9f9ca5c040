//! Counters, gauges and histogram buckets that change several at a time, from any thread.
//!
//! A *batch* of changes takes effect at one moment, and a *scan* returns the values that all the
//! *cells* had at one moment. So a histogram's sum agrees with its buckets, and a job that moves
//! between states is counted exactly once. A scan ends even if a writer has stopped in mid-batch.
//!
//! ```
//! use counter_snapshot::{Buckets, Counter, Gauge, Maximum, Snapshot};
//!
//! const BOUNDS: [f64; 2] = [0.1, 1.0];
//!
//! let server = Snapshot::new();
//! let latency: Buckets = server.buckets(BOUNDS.len() + 1)?;
//! let slowest: Maximum<f64> = server.maximum()?;
//! let sent: Counter<u64> = server.counter()?;
//! let open: Gauge<i64> = server.gauge()?;
//! let finish = |seconds: f64, bytes: u64| {
//!     let bucket = BOUNDS.partition_point(|&bound| bound < seconds);
//!     let observed = latency.observe(bucket, seconds);
//!     server.apply(&[observed, slowest.offer(seconds), sent.add(bytes), open.sub(1)]);
//! };
//!
//! let mut scanner = server.scanner()?;
//! server.apply(&[open.set(5)]);
//! finish(0.5, 100);
//! assert_eq!(scanner.scan().get(open), 4);
//!
//! finish(0.25, 20);
//! let view = scanner.scan();
//! assert_eq!(view.get(latency).counts, [0, 2, 0]);
//! assert_eq!(view.get(slowest), Some(0.5));
//! assert_eq!((view.get(sent), view.delta(sent)), (120, 20));
//! assert!(view.changed().all(|id| id != slowest.id()));
//! # Ok::<(), counter_snapshot::Error>(())
//! ```
//!
//! Cells made by [`Snapshot::owned`] are removed when they are dropped. The others last as long as
//! the object.
//!
//! # How it works
//!
//! Each thread adds to its own copy of the cells that it touches, and a total is the sum over the
//! copies. The thread's copies are its *shard*. Before a batch changes a value it saves the old one
//! beside it, and it ends by storing its number in the shard. A scan that meets a value from an
//! unfinished batch takes the saved one instead, so neither has to wait.
//!
//! Copies take memory, so all the threads of an object share a [budget](Snapshot::with_budget). Once
//! it is spent, a thread that lacks a copy borrows a shared one for the length of its batch.
//!
//! A writer sees only its own copy, so no change returns the old value.
//!
//! # Guarantees
//!
//! Batches and scans are *wait-free*, apart from the allocator: each ends in a bounded number of
//! steps, whatever other threads do. They are also *linearizable*, which means that each takes effect
//! at one moment between its call and its return. There is one exception, for gauges.
//!
//! ## Gauges
//!
//! If an `add` and a `set` **of one gauge overlap in time**, their order is settled for that gauge
//! alone. Suppose that `[x.set(10), y.set(10)]` runs at the same time as `[x.add(1), y.add(1)]`. A scan
//! may then read 11 for `x` and 10 for `y`, which neither order of the two batches gives.
//!
//! Even then, each gauge by itself is linearizable, and all cells agree on which whole batches a scan
//! takes and on the order of sets. The exception cannot arise for a gauge that is only set, or only
//! added to, or changed by one thread at a time. Nor does it show if no batch has more than one gauge.
//!
//! [`Readers::get`] is linearizable for each cell by itself. But where an `add` overlaps a `set` of its
//! gauge, it may put the two in one order, and a later read in the other.
//!
//! ## Arithmetic
//!
//! - Integers wrap. A total that fits its type is right, whatever wrapped on the way.
//! - A float counter is the sum of its copies' sums, so its rounding depends on which writer added
//!   what. If it gets only positive amounts, it never falls from one scan to the next. An infinity
//!   stays for good, and so does a NaN, which is also what opposite infinities give.
//!   A sum of finite copies that overflows is sure to stay infinite only once a scan has shown it.
//! - A float gauge keeps its rounding errors, to about 106 bits, so adds that cancel out leave no
//!   drift. A `set` replaces any value, including an infinity or a NaN. An add is rounded more
//!   coarsely if it is in the batch of a set, or overlaps a set, and the latter at worst to nothing.
//! - Maxima and minima ignore NaN, and take -0.0 to be below 0.0.
//!
//! ## What allocates, retries or locks
//!
//! Only adding cells reports a lack of memory as an [`Error`]. The other calls abort then, as a `Vec`
//! does, and the allocator may take locks of its own. Nothing here pins a memory reclaimer.
//!
//! | Call | Does it allocate? | Does it retry or lock? |
//! |---|---|---|
//! | [`Writer::apply`] | It does when it first touches a block of 16 words, and never after [`Writer::reserve`]. | A set retries at most once for each other set under way. |
//! | [`Snapshot::apply`] | It does when the thread first touches a block, and may at any time once the budget is spent. | It retries as a `Writer` does. A thread's first call may wait for the dynamic loader's lock. |
//! | [`Snapshot::writer`] | It does if every shard is in use. | It passes once over the shards in use. |
//! | [`Scanner::scan`] | It does when it meets more than it has before. | It does neither. |
//! | Reading a [`View`] or a [`Moment`] | Only reading [`Buckets`] does. | It does neither. |
//! | [`Readers`] | It does. | It takes a lock that only readers use. |
//! | Adding a counter, a maximum or a minimum | It does. | It retries if another thread adds cells at that moment. |
//! | Adding any other cell, and dropping an [`Owned`] | It does. | It also takes a lock that only these calls use. |
//!
//! The `apply` of a reserved [`Writer`] suits a real-time thread, a signal handler, a global allocator
//! and the child of a `fork`. Make and drop the writer elsewhere.
//!
//! To the child of a `fork`, the parent's other threads have stalled for good. Its scans leave out
//! their unfinished batches. If one of them had the [`Scanner`] the child gets none, so share it as
//! [`Readers`] in a program that forks. A `fork` waits until both locks are free, for a few seconds
//! at most, through handlers that the first use of a lock gives to `pthread_atfork`.
//!
//! An object holds up to [`Snapshot::MAX_CELLS`] words. Its memory is freed with its last handle.
//!
//! # Several exporters
//!
//! There is one [`Scanner`] at a time, and [`View::delta`] runs from its previous scan. For several
//! readers, [share](Scanner::share) the scanner. Each exporter keeps its own previous [`Moment`] and
//! subtracts, so none takes another's deltas.
//!
//! ```
//! use counter_snapshot::{Counter, Snapshot};
//!
//! let server = Snapshot::new();
//! let sent: Counter<u64> = server.counter()?;
//! let readers = server.scanner()?.share();
//! let exporter = || {
//!     let (readers, mut previous) = (readers.clone(), readers.moment());
//!     move || {
//!         let before = std::mem::replace(&mut previous, readers.moment());
//!         previous.get(sent).wrapping_sub(before.get(sent))
//!     }
//! };
//! let (mut often, mut seldom) = (exporter(), exporter());
//!
//! server.apply(&[sent.add(3)]);
//! assert_eq!(often(), 3);
//! server.apply(&[sent.add(4)]);
//! assert_eq!((often(), seldom(), readers.get(sent)), (4, 7, 7));
//! # Ok::<(), counter_snapshot::Error>(())
//! ```
//!
//! A [`Maximum`] cannot be reset. For the maximum of each interval, use `fetch_max` and `swap` on a
//! `CSnap`, from the crate single-scanner.
#![forbid(unsafe_code)]
#![expect(
    clippy::inline_always,
    reason = "a batch is faster where its length and kinds are constants"
)]

mod cells;
mod change;
mod hint;
mod id;
mod memory;
mod moment;
mod number;
mod object;
mod owned;
mod read;
mod readers;
mod scanner;
mod since;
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
