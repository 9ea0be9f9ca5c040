//! Wait-free reads of a function of all cells, without reading the cells.
//!
//! Each writer owns one cell, which holds a value of any size. A scan returns your function of a
//! state that the cells really had: a minimum watermark, a leader, "all healthy". Writers compute
//! the answer, so a scan costs about one atomic load, whatever the writers do.
//!
//! For a minimum, a maximum or a sum of small values, see [`Fold`] first: its stores take O(log n)
//! steps and never allocate. The rest of this page is about [`Snapshot`], which takes any function.
//!
//! # Trade-offs
//!
//! - **One operation changes one cell.** A scan can fall between two stores of one thread, though
//!   it never sees the second without the first. Keep related fields in one cell.
//! - **Writers pay.** A store passes over all n cells and calls the function. Pick this crate when
//!   scans far outnumber stores.
//! - Each [`Writer`] keeps a clone of every cell, to hand the function a slice. Put a value that is
//!   large, or slow to clone, in an `Arc`.
//! - The function is fixed at construction. To read the cells themselves, see the
//!   `maxarray-snapshot` crate.
//! - A store uses the allocator and an epoch-based reclaimer, which are not wait-free, and replaced
//!   values are dropped late: see [`reclaim`]. A scan of an inline answer uses neither.
//!
//! # Example
//!
//! ```
//! use f_snapshot::Snapshot;
//!
//! #[derive(Clone)]
//! struct Replica { applied: u64, last_error: Option<String> }
//!
//! let lowest = |replicas: &[Replica]| {
//!     let healthy = replicas.iter().filter(|replica| replica.last_error.is_none());
//!     healthy.map(|replica| replica.applied).min().unwrap_or(0)
//! };
//! let replicas = Snapshot::new(vec![Replica { applied: 0, last_error: None }; 3], 1, lowest)?;
//! let mut watermark = replicas.scanner()?;
//! std::thread::scope(|threads| {
//!     for index in 0..3 {
//!         let mut writer = replicas.writer(index).expect("the cell is free");
//!         threads.spawn(move || {
//!             for applied in 1..=1000 {
//!                 writer.store(Replica { applied, last_error: None });
//!             }
//!         });
//!     }
//!     assert!(watermark.scan() <= watermark.scan());
//! });
//! assert_eq!(watermark.scan(), 1000);
//! # Ok::<(), f_snapshot::Error>(())
//! ```
//!
//! An answer is a [`Value`]: a number, a `bool`, an [`Inline`] of up to 8 bytes, or an `Arc` of
//! anything else.
//!
//! ```
//! use std::sync::Arc;
//! use f_snapshot::Snapshot;
//!
//! let leader = |bids: &[(u32, &'static str)]| Arc::new(bids.iter().max().map(|bid| bid.1));
//! let bids = Snapshot::new([(3, "ash"), (5, "elm")], 1, leader)?;
//! bids.writer(0)?.store((8, "ash"));
//! assert_eq!(*bids.scanner()?.scan(), Some("ash"));
//! # Ok::<(), f_snapshot::Error>(())
//! ```
//!
//! # The function
//!
//! It runs once in the constructor, and then in writers, perhaps in several at once. It never runs
//! in a scan. A store calls it at most twice, and not at all if other writers do the work first, so
//! it should depend on its argument alone. Not every result is published, but no argument ever
//! shows a store without all those that ended before it began. If it panics, the store is undone:
//! see [`Writer::store`].
//!
//! # Threads
//!
//! Values, answers and the function all cross threads, and may outlive the caller:
//!
//! ```
//! # use std::sync::{Arc, atomic::{AtomicU8, Ordering}};
//! # use f_snapshot::Snapshot;
//! let _ = Snapshot::new([Arc::new(1)], 1, |cells| cells.len());
//! let _ = Snapshot::new([1], 1, |_| Arc::new(AtomicU8::new(1)));
//! let limit = AtomicU8::new(1);
//! let _ = Snapshot::new([1], 1, move |_| limit.load(Ordering::Relaxed));
//! static TEXT: String = String::new();
//! let _ = Snapshot::new([&TEXT], 1, |cells| cells.len());
//! ```
//! ```compile_fail,E0277
//! # use {std::rc::Rc, f_snapshot::Snapshot};
//! let _ = Snapshot::new([Rc::new(1)], 1, |cells| cells.len());
//! ```
//! ```compile_fail,E0277
//! # use {std::{cell::Cell, sync::Arc}, f_snapshot::Snapshot};
//! let _ = Snapshot::new([1], 1, |_| Arc::new(Cell::new(1)));
//! ```
//! ```compile_fail,E0277
//! # use {std::cell::Cell, f_snapshot::Snapshot};
//! let limit = Cell::new(1_u8);
//! let _ = Snapshot::new([1], 1, move |_| limit.get());
//! ```
//! ```compile_fail,E0597
//! # use f_snapshot::Snapshot;
//! let text = String::new();
//! let _ = Snapshot::new([&text], 1, |cells| cells.len());
//! ```
//!
//! # Source
//!
//! Amram, *The F-Snapshot Problem*. The [`algorithm`] module has its algorithm beside our tuned
//! default.
#![forbid(unsafe_code)]

pub mod algorithm;
mod bounded;
pub mod combine;
mod engine;
mod fold;
mod snapshot;
mod tuned;
mod view;

pub use fold::Fold;
pub use prims::{Error, Inline, NoUninit, Number, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot, Writer};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
