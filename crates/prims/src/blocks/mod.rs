//! The building blocks that the papers assume, for algorithms of your own.
//!
//! Each is wait-free, and each but the active set is linearizable. A *step* is one access to shared
//! memory.
//!
//! | Type | Does | Built from |
//! |---|---|---|
//! | [`LlSc`] | load-linked and store-conditional | a 128-bit compare-and-swap |
//! | [`Clock`] | fetch-and-increment | fetch-and-add |
//! | [`WordMaxRegister`] | keeps the largest `u64` written | compare-and-swap |
//! | [`BoundedMaxRegister`] | the same, up to a limit | reads and writes |
//! | [`UnboundedMaxRegister`] | the same, for bounded increments | reads and writes |
//! | [`ActiveSet`] | says who is in the middle of something | fetch-and-add |
//!
//! The two max registers from reads and writes also use compare-and-swap, to install the memory
//! that they allocate as they go.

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
