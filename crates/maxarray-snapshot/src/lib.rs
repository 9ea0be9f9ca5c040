//! Wait-free snapshots with one cell per writer, and scans that copy nothing.
//!
//! A [`Snapshot`] is an array of *cells*, which can hold any type. Each cell has its own [`Writer`].
//! Any thread can *scan* the array, which takes constant time and returns a [`View`] of values that
//! the cells really had at one moment. Pick this crate when scans outnumber stores, and the array is
//! too large to copy at each store.
//!
//! # Example
//!
//! ```
//! use maxarray_snapshot::Snapshot;
//!
//! #[derive(Default)]
//! struct Status { done: u32, job: String }
//!
//! let workers = Snapshot::new((0..4).map(|_| Status::default()))?;
//! let at_first = workers.scan();
//! std::thread::scope(|threads| {
//!     for index in 0..4 {
//!         let mut writer = workers.writer(index).expect("nobody else has this cell");
//!         threads.spawn(move || {
//!             for done in 1..=100 {
//!                 writer.store(Status { done, job: format!("job {done}") });
//!             }
//!         });
//!     }
//!     assert!(workers.scan().iter().all(|status| status.done <= 100));
//! });
//! assert_eq!(workers.scan()[3].job, "job 100");
//! // A view never changes.
//! assert_eq!(at_first[3].done, 0);
//! # Ok::<(), maxarray_snapshot::Error>(())
//! ```
//!
//! A thread that polls can skip its work when nothing has changed: see [`View::ptr_eq`].
//!
//! # How it works
//!
//! The cells are the leaves of a tree. Each node holds an immutable view of the cells below it, which
//! points to views of its children. A store replaces its cell's value, and then makes a new view for
//! each node on the way to the root. It shares all the other nodes with the old view. A scan just takes
//! the root's view.
//!
//! ```text
//!   the view before           the view after a store to cell 0
//!
//!        root                        root'
//!       /    \                      /    \
//!    left    right               left'   right       b and right are shared
//!    /  \    /  \                /  \    /  \
//!   a    b  c    d              a'   b  c    d
//! ```
//!
//! The picture gives each node two children, and the default algorithm gives it four.
//!
//! Two stores can meet at a node. One of them then loses a compare-and-swap, and tries once more. If it
//! loses again, the winner is sure to have included its value, so it can go on up.
//!
//! # Guarantees
//!
//! These hold for the default algorithm, with m cells. They are tested with model checkers, and not
//! proved. The [`algorithm`] module has the exact costs, in bytes and in *steps*, which are
//! accesses to shared memory.
//!
//! - **Consistency.** Each store and each scan takes effect at one moment during its call.
//! - **Progress.** Stores and scans are wait-free. A store ends within O(log m) steps and a scan
//!   within O(1), whatever other threads do. That leaves out allocating and pinning, which can make
//!   a thread wait. On a processor with no single instruction for it, such as Armv8.0, a
//!   compare-and-swap is itself a retry loop.
//! - **Allocation.** Every store allocates. A scan makes no allocation of its own, though pinning
//!   may.
//! - **Pinning.** Every store and scan [*pins*](reclaim#pinning) its thread, which keeps replaced
//!   values alive while it may be reading them. So a thread that is paused inside one blocks
//!   nobody, but memory grows until it goes on. Holding a view or a writer does not pin.
//! - **Dropping.** A value is dropped with the last view that has it, on any thread. The tree's own
//!   replaced views are [dropped a little later](reclaim#when-values-are-dropped), and with the
//!   [`Snapshot`] at the latest.
//! - **Where it is safe to call.** Any ordinary thread or async task will do. Since stores and
//!   scans pin, neither is safe on a real-time thread, in a signal handler, in a global allocator,
//!   or in the child of a `fork`. The `buffered-snapshot` crate is made for those.
//!
//! # Limits
//!
//! - **One store changes one cell.** A scan can fall between two stores of one thread, though it
//!   never sees the second without the first. Keep related fields in one cell.
//! - A cell has one writer at a time, and the number of cells is fixed. See [`Snapshot::new`] for
//!   how many there can be. For counters that many threads add to, see the `counter-snapshot`
//!   crate.
//! - A view is a tree. Reading one cell of it takes O(log m) time, and reading all of it is slower than
//!   reading a slice.
//!
//! # Source
//!
//! The tree is from Baig, Hendler, Milani and Travers, *Long-Lived Snapshots with Polylogarithmic
//! Amortized Step Complexity* (2020), who show that it can be run with reads and writes alone.
//! [`algorithm::Preallocated`] does that, for a limited number of stores. [`algorithm::ReadWrite`] runs
//! the same algorithm for ever, but needs compare-and-swap to recycle its memory. The default algorithm
//! is our own. The [`max_array`] module has the objects that the paper's algorithm is built from.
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

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
