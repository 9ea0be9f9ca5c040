//! foldhash, arranged for keys that are made of several short parts.

use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;

/// It is odd, so multiplying by it loses no bit.
const STIR: u64 = 0x9e37_79b9_7f4a_7c15;

/// The secret seeds of one map.
///
/// They are not those that foldhash keeps for the process, which are easier to guess, and are made
/// under a lock that a `fork` could leave held.
pub(crate) struct Seeds {
    first: u64,
    shared: SharedSeed,
}

impl Seeds {
    pub(crate) fn new() -> Self {
        let random = RandomState::new();
        // A model's executions must be alike.
        let seed = |n: u64| if cfg!(snapshot_model) { n } else { random.hash_one(n) };
        Self { first: seed(1), shared: SharedSeed::from_u64(seed(2)) }
    }

    #[inline]
    pub(crate) fn hasher(&self) -> FastHasher<'_> {
        FastHasher { shared: &self.shared, seed: self.first, sum: 0 }
    }
}

/// Hashes each part with a seed of its own, and adds the results. foldhash alone makes each part wait
/// for the one before.
pub(crate) struct FastHasher<'a> {
    shared: &'a SharedSeed,
    /// For the next part.
    seed: u64,
    sum: u64,
}

impl FastHasher<'_> {
    #[inline]
    fn part(&self) -> FoldHasher<'_> {
        FoldHasher::with_seed(self.seed, self.shared)
    }
}

impl Hasher for FastHasher<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let mut part = self.part();
        part.write(bytes);
        self.sum = self.sum.wrapping_add(part.finish());
        // Without the factor the seed would come round again after 64 parts.
        self.seed = self.seed.rotate_left(23).wrapping_add(1).wrapping_mul(STIR);
    }

    /// Every `str` ends with one, so it only stirs the seed.
    #[inline]
    fn write_u8(&mut self, byte: u8) {
        self.seed = (self.seed ^ u64::from(byte)).wrapping_mul(STIR);
    }

    #[inline]
    fn finish(&self) -> u64 {
        let mut last = self.part();
        last.write_u64(self.sum);
        last.finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::hash::{Hash, Hasher};

    use super::Seeds;

    /// Hashes every pair of 64 numbers, and so also each pair swapped.
    #[track_caller]
    fn assert_spread<K: Hash>(key: impl Fn(u8, u8) -> K) {
        let seeds = Seeds::new();
        let hash = |(a, b)| {
            let mut hasher = seeds.hasher();
            key(a, b).hash(&mut hasher);
            hasher.finish()
        };
        let hashes: HashSet<u64> =
            (0..64).flat_map(|a| (0..64).map(move |b| (a, b))).map(hash).collect();
        assert_eq!(hashes.len(), 4096);
        // Chance would fill about 3,200 of these 8,192 slots.
        let slots: HashSet<_> = hashes.iter().map(|hash| hash % 8192).collect();
        assert!(slots.len() > 1000, "only {} slots", slots.len());
    }

    #[test]
    fn each_part_and_its_place_count() {
        assert_spread(|a, b| (a, b));
        assert_spread(|a, b| (u64::from(a), u64::from(b)));
        assert_spread(|a, b| (a, u32::from(b)));
        assert_spread(|a, b| (a.to_string(), b.to_string()));
        assert_spread(|a, b| ("x".repeat(a.into()), "x".repeat(b.into())));
        let far_apart =
            |a: u8, b: u8| [vec![(u32::from(a), 0_u16)], vec![(0, 0); 31], vec![(b.into(), 0)]];
        assert_spread(|a, b| far_apart(a, b).concat());
    }
}
