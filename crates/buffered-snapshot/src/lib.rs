//! Wait-free atomic snapshots of large values, with no use of the allocator.
//!
//! A [`Snapshot`] is an array of cells. Each cell has a [`Writer`], which publishes values of any
//! type to it. The [`Scanner`] reads all cells at once: a *scan* returns a [`View`], which borrows
//! values that the cells had at one moment. A real-time thread can be on either side.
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
//! # How it works
//!
//! Each cell has four buffers. Its writer fills a free one, and publishes it by storing the buffer's
//! number in a word. A scan first raises a shared counter, and then reads each cell's word.
//!
//! A writer that sees the counter rise sets aside the value that it had published until then. A scan
//! that finds a newer publication takes that older value instead. So the view shows the array as it
//! was when the counter rose, and the writers carry on in their other buffers.
//!
//! # Guarantees
//!
//! A *step* is one access to shared memory, and m is the number of cells.
//!
//! - **Consistency.** Each publication and each scan takes effect at one moment during its call.
//! - **Progress.** Every call is wait-free: it ends within a fixed number of its own steps,
//!   whatever other threads do. A publication takes 3 steps, and a scan takes m + 1. Taking a
//!   writer or the scanner takes at most 2. On Armv7 a 64-bit store is itself a retry loop.
//! - **Allocation.** After construction, only [`View::to_vec`] allocates. Whoever drops the last
//!   writer, scanner or `Snapshot` frees the array.
//! - **Memory.** It is fixed: see [`Snapshot`]. A thread that stops, wherever it stops, delays
//!   nobody and costs no memory.
//! - **Limits.** The number of cells is fixed. See [`Snapshot::new`] for how many there can be, and
//!   [`Scanner::scan`] for how often they can be scanned.
//! - **Where it is safe to call.** Publishing, scanning, and taking a writer or the scanner use no
//!   lock and no thread-local storage. They are safe on a real-time thread, in a signal handler,
//!   inside an allocator and after a `fork`, unless your type's `Clone` or `Drop` allocates or
//!   locks.
//!
//! # Trade-offs
//!
//! - **A cell has one writer, and the array has one scanner.** Readers that may wait can share the
//!   scanner behind a `Mutex`, which no writer touches. For readers that may not, see
//!   [below](#several-real-time-readers).
//! - **One publication changes one cell.** A scan can fall between two publications of one thread,
//!   though it never sees the second without the first. Keep related fields in one cell.
//! - **A scan sees only the newest values.** This is not a queue.
//! - **A cell holds four values**: the latest, and three older ones whose room is used again.
//!
//! # Values that own memory
//!
//! A value's own `Clone` and `Drop` run on its writer's thread, and they may call the allocator.
//!
//! | If you publish with | The writer runs |
//! |---|---|
//! | [`store`](Writer::store) | It runs `Drop` on an old value. |
//! | [`update`](Writer::update) | It runs `clone_from`. A `Vec` or a `String` then keeps its capacity. But the `clone_from` of `#[derive(Clone)]` makes a new clone, and drops the old value. |
//! | [`draft`](Writer::draft) and [`publish`](Writer::publish) | It runs neither. |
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
//! # Several real-time readers
//!
//! Give each reader an array of its own, and publish each new value to all of them. If the value is
//! in an `Arc`, the readers share one copy. They only borrow it, so they never touch its count, and
//! old values are freed by the writer.
//!
//! ```
//! use std::sync::Arc;
//! use buffered_snapshot::Snapshot;
//!
//! let first = Arc::new(vec![1.0_f32; 512]);
//! let (mut writers, mut scanners) = (Vec::new(), Vec::new());
//! for _reader in 0..3 {
//!     let array = Snapshot::new([Arc::clone(&first)])?;
//!     writers.push(array.writer(0)?);
//!     scanners.push(array.scanner()?);
//! }
//!
//! // The control thread.
//! let gains = Arc::new(vec![0.5; 512]);
//! for writer in &mut writers {
//!     writer.store(Arc::clone(&gains));
//! }
//!
//! // Each audio thread, with its own scanner.
//! for scanner in &mut scanners {
//!     assert_eq!(scanner.scan()[0][0], 0.5);
//! }
//! # Ok::<(), buffered_snapshot::Error>(())
//! ```
//!
//! Each reader sees whole values, in the order of their publication. The readers do not change over
//! at one moment: while the loop of stores runs, some have the new value and some the old.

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
