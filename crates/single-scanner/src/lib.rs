//! Wait-free snapshots of a whole array.
//!
//! Many threads write the array's cells. A *scan* reads them all, and returns a *view*: values that
//! the cells had at one moment. Neither side ever waits for the other. A write costs about one atomic
//! operation, and a scan costs about one copy of the array.
//!
//! | Type | Who can use it | When to choose it |
//! |---|---|---|
//! | [`Snapshot`] | A thread first takes a *handle*, which is a [`Writer`] or the one [`Scanner`]. You choose how many writers there can be. | Choose it for speed and for fixed memory. |
//! | [`CSnap`] | Any number of threads write and scan through `&self`. | Choose it for thread pools and async tasks. |
//!
//! A cell holds a [`Value`]. That is either an `Arc`, or an *inline* value of up to eight bytes: a
//! number, or a small struct wrapped in [`Inline`].
//!
//! # Example
//!
//! ```
//! use single_scanner::Snapshot;
//!
//! const STARTED: usize = 0;
//! const FINISHED: usize = 1;
//!
//! let jobs = Snapshot::new([0_u64; 2], 4)?;
//! let mut scanner = jobs.scanner()?;
//! std::thread::scope(|threads| {
//!     for _ in 0..4 {
//!         let mut writer = jobs.writer().expect("there are four slots");
//!         threads.spawn(move || {
//!             for _ in 0..1000 {
//!                 writer.fetch_add(STARTED, 1);
//!                 writer.fetch_add(FINISHED, 1);
//!             }
//!         });
//!     }
//!     // Two separate atomic loads could show more jobs finished than started.
//!     let view = scanner.scan();
//!     assert!(view[STARTED] - view[FINISHED] <= 4);
//! });
//! assert_eq!(scanner.scan(), [4000, 4000]);
//! # Ok::<(), single_scanner::Error>(())
//! ```
//!
//! Fields that must change together share a cell:
//!
//! ```
//! use single_scanner::{Inline, NoUninit, Snapshot};
//!
//! #[derive(Clone, Copy, NoUninit)]
//! #[bytemuck(crate = "single_scanner::bytemuck")]
//! #[repr(C)]
//! struct Queue { head: u32, tail: u32 }
//!
//! let queues = Snapshot::new([Inline(Queue { head: 0, tail: 0 }); 8], 1)?;
//! queues.writer()?.store(3, Inline(Queue { head: 5, tail: 9 }));
//! let backlog: u32 = queues.scanner()?.scan().iter().map(|q| q.tail - q.head).sum();
//! assert_eq!(backlog, 4);
//! # Ok::<(), single_scanner::Error>(())
//! ```
//!
//! # How it works
//!
//! A scan first tells the writers that it has begun, and then copies the cells. A writer that is about
//! to change a cell during the scan first saves the cell's old value in a spare row. After copying a
//! cell, the scan looks in that row, and prefers a saved value if it finds one. So the view shows the
//! array as it was when the scan began, and nobody has to retry.
//!
//! # Guarantees
//!
//! These hold for the default algorithms. The [`algorithm`] module has the exact costs, in bytes
//! and in *steps*, which are accesses to shared memory.
//!
//! An operation [*pins*](reclaim#pinning) its thread while it follows a pointer that another thread
//! may replace. A pinned thread blocks nobody. But until it moves on, no replaced value is freed.
//!
//! - **Consistency.** Each operation and each scan takes effect at one moment during its call.
//! - **Progress.** Operations and scans are wait-free: each ends within a fixed number of its own
//!   steps. The exceptions retry: `update`, `try_update`, a float's `fetch_add` and `fetch_sub`,
//!   and on x86-64 the bitwise operations, `fetch_max` and `fetch_min`. On a processor with no
//!   single instruction for it, such as Armv8.0, every read-modify-write retries.
//! - **With inline values.** A `Snapshot` neither allocates nor pins after construction. A `CSnap`
//!   does so only in a scan.
//! - **With `Arc` values.** Any operation may pin and may use the allocator, and neither of those
//!   is wait-free. A replaced value is [dropped a little later](reclaim#when-values-are-dropped),
//!   by another operation.
//! - **Limits.** The number of cells is fixed. See [`Snapshot::new`] and [`CSnap::new`] for how
//!   many cells and writers there can be. A `CSnap` needs a processor with a 128-bit
//!   compare-and-swap.
//! - **Where it is safe to call.** Calls that neither allocate nor pin are safe on a real-time
//!   thread, in a signal handler, inside an allocator and after a `fork`. Take the handles
//!   beforehand, and give a signal handler its own.
//!
//! # Trade-offs
//!
//! - **One operation changes one cell.** A scan can fall between two operations of one writer,
//!   though it never sees the second without the first. Keep related fields in one cell, with
//!   [`Inline`] or an `Arc`. For counters that change together, see the `counter-snapshot` crate.
//! - **A [`Snapshot`] sets aside a spare copy of the array for each writer**, and some more. So do not
//!   set `max_writers` much higher than you need.
//! - **A scan reads every cell.** To read a few of many, see the `partial-snapshot` and
//!   `adaptive-rmw-snapshot` crates.
//!
//! # Source
//!
//! Fatourou and Kallimanis, *Time-Optimal, Space-Efficient Single-Scanner Snapshots & Efficient
//! Multi-Scanner Snapshots using CAS* (2007). The [`algorithm`] module has its T-Opt, RT,
//! RT-Opt and C-Snap beside our tuned defaults.
#![forbid(unsafe_code)]

pub mod algorithm;
mod announce;
mod clearing;
mod csnap;
mod engine;
mod row;
mod rt;
mod rt_opt;
mod snapshot;
mod stages;
mod t_opt;
mod tuned;

pub use csnap::CSnap;
pub use prims::{Bits, Error, Inline, Integer, NoUninit, Number, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot, Writer};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
