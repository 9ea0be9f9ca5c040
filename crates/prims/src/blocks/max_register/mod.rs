//! Max registers, and the trees and segments that the max arrays build on too.

mod bounded;
mod segments;
mod switch_tree;
mod unbounded;
mod word;

pub use bounded::BoundedMaxRegister;
pub use segments::{Cursor, Segments};
pub use switch_tree::SwitchTree;
pub use unbounded::{MaxHandle, UnboundedMaxRegister};
pub use word::WordMaxRegister;
