//! Wait-free snapshots of a few cells out of many.
//!
//! Many threads write the cells of a [`Snapshot`]. A [`Scanner`] names some, and gets values that
//! they really had together. A quiet scan of x cells reads each about twice and writes nothing
//! shared, however large the array is. A scan that keeps being disturbed asks for help, and only
//! the writers of its own cells give it. Scans and stores are wait-free.
//!
//! # Trade-offs
//!
//! - **One store changes one cell.** A scan can fall between two stores of one writer, though it
//!   never sees the second without the first. Keep related fields in one cell, with [`Inline`] or
//!   an `Arc`.
//! - A store that helps does the scan's reads for it. So long scans of busy cells slow their
//!   writers down: to read everything often, see the `single-scanner` crate.
//! - The only write is `store`, and the cells must be named before the scan. For `fetch_add`, or to
//!   choose cells as you go, see the `adaptive-rmw-snapshot` crate.
//! - Helping, and every operation on `Arc` values, uses the allocator and an epoch-based reclaimer,
//!   which are not wait-free. Replaced values are dropped late: see [`Snapshot`].
//!
//! # Example
//!
//! ```
//! use partial_snapshot::Snapshot;
//!
//! const SENT: usize = 17;
//! const ACKED: usize = 9_000;
//!
//! let table = Snapshot::new(vec![0_u64; 10_000], 2)?;
//! let (mut writer, mut scanner) = (table.writer()?, table.scanner()?);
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
//! # Ok::<(), partial_snapshot::Error>(())
//! ```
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
