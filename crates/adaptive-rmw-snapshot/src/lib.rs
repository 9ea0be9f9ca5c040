//! Wait-free snapshots that are taken in constant time, and read later.
//!
//! Any number of threads change the cells of a [`Snapshot`], with no handles. A [`Scanner`]
//! *clicks* to take a snapshot, which costs the same at any size. It can then *observe* any cell as
//! it was at the click, in any order and for as long as it likes. Nobody waits for anybody, and
//! memory does not grow while a scanner sleeps.
//!
//! A cell holds a [`Value`]. That is either an `Arc`, or an *inline* value of up to eight bytes: a
//! number, a `bool`, or a small struct wrapped in [`Inline`].
//!
//! # Example
//!
//! A new scanner starts with a click. Which cell it reads next can depend on the last one that it
//! read, as when it follows a linked list:
//!
//! ```
//! use adaptive_rmw_snapshot::Snapshot;
//!
//! const END: usize = usize::MAX;
//!
//! // The list 0 → 2 → 1.
//! let next = Snapshot::new([2, END, 1], 1)?;
//! let mut scanner = next.scanner()?;
//!
//! // Another thread takes 2 out.
//! std::thread::scope(|threads| {
//!     threads.spawn(|| {
//!         assert_eq!(next.compare_exchange(0, 2, 1), Ok(2));
//!         next.store(2, END);
//!     });
//!     let follow = |&node: &usize| Some(scanner.observe(node)).filter(|&link| link != END);
//!     let list: Vec<usize> = std::iter::successors(Some(0), follow).collect();
//!     assert_eq!(list, [0, 2, 1]);
//! });
//!
//! scanner.click();
//! assert_eq!(scanner.observe(0), 1);
//! # Ok::<(), adaptive_rmw_snapshot::Error>(())
//! ```
//!
//! If the cells are known beforehand, [`Scanner::observe_many`] is faster.
//!
//! A cell can also be a concurrent object of your own: see [`Component`].
//!
//! # How it works
//!
//! A click only takes a number, its *time*, from a shared clock. Before an operation touches a
//! cell, it checks whether anybody has clicked since the cell was last copied. If so, it first
//! copies the old value into a *record*, which it stamps with the clock's time. An observe looks
//! for the first record whose stamp is its click's time or later, and makes one if there is none.
//! While only one scanner is clicking, it can skip that, and read the cell itself if no operation
//! has used it since the click.
//!
//! Each cell keeps its last few records in a ring. Whoever adds one also does a little of one scanner's
//! search, taking the scanners in turn. So a sleeping scanner's answer is saved before the ring
//! overwrites it.
//!
//! # Guarantees
//!
//! These hold for the default algorithm. The [`algorithm`] module has the exact costs, in bytes and
//! in *steps*, which are accesses to shared memory.
//!
//! - **Consistency.** All operations and clicks appear to happen one at a time, each at some moment
//!   during its call. A scanner observes the cells as they were at the moment of its click.
//! - **Progress.** With inline values, clicks, observes and cell operations are wait-free: each ends
//!   within a fixed number of steps, whatever other threads do. The exceptions retry: `update`,
//!   `try_update`, a float's `fetch_add` and `fetch_sub`, and on x86-64 the bitwise operations,
//!   `fetch_max` and `fetch_min`. On a processor with no single instruction for it, such as
//!   Armv8.0, every read-modify-write retries. A [`Component`] is as wait-free as its own
//!   operations.
//! - **Where it is safe to call.** With inline values, nothing allocates, locks or uses thread-local
//!   storage after the constructor. So it is safe on a real-time thread, in a signal handler, inside
//!   an allocator and in the child of a `fork`. Take the scanner beforehand, and let another thread
//!   drop the last reference to the array.
//! - **`Arc` values.** An operation or an observe then [*pins*](reclaim#pinning) its thread, which
//!   keeps alive what it reads. Pinning can allocate, and is not wait-free. Replaced values are
//!   [dropped late](Snapshot#when-a-replaced-arc-is-dropped), and none is dropped while a thread is
//!   stalled inside such a call.
//! - **Limits.** The number of cells is fixed. See [`Snapshot::new`] for how many cells and
//!   scanners there can be. The clock lasts for 2⁶³ clicks. The processor must have a 128-bit
//!   compare-and-swap.
//!
//! # Trade-offs
//!
//! - **One operation changes one cell.** A click can fall between two operations of one thread,
//!   though it never sees the second without the first. Keep related fields in one cell, with
//!   [`Inline`] or an `Arc`. For counters that change together, see the `counter-snapshot` crate.
//! - Each cell keeps a few of its past values, so it takes O(n log n) bytes for n scanners. The
//!   [`algorithm`] module has the exact figures.
//! - The first operation on a cell after a click copies the cell. Later ones cost little more than
//!   the atomic operation itself.
//! - **Observing is fastest when one scanner clicks at a time.** It then only reads. If scanners
//!   click in turn, or the values are `Arc`s, the first observe of a cell after a click copies it too.
//! - To read every cell each time, see the `single-scanner` crate.
//!
//! # Source
//!
//! Bashari, Chan and Woelfel, [*A Fully Concurrent Adaptive Snapshot Object for RMWable
//! Shared-Memory*](https://doi.org/10.4230/LIPIcs.DISC.2024.7) (DISC 2024). The [`algorithm`]
//! module has its algorithm beside our tuned default.
#![forbid(unsafe_code)]

pub mod algorithm;
mod clicks;
mod component;
mod engine;
mod observer;
mod record_after_write;
mod rows;
mod snapshot;
mod tuned;

pub use component::{Component, Content, Custom};
pub use prims::{Bits, Error, Inline, Integer, NoUninit, Number, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
