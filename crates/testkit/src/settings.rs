//! What `cargo xtask` tells the tests, through the environment.

use std::env;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The kit's generator, which gives the same numbers on every platform.
pub type Rng = rand::rngs::Xoshiro256PlusPlus;

/// Whether `--deep` was given.
pub fn deep() -> bool {
    env::var_os("SNAPSHOT_DEEP").is_some()
}

/// The seed of all random choices: `--seed`, or 1.
pub fn seed() -> u64 {
    env::var("SNAPSHOT_SEED").map_or(1, |seed| seed.parse().expect("the seed is a number"))
}

/// Whether the tests run under valgrind, some 50 times slower.
pub(crate) fn valgrind() -> bool {
    env::var_os("SNAPSHOT_VALGRIND").is_some()
}

/// The crate under test.
#[cfg(snapshot_model)]
pub(crate) fn package() -> String {
    env::var("CARGO_PKG_NAME").unwrap_or_default()
}

/// Keeps other tests of this process out while the guard lives. Grace periods are global, so a test
/// that counts drops or bytes needs them to itself. Every function of `checks` takes this lock.
pub fn exclusive() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    prims::reclaim();
    guard
}
