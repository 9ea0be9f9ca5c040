//! Safe reclamation, in which values belong to their object.
//!
//! An operation works under a [`Guard`] from its object's [`Garbage`]. The guard pins before it
//! loads a pointer. What the operation takes out of a register is *retired* to that garbage, and is
//! *due* once every pin that might have seen it has ended.
//!
//! | File | Job |
//! |---|---|
//! | `grace` | Pins, and the count of grace periods. It alone uses crossbeam-epoch, which never sees a value. |
//! | `lane` | A queue of retired values, for one thread at a time. |
//! | `registry` | All lanes, for [`reclaim`]. |
//! | `garbage` | An object's lanes. |
//! | `deposit` | What an operation retires, and what it drops in return. |
//! | `guard`, `peek` | What the registers use. |
//! | `dropping` | Running users' destructors so that two panics cannot abort. |

mod deposit;
mod dropping;
mod garbage;
mod grace;
mod guard;
mod lane;
mod peek;
mod registry;

pub(crate) use dropping::drop_without_abort;
pub use dropping::{NoAbort, NoAbortVec, drop_quietly};
pub use garbage::Garbage;
pub(crate) use grace::Pin;
pub use guard::Guard;
pub use peek::Peek;
pub use registry::reclaim;
