//! What the flags look like from inside.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hash, RandomState};

use prims::Guard;
use rand::{RngExt, SeedableRng};

use super::RankedFlags;
use super::flag::{self, Flag, Sums};
use super::flag_array::{FlagArray, FlagSnapshot};
use super::knockout::Knockout;
use super::timestamp::Pair;
use crate::copies::{Copies, Entry};
use crate::engine::Engine;

/// An engine whose cells hold ever larger numbers, and whose answer is their sum modulo 3.
struct Rig<F> {
    engine: RankedFlags<u64, F>,
    writers: Vec<(Sums, Copies<u64>)>,
    stores: u64,
}

impl<F: FlagArray<u64>> Rig<F> {
    fn new(len: usize) -> Self {
        let cells: Vec<_> = (0..len).map(|_| Entry::new(0, 0)).collect();
        let writers = (0..len).map(|_| (Sums::default(), Copies::new(len).unwrap())).collect();
        Self { engine: RankedFlags::new(&cells, 0, 1).unwrap(), writers, stores: 0 }
    }

    fn store(&mut self, index: usize) {
        self.stores += 1;
        let entry = Entry::new(self.stores, self.stores);
        let (sums, copies) = &mut self.writers[index];
        self.engine.store(index, entry, sums, copies, &|cells| cells.iter().sum::<u64>() % 3);
    }
}

#[test]
fn flags_are_ordered_by_their_sums_through_all_colours_and_timestamps() {
    let mut rng = testkit::Rng::seed_from_u64(testkit::seed());
    for len in [2, 3, 5] {
        let mut rig = Rig::<Knockout<u64>>::new(len);
        let mut met = HashSet::new();
        for _ in 0..2000 {
            rig.store(rng.random_range(0..len));
            let guard = &Guard::new(&rig.engine.garbage);
            let flags: Vec<_> = (0..len).map(|index| rig.engine.flags.flag(index, guard)).collect();
            let rank = |index: usize| (rig.writers[index].0.last(), index);
            for (i, j) in (0..len).flat_map(|i| (0..i).flat_map(move |j| [(i, j), (j, i)])) {
                let older = flag::older((i, flags[i]), (j, flags[j]));
                assert_eq!(older, rank(i) < rank(j), "{i}, {j}: {flags:?}");
                met.insert((flags[i].colour, flags[i].peers[j].timestamp));
            }
        }
        assert_eq!(met.len(), 3 * 9, "every colour meets every timestamp");
    }
}

/// Case 4 of Definition 2, which no schedule has reached, on flags made for the purpose.
#[test]
fn if_each_calls_the_other_newer_the_later_timestamp_is_believed() {
    let mut ahead = Sums::default();
    (1..=3).for_each(|sum| ahead.push(sum));
    let earlier = Pair::default();
    let flag =
        |index, pair| Flag::new(index, &Sums::default(), [ahead; 2].into_iter(), &[pair; 2], ());
    let (first, second) = (flag(0, earlier.overtake(earlier)), flag(1, earlier));
    assert!(flag::older((0, &first), (1, &second)) && !flag::older((1, &second), (0, &first)));
}

/// A counter or a cell's value anywhere in `flags` would make every state a new one.
fn comes_round_again<F: FlagArray<u64> + Hash>() {
    let (mut rig, hasher) = (Rig::<F>::new(3), RandomState::new());
    let mut states = |rounds: usize| -> HashSet<u64> {
        let round = |turn| {
            rig.store([0, 1, 1, 2, 0][turn % 5]);
            rig.engine.scan(&mut rig.engine.scanner(0));
            hasher.hash_one(&rig.engine.flags)
        };
        (0..rounds).map(round).collect()
    };
    let early = states(1000);
    assert!(early.len() > 5, "the hash sees the flags change");
    assert!(states(5000).is_subset(&early));
}

#[test]
fn all_that_a_scan_touches_comes_round_again() {
    comes_round_again::<Knockout<u64>>();
    comes_round_again::<FlagSnapshot<u64>>();
}
