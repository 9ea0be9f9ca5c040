//! Wait-free atomic snapshots of large values, with no allocator.
//!
//! Each [`Writer`] publishes values of any type to a cell of its own. A [`Scanner`] borrows, in
//! place, a state that all the cells really had. After construction nothing here allocates, locks
//! or retries, so a real-time thread can be on either side. A thread that stops, wherever it stops,
//! holds up nobody and costs no memory.
//!
//! # Trade-offs
//!
//! - **One writer per cell, and one scanner.** Several readers can share the scanner behind a
//!   `Mutex`, which no writer touches.
//! - **One publication changes one cell.** A scan can fall between two publications of one thread,
//!   though it never sees the second without the first. Keep related fields in one cell.
//! - **A scan sees the newest values only.** This is no queue.
//! - **A cell holds four values**: the latest, and three older ones whose room is used again.
//!
//! # Example
//!
//! ```
//! use buffered_snapshot::Snapshot;
//!
//! #[derive(Clone, Default)]
//! struct Stage { frames: u64, levels: [f32; 14] }
//!
//! let stages = Snapshot::new(vec![Stage::default(); 2])?;
//! let (mut input, mut output) = (stages.writer(0)?, stages.writer(1)?);
//! let audio = std::thread::spawn(move || {
//!     for _ in 0..1000 {
//!         input.update(|stage| stage.frames += 64);
//!         output.update(|stage| stage.frames += 64);
//!     }
//! });
//!
//! let mut scanner = stages.scanner()?;
//! let view = scanner.scan();
//! // With a triple buffer for each stage, the output could seem to be ahead.
//! assert!(view[0].frames >= view[1].frames);
//! # audio.join().unwrap();
//! # Ok::<(), buffered_snapshot::Error>(())
//! ```
//!
//! # Values that own memory
//!
//! A value's own `Clone` and `Drop` run on its writer's thread, and may call the allocator.
//!
//! | To publish with | The writer runs |
//! |---|---|
//! | [`store`](Writer::store) | `Drop`, on an old value. |
//! | [`update`](Writer::update) | `clone_from`. A `Vec` or a `String` keeps its capacity, but `#[derive(Clone)]` makes a `clone_from` that clones afresh, and drops the old value. |
//! | [`draft`](Writer::draft) and [`publish`](Writer::publish) | Neither. |
//!
//! A clone of a `Vec` has no spare capacity, so reserve it with [`Snapshot::from_fn`]:
//!
//! ```
//! use buffered_snapshot::Snapshot;
//!
//! let notes = Snapshot::from_fn(16, |_| Vec::<u8>::with_capacity(128))?;
//! let mut writer = notes.writer(0)?;
//! writer.update(|held| held.push(60)); // does not allocate
//! writer.update(|held| held.push(64));
//! assert_eq!(notes.scanner()?.scan()[0], [60, 64]);
//! # Ok::<(), buffered_snapshot::Error>(())
//! ```
//!
//! Whoever drops the last handle or [`Snapshot`] frees the array. Keep one on a thread that may.

mod buffers;
mod protocol;
mod snapshot;
mod view;

pub use prims::Error;
pub use snapshot::{Scanner, Snapshot, Writer};
pub use view::{Iter, View};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
