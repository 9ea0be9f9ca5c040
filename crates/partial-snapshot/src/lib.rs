//! Wait-free snapshots of a few cells out of many.
//!
//! A [`Snapshot`] is an array of cells that many threads change. A *scan* names some of the cells, and
//! returns values that they had at one moment. An uncontended scan reads each of its cells about twice
//! and writes nothing that is shared, however large the array is.
//!
//! A thread first takes a *handle*, which is a [`Writer`] or a [`Scanner`]. A cell holds a [`Value`].
//! That is either an `Arc`, or an *inline* value of up to eight bytes: a number, or a small struct
//! wrapped in [`Inline`].
//!
//! # Example
//!
//! ```
//! use partial_snapshot::Snapshot;
//!
//! const SENT: usize = 17;
//! const ACKED: usize = 9_000;
//!
//! let packets = Snapshot::new(vec![0_u64; 10_000], 2)?;
//! let (mut writer, mut scanner) = (packets.writer()?, packets.scanner()?);
//! std::thread::scope(|threads| {
//!     threads.spawn(move || {
//!         for packet in 1..=1000 {
//!             writer.store(SENT, packet);
//!             writer.store(ACKED, packet);
//!         }
//!     });
//!     // Two separate atomic loads could show more packets acknowledged than sent.
//!     let view = scanner.scan(&[SENT, ACKED]);
//!     assert!(view[0] - view[1] <= 1);
//! });
//! assert_eq!(scanner.scan(&[ACKED, 0, ACKED]), [1000, 0, 1000]);
//! assert_eq!(packets.load(SENT), 1000);
//! # Ok::<(), partial_snapshot::Error>(())
//! ```
//!
//! # How it works
//!
//! Each value carries a *stamp*, a number that tells which store wrote it. A scan reads its cells
//! and then checks their stamps. If none has changed, the cells held those values together.
//!
//! A scan that is disturbed twice announces its cells, to ask for *help*. From then on, each store to
//! one of those cells also reads them all, and leaves the result for the scan. The scan keeps trying,
//! but once it has seen two stores by the same writer, it returns what that writer left. Stores to
//! other cells do no such work.
//!
//! # Guarantees
//!
//! These hold for the default algorithm. The [`algorithm`] module has the exact costs, in bytes and
//! in *steps*, which are accesses to shared memory.
//!
//! An operation [*pins*](reclaim#pinning) its thread while it follows a pointer that another thread
//! may replace. A pinned thread blocks nobody. But until it moves on, no replaced value is freed.
//!
//! - **Consistency.** Each store, load and scan takes effect at one moment during its call.
//! - **Progress.** Stores, loads and scans are wait-free: each ends within a bounded number of its
//!   own steps, whatever other threads do. But some processors have no single instruction for a
//!   128-bit store, such as x86-64 without AVX, and Armv8.3 or earlier. There a store of an inline
//!   value retries, and on Armv8.0 so does a read.
//! - **With inline values.** A scan that asks for help allocates and pins, and so may a store to
//!   one of its cells. Allocating and pinning are not wait-free. A scan also allocates if it is the
//!   longest that its scanner has made.
//! - **With `Arc` values.** Every store allocates, and any operation may pin. A replaced value is
//!   [dropped a little later](reclaim#when-values-are-dropped), by another operation.
//! - **Limits.** The number of cells is fixed. See [`Snapshot::new`] for how many cells and handles
//!   there can be. The processor must have a 128-bit compare-and-swap.
//! - **Where it is safe to call.** Any store or scan may allocate, so do not make them on a
//!   real-time thread, in a signal handler or inside an allocator. A `load` of an inline value is
//!   safe in all of those, and after a `fork`.
//!
//! # Trade-offs
//!
//! - **One store changes one cell.** A scan can fall between two stores of one writer, though it
//!   never sees the second without the first. Keep related fields in one cell, with [`Inline`] or
//!   an `Arc`.
//! - **A store that helps does the scan's reads for it.** So long scans of busy cells slow their
//!   writers down. To read everything often, see the `single-scanner` crate.
//! - **The only write is `store`, and a scan must name its cells in advance.** For `fetch_add`, or to
//!   choose cells as you go, see the `adaptive-rmw-snapshot` crate.
//!
//! # Source
//!
//! Imbs and Raynal, [*Help when needed, but no more: Efficient Read/Write Partial
//! Snapshot*](https://inria.hal.science/inria-00339292) (2008). The [`algorithm`] module has its
//! four algorithms beside our tuned default.
#![forbid(unsafe_code)]

mod active;
pub mod algorithm;
mod array;
mod collect;
mod engine;
mod full;
mod helping;
mod post;
mod quick;
mod snapshot;
mod sorted;

pub use prims::{Error, Inline, NoUninit, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot, Writer};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
