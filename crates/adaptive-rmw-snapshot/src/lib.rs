//! Wait-free snapshots that are taken in constant time, and read later.
//!
//! Any number of threads change the cells of a [`Snapshot`], with no handles. A [`Scanner`]
//! *clicks*, which takes five steps at any size. It can then *observe* any cell as it was at the
//! click, in any order and for as long as it likes. Nobody waits for anybody, and memory does not
//! grow while a scanner sleeps.
//!
//! # Trade-offs
//!
//! - **One operation changes one cell.** A click can fall between two operations of one thread,
//!   though it never sees the second without the first. Keep related fields in one cell, with
//!   [`Inline`] or an `Arc`. For counters that change together, see the `counter-snapshot` crate.
//! - Each cell keeps a few of its past values. It takes 96 bytes with two scanners, and
//!   O(n log n) bytes with n.
//! - The first operation on a cell after a click copies the cell, and so does the first observe.
//!   Later writes cost two loads and the atomic operation. To read every cell each time, see the
//!   `single-scanner` crate.
//! - With `Arc` values, operations use an epoch-based reclaimer, which is not wait-free, and
//!   replaced values are dropped late: see [`Snapshot`].
//!
//! # Example
//!
//! Which cell to read next can depend on the last one read:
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
mod record_after_write;
mod snapshot;
mod table;
mod tuned;

pub use component::{Component, Content, Custom};
pub use prims::{Bits, Error, Inline, Integer, NoUninit, Number, Value, bytemuck, reclaim};
pub use snapshot::{Scanner, Snapshot};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
