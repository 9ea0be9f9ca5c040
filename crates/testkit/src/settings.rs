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

/// What to divide long loops by: above 1 under valgrind, a sanitizer or an emulator.
pub fn slowdown() -> usize {
    env::var("SNAPSHOT_SLOWDOWN").map_or(1, |by| by.parse().expect("the slowdown is a number"))
}

/// Whether the processor has a lock-free 128-bit compare-and-swap, by portable-atomic's word and not
/// that of the code under test.
pub fn has_wide_cas() -> bool {
    portable_atomic::AtomicU128::is_lock_free()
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
