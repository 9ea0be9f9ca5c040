//! Plain, tagged and LL/SC registers, which own their values.
//!
//! All guards that are used with one register must come from one [`Garbage`](crate::Garbage).

mod block;
mod llsc;
mod owner;
mod plain;
mod tagged;
mod variance;

pub use block::{BLOCK, copy_blocks};
pub use llsc::{Linked, LlScRegister};
pub use plain::{Refused, Register};
pub use tagged::{Tagged, TaggedRegister, WideCas};
