//! The nine timestamps with which two writers settle who came last (Amram, section 2.3).
//!
//! They form three cycles of three. Within a cycle each beats the one before, and each cycle beats
//! the cycle before. The order is not transitive, but any two timestamps have one that beats both.

use prims::sync::mark;

/// Both fields count modulo 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timestamp {
    cycle: u8,
    position: u8,
}

fn successor(digit: u8) -> u8 {
    (digit + 1) % 3
}

impl Timestamp {
    /// Whether this stands for a later moment than `other` (`other <ts self`).
    pub fn dominates(self, other: Self) -> bool {
        if self.cycle == other.cycle {
            self.position == successor(other.position)
        } else {
            self.cycle == successor(other.cycle)
        }
    }

    /// A timestamp that dominates both.
    pub fn next(a: Self, b: Self) -> Self {
        if a.cycle == b.cycle {
            if a.cycle == 2 {
                mark("timestamps wrapped");
            }
            return Self { cycle: successor(a.cycle), position: 0 };
        }
        let later = if a.dominates(b) { a } else { b };
        Self { position: successor(later.position), ..later }
    }
}

/// One writer's last two timestamps against another. Its flag shows one of the two.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pair {
    old: Timestamp,
    pub new: Timestamp,
}

impl Pair {
    /// The pair that follows this one, and beats whichever half of `rival` is on show (`newts`).
    pub fn overtake(self, rival: Self) -> Self {
        Self { old: self.new, new: Timestamp::next(rival.old, rival.new) }
    }
}

#[cfg(test)]
mod tests {
    use super::Timestamp;

    fn all_pairs() -> Vec<(Timestamp, Timestamp)> {
        let all = || (0..9).map(|number| Timestamp { cycle: number / 3, position: number % 3 });
        all().flat_map(|a| all().map(move |b| (a, b))).collect()
    }

    #[test]
    fn next_dominates_both_in_all_81_pairs() {
        assert_eq!(all_pairs().len(), 81);
        for (a, b) in all_pairs() {
            let next = Timestamp::next(a, b);
            assert!(next.cycle < 3 && next.position < 3);
            assert!(next.dominates(a) && next.dominates(b), "next({a:?}, {b:?}) = {next:?}");
        }
    }

    #[test]
    fn of_two_different_timestamps_exactly_one_dominates() {
        for (a, b) in all_pairs() {
            let edges = u8::from(a.dominates(b)) + u8::from(b.dominates(a));
            assert_eq!(edges, u8::from(a != b), "{a:?} and {b:?}");
        }
    }
}
