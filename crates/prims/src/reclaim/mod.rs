//! Safe reclamation, in which values belong to their object.
//!
//! An operation works under a [`Guard`] from its object's [`Garbage`]. The guard pins before it
//! loads a pointer. What the operation takes out of a register is *retired* to that garbage, and is
//! *due* once every pin that might have seen it has ended. `docs/algorithms/reclamation.md` has the
//! argument.
//!
//! | File | Job |
//! |---|---|
//! | `pin` | Pins. It alone uses crossbeam-epoch, which never sees a value. |
//! | `grace` | The count of grace periods. |
//! | `lane` | A queue of retired values, for one thread at a time. |
//! | `registry` | All lanes, for [`reclaim`]. |
//! | `garbage` | An object's lanes. |
//! | `deposit` | What an operation retires, and what it drops in return. |
//! | `discards` | What an operation lets go of while it is pinned. |
//! | `guard`, `peek` | What the registers use. |
//! | `erased` | A value of any type, in two words. |
//! | `dropping` | Running users' destructors so that two panics cannot abort. |
//! | `nesting` | Running them so that a chain of objects cannot overflow the stack. |

mod deposit;
mod discards;
mod dropping;
mod erased;
mod garbage;
mod grace;
mod guard;
mod lane;
mod nesting;
mod peek;
mod pin;
mod registry;

pub(crate) use dropping::drop_without_abort;
pub use dropping::{NoAbort, NoAbortVec, drop_quietly};
pub use garbage::Garbage;
pub use guard::Guard;
pub(crate) use nesting::drop_contents;
pub use peek::Peek;
pub(crate) use pin::Pin;
pub use pin::is_pinned;
pub use registry::reclaim;
