//! Wait-free snapshots with one cell per writer, and scans that copy nothing.
//!
//! Each [`Writer`] owns one cell, of any type. Any number of [`Scanner`]s get a [`View`] of a state
//! that the array really had, in constant time. A store takes O(log n) steps, whatever other
//! threads do. Pick this crate when scans outnumber stores, and the array is too large to
//! copy at each store.
//!
//! # Trade-offs
//!
//! - **One store changes one cell.** A scan can fall between two stores of one thread, though it
//!   never sees the second without the first. Keep related fields in one cell.
//! - A cell has one writer at a time. For counters that many threads add to, see the
//!   `counter-snapshot` crate. For stores that never allocate, see `buffered-snapshot`.
//! - A view is a tree that shares its nodes with other views. Reading one cell of it takes O(log n)
//!   time, and reading all of it is slower than reading a slice.
//! - Stores allocate, and all operations use an epoch-based reclaimer. Neither is wait-free, and a
//!   thread that stalls inside an operation holds garbage back until it goes on. A held view or an
//!   idle handle does not.
//! - A value is dropped with the last view that has it. That includes the replaced views which wait
//!   for the reclaimer, and go with the [`Snapshot`] at the latest: see [`reclaim`].
//!
//! # Example
//!
//! ```
//! use maxarray_snapshot::Snapshot;
//!
//! #[derive(Clone, Default)]
//! struct Status { done: u32, job: String }
//!
//! let workers = Snapshot::new(vec![Status::default(); 4])?;
//! let mut scanner = workers.scanner();
//! let at_first = scanner.scan();
//! std::thread::scope(|threads| {
//!     for index in 0..4 {
//!         let mut writer = workers.writer(index).expect("nobody else has this cell");
//!         threads.spawn(move || {
//!             for done in 1..=100 {
//!                 writer.store(Status { done, job: format!("job {done}") });
//!             }
//!         });
//!     }
//!     assert!(scanner.scan().iter().all(|status| status.done <= 100));
//! });
//! assert_eq!(scanner.scan()[3].job, "job 100");
//! // A view never changes.
//! assert_eq!(at_first[3].done, 0);
//! # Ok::<(), maxarray_snapshot::Error>(())
//! ```
//!
//! # Source
//!
//! Baig, Hendler, Milani and Travers, *Long-Lived Snapshots with Polylogarithmic Amortized Step
//! Complexity* (2020). The [`algorithm`] module has their snapshot from reads and writes beside our
//! tuned default, and [`max_array`] has the objects that theirs is built from.
#![forbid(unsafe_code)]

pub mod algorithm;
mod engine;
pub mod max_array;
mod node;
mod read_write;
mod snapshot;
mod tuned;
mod view;
mod walk;

pub use prims::{Error, reclaim};
pub use snapshot::{Scanner, Snapshot, Writer};
pub use view::{Iter, View};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
