//! How a batch is applied.
//!
//! Every batch takes these steps, in this order. One without gauges skips the second and the last.
//!
//! 1. It comes to own a copy of each of its blocks.
//! 2. It reads which set each of its adds follows, and draws one ticket for all its sets.
//! 3. It reads the epoch, writes, and commits in its shard.
//! 4. It gives back the shared copies that it holds.
//! 5. It records its ticket for later adds to follow.
//!
//! `short` does that for a few changes whose copies are ready, and is inlined into the caller.
//! `long` does it for any batch. `edit` has what one change does to a copy.
//!
//! A batch must not unwind. The next would take its number, and commit the half that it left.

mod edit;
mod holdings;
pub(crate) mod long;
pub(crate) mod short;
