//! What a cell can hold, and its bits.

mod inline;
mod send_sync;
mod traits;
mod word;

pub use inline::Inline;
pub use send_sync::SendSync;
pub use traits::{Bits, Integer, Number, Value};
pub use word::Word;
pub(crate) use word::pointer;

#[cfg(doctest)]
#[doc = include_str!("misuse.md")]
struct Misuse;
