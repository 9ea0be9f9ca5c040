//! The paper's algorithm (Amram, Figures 2 and 3).
//!
//! A writer stores its value, takes a snapshot of all values, and computes the answer. The sum of
//! the store counts in that snapshot says how new the answer is, but a scan may not read a number
//! that grows. So writers compare sums among themselves, and publish only the verdicts, in a
//! [`Flag`] beside the answer. A scan compares the flags, and returns the newest answer.
//!
//! Invariant (Lemma 12): of any two flags that stand at one moment, [`Flag`]'s order puts that with
//! the larger (sum, index) last.
//!
//! The two markers differ only in their [`FlagArray`]. `SnapshotOfFlags` takes a snapshot of the flags
//! as the paper does, and `BoundedFlags` holds a [`Knockout`] among them.
//!
//! Departures from the paper's pseudocode, in both:
//!
//! - `VTS` and `ViewSum` are plain registers. Lemmas 8 to 11 use one component of a scan at a time.
//! - A writer's own timestamps have no initial value there. Here it reads them from `timestamps`, so
//!   they start as the others see them.
//! - An update of a [`RoundSnapshot`] ends with a scan, which serves as line 3.
//! - The colour turns once the function has returned, not with the store count, so that a panic
//!   skips none.

mod flag;
mod flag_array;
mod handshake;
mod knockout;
mod rounds;
#[cfg(test)]
mod tests;
mod timestamp;

use std::iter;
use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Garbage, Guard, Value, limits};

use self::flag::{Flag, Sums};
use self::flag_array::{FlagArray, FlagSnapshot};
use self::knockout::Knockout;
use self::rounds::RoundSnapshot;
use self::timestamp::Pair;
use crate::algorithm::{BoundedFlags, SnapshotOfFlags};
use crate::copies::{Copies, Entry};
use crate::engine::{Build, Engine, Function};

pub struct RankedFlags<T: Send + Sync + 'static, F> {
    /// The cells, each with its store count (`V`).
    values: RoundSnapshot<Arc<Entry<T>>>,
    /// Each writer's last two timestamps against each other writer (`VTS`).
    timestamps: Box<[Register<Arc<Pairs>>]>,
    /// Each writer's last two sums (`ViewSum`).
    sums: Box<[Register<Arc<Sums>>]>,
    /// All that a scan touches (`Flags`).
    flags: F,
    garbage: Garbage,
}

/// One writer's timestamps, by peer.
type Pairs = Box<[Pair]>;

impl Build for BoundedFlags {
    const MAX_CELLS: usize = 1 << 10;

    type Engine<T: Clone + Send + Sync + 'static, D: Value> = RankedFlags<T, Knockout<D>>;
}

impl Build for SnapshotOfFlags {
    /// Each of m records can keep m flags of O(m) bytes.
    const MAX_CELLS: usize = 1 << 8;

    type Engine<T: Clone + Send + Sync + 'static, D: Value> = RankedFlags<T, FlagSnapshot<D>>;
}

impl<T: Clone + Send + Sync + 'static, D: Value, F: FlagArray<D>> Engine<T, D>
    for RankedFlags<T, F>
{
    /// The writer's entry in `sums` (`myview`, `color` and `viewsum`).
    type Writer = Sums;
    /// The scanner's slot.
    type Scanner = usize;

    fn new(cells: &[Arc<Entry<T>>], answer: D, scanners: usize) -> Result<Self, Error> {
        // With no cells, a flag that nobody owns holds the answer.
        let len = cells.len().max(1);
        let pairs = Arc::new(limits::array(len, |_| Pair::default())?);
        let sums = Arc::new(Sums::default());
        let flag = |index| Flag::new(index, &sums, iter::repeat(*sums), &pairs, answer.copy_word());
        Ok(Self {
            flags: F::new(len, scanners, flag)?,
            values: RoundSnapshot::new(cells.iter().cloned())?,
            timestamps: limits::array(cells.len(), |_| Register::new(Arc::clone(&pairs)))?,
            sums: limits::array(cells.len(), |_| Register::new(Arc::clone(&sums)))?,
            garbage: Garbage::new(),
        })
    }

    fn store(
        &self,
        index: usize,
        entry: Arc<Entry<T>>,
        own_sums: &mut Sums,
        copies: &mut Copies<T>,
        function: &Function<T, D>,
    ) {
        // Lines 1 to 4, and 9. No user code runs after them, so nothing below is left half done.
        let cells = self.values.update(index, entry, &Guard::new(&self.garbage));
        copies.update(cells.iter().map(|cell| &*cell.value));
        let sum = cells.iter().map(|cell| cell.updates).sum();
        drop(cells);
        let answer = function(copies.values());

        // Lines 5 to 8.
        let guard = &Guard::new(&self.garbage);
        let seen: Vec<_> = self.timestamps.iter().map(|pairs| pairs.peek(guard).record()).collect();
        let overtake = |(own, peer): (&Pair, &&Pairs)| own.overtake(peer[index]);
        let pairs = Arc::new(seen[index].iter().zip(&seen).map(overtake).collect());
        mark("timestamps chosen");
        self.timestamps[index].store_under(Arc::clone(&pairs), guard);
        mark("timestamps published");

        // Lines 10 to 16. The sum goes out first, so of two writers at least one sees the other's.
        own_sums.push(sum);
        self.sums[index].store_under(Arc::new(*own_sums), guard);
        mark("sum published");
        let read = |peer: usize| {
            if peer == index { *own_sums } else { *self.sums[peer].peek(guard).record() }
        };
        let flag = Flag::new(index, own_sums, (0..self.sums.len()).map(read), &pairs, answer);
        self.flags.raise(index, flag, guard);
    }

    fn scanner(&self, index: usize) -> usize {
        index
    }

    fn scan(&self, scanner: &mut usize) -> D {
        self.flags.scan(*scanner, &Guard::new(&self.garbage)).copy_word()
    }
}
