//! The building blocks that the papers assume, for algorithms of your own.
//!
//! Each is wait-free, apart from any allocating and [pinning](crate::reclaim()#pinning) that its
//! page mentions. Each but the active set is *linearizable*, which means that an operation takes
//! effect at one moment during its call. Costs are given in *steps*, which are accesses to shared
//! memory.
//!
//! | Type | What it does | What it is built from |
//! |---|---|---|
//! | [`LlSc`] | It is a register whose store succeeds only if nobody has stored since the load. | It uses a 128-bit compare-and-swap. |
//! | [`Clock`] | It hands out rising numbers. | It uses fetch-and-add. |
//! | [`WordMaxRegister`] | It keeps the largest `u64` that was written. That is what a *max register* does. | It uses compare-and-swap. |
//! | [`BoundedMaxRegister`] | It does the same for values up to a limit. | It uses reads and writes. |
//! | [`UnboundedMaxRegister`] | It does the same for values that rise by a limited amount at a time. | It uses reads and writes. |
//! | [`ActiveSet`] | It tells which threads are in the middle of something. | It uses fetch-and-add. |
//!
//! The two max registers that are built from reads and writes allocate memory as they go. They use
//! compare-and-swap to put each new piece in its place.

mod active_set;
mod bit_sets;
mod clock;
mod llsc;
mod max_register;
mod ring;

pub use active_set::{ActiveSet, Member};
#[doc(hidden)]
pub use bit_sets::{BitSet, BitSets, ones};
pub use clock::Clock;
pub use llsc::{Link, LlSc};
pub use max_register::{BoundedMaxRegister, MaxHandle, UnboundedMaxRegister, WordMaxRegister};
#[doc(hidden)]
pub use max_register::{Cursor, Segments, SwitchTree};
#[doc(hidden)]
pub use ring::Ring;
