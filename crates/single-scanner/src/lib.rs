//! Wait-free snapshots of a whole array.
//!
//! Many threads write the cells. A scan returns a state that the array really had, and neither
//! side ever waits for the other. A write costs about one atomic operation, and a scan about one
//! copy of the array.
//!
//! | Type | Scanners | Writers | Pick it for |
//! |---|---|---|---|
//! | [`Snapshot`] | one at a time | up to `max_writers` handles | speed, and fixed memory |
//! | [`CSnap`] | any number | any number | thread pools and async tasks: it has no handles |
//!
//! # Trade-offs
//!
//! - **One operation changes one cell.** A scan can fall between two operations of one writer,
//!   though it never sees the second without the first. Keep related fields in one cell, with
//!   [`Inline`] or an `Arc`. For counters that change together, see the `counter-snapshot` crate.
//! - A [`Snapshot`] sets aside a spare copy of the array for each writer, and two or three more.
//! - A scan reads every cell. To read a few of many, see the `partial-snapshot` and
//!   `adaptive-rmw-snapshot` crates.
//! - With `Arc` values, operations use the allocator and an epoch-based reclaimer, which are not
//!   wait-free, and replaced values are dropped late: see [`reclaim`].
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
