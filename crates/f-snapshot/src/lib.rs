//! Wait-free reads of a function of all cells, without reading the cells.
//!
//! Threads store values in the *cells* of an array. A *scan* returns your function of values that the
//! cells really had at one moment, such as a minimum watermark, a leader or "all healthy". Writers
//! compute that *answer*, so a scan costs about one atomic load, whatever the writers do.
//!
//! There are two types. With m cells:
//!
//! | Type | The function | The cells | A store |
//! |---|---|---|---|
//! | [`Fold`] | It combines two values at a time, as a minimum or a sum does. | They hold up to 8 bytes, and any thread may write any of them. | It takes O(log m) time, and never allocates. |
//! | [`Snapshot`] | It is any function of a slice. | They hold any type, and each has its own [`Writer`]. | It takes O(m) time, and allocates. |
//!
//! Use [`Fold`] if it fits. Its page has its own guarantees, and the rest of this one is about
//! [`Snapshot`].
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
//! # How it works
//!
//! The object holds one published answer, with a version number. A store writes its cell, notes the
//! version, reads all cells, and calls your function. It then publishes the result as the next version,
//! by compare-and-swap, so a slow writer cannot replace a newer answer with an older one.
//!
//! If another writer has published meanwhile, the store tries once more. If it loses again, the winner
//! read the cells after this store wrote its own, so the work is done.
//!
//! A [`Scanner`] keeps the last answer that it saw. A scan loads one word, which moves only when the
//! answer changes, and fetches the answer only then.
//!
//! # The function
//!
//! It runs once in the constructor, and then in writers, perhaps in several at once. It never runs
//! in a scan. A store may call it more than once, or not at all if other writers do the work first.
//! Not every result is published. So it should depend on its argument alone.
//!
//! The argument is never torn: if it shows one store, it also includes every store that ended
//! before that one began. If the function panics, the store is undone: see [`Writer::store`].
//!
//! Values, answers and the function all cross threads, so each must be `Send + Sync + 'static`.
//!
//! # Guarantees
//!
//! These hold for the default algorithm. They are tested with model checkers, and not proved. The
//! [`algorithm`] module has the exact costs, in bytes and in *steps*, which are accesses to shared
//! memory.
//!
//! - **Consistency.** Each store and each scan takes effect at one moment during its call.
//! - **Progress.** Stores and scans are wait-free. A store ends within O(m) steps and a scan within
//!   O(1), whatever other threads do. That leaves out your function, allocating and pinning, which
//!   can make a thread wait. On Armv8.0 a 128-bit load can retry, so there they are only lock-free.
//! - **What a store costs.** Every store allocates. It also [*pins*](reclaim#pinning) its thread,
//!   which keeps replaced values alive while it may be reading them. A thread that is paused while
//!   pinned blocks nobody, but memory grows until it goes on. The thread is not pinned while your
//!   function runs.
//! - **What a scan costs.** A scan neither allocates nor pins, unless the answer is an `Arc`. Then
//!   it pins to fetch a new answer, and may drop the old one.
//! - **Dropping.** A replaced value is [dropped a little later](reclaim#when-values-are-dropped),
//!   on any thread. Each writer also has a clone of it, which lasts until that writer's next store
//!   or its drop.
//! - **Where it is safe to call.** A scan whose answer is not an `Arc` is safe on a real-time
//!   thread, in a signal handler, in a global allocator, and in the child of a `fork`. A store is
//!   not.
//!
//! # Limits
//!
//! - **One store changes one cell.** A scan can fall between two stores of one thread, though it never
//!   sees the second without the first. Keep related fields in one cell.
//! - **Writers pay.** A store passes over all cells and calls the function, so pick this type when
//!   scans far outnumber stores.
//! - Each [`Writer`] keeps a clone of every cell, so that it can hand the function a slice. Put a
//!   value that is large, or slow to clone, in an `Arc`.
//! - The function and the number of cells are fixed at construction. See [`Snapshot::new`] for how
//!   many cells and scanners there can be. To read the cells themselves, see the
//!   `maxarray-snapshot` crate.
//! - The processor needs a 128-bit compare-and-swap, which x86-64 and 64-bit Arm have.
//!
//! # Source
//!
//! The problem is from Amram, *The F-Snapshot Problem*, whose scans touch only registers with finitely
//! many states. [`algorithm::SnapshotOfFlags`] is that paper's algorithm, on a slower inner snapshot than
//! the one that it cites. [`algorithm::BoundedFlags`] meets the paper's bound with a scan of our own. The
//! default algorithm and [`Fold`] are not from the paper.
#![forbid(unsafe_code)]

pub mod algorithm;
mod bounded;
pub mod combine;
mod copies;
mod engine;
mod fold;
mod snapshot;
mod tuned;

pub use fold::Fold;
pub use prims::{Error, Inline, Integer, NoUninit, Number, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot, Writer};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
