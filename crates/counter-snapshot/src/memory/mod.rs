//! All that writers and the scanner share. `write` and `read` have what each side does with it.

pub(crate) mod budget;
pub(crate) mod catalog;
pub(crate) mod copy;
mod flag;
pub(crate) mod head;
pub(crate) mod home;
pub(crate) mod shard;
pub(crate) mod shards;
pub(crate) mod shared;
pub(crate) mod thread;
