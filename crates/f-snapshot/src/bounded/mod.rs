//! The paper's algorithm (Amram, Figures 2 and 3).
//!
//! A writer stores its value, takes a snapshot of all values, and computes the answer. The sum of
//! the store counts in that snapshot says how new the answer is, but a scan may not read a number
//! that grows. So writers compare sums among themselves, and publish only the verdicts, in a
//! [`Flag`] beside the answer. A scan takes a snapshot of the flags and picks the newest.
//!
//! Invariant (Lemma 12): of any two flags that stand at one moment, [`Flag`]'s order puts that with
//! the larger (sum, index) last.
//!
//! Departures from print:
//!
//! - A writer's own timestamps have no initial value there. Here it takes them from its snapshot of
//!   `timestamps`, so they start as the others see them.
//! - An update of a [`RoundSnapshot`] ends with a scan, which serves as lines 3 and 13.
//! - The colour turns once the function has returned, not with the store count, so that a panic
//!   skips none.
//! - `flags` is a [`HandshakeSnapshot`], with O(n²) steps at worst.

mod flag;
mod handshake;
mod rounds;
#[cfg(test)]
mod tests;
mod timestamp;

use std::iter;
use std::sync::Arc;

use prims::sync::mark;
use prims::{Error, Value};

use self::flag::{Flag, Peer, Sums};
use self::handshake::HandshakeSnapshot;
use self::rounds::RoundSnapshot;
use self::timestamp::Pair;
use crate::algorithm::BoundedFlags;
use crate::engine::{Build, Engine, Function};
use crate::view::{Entry, View};

pub struct RankedFlags<T: Send + Sync + 'static, D: Value> {
    /// The cells, each with its store count (`V`).
    values: RoundSnapshot<Arc<Entry<T>>>,
    /// Each writer's last two timestamps against each other writer (`VTS`).
    timestamps: RoundSnapshot<Arc<[Pair]>>,
    /// Each writer's last two sums (`ViewSum`).
    sums: RoundSnapshot<Sums>,
    /// All that a scan touches (`Flags`).
    flags: HandshakeSnapshot<Arc<Flag<D>>>,
}

impl Build for BoundedFlags {
    const MAX_CELLS: usize = 1 << 10;

    type Engine<T: Clone + Send + Sync + 'static, D: Value> = RankedFlags<T, D>;
}

impl<T: Clone + Send + Sync + 'static, D: Value> Engine<T, D> for RankedFlags<T, D> {
    /// The writer's entry in `sums` (`myview`, `color` and `viewsum`).
    type Writer = Sums;
    /// The scanner's identity in `flags`.
    type Scanner = usize;

    fn new(cells: &[Arc<Entry<T>>], answer: D, scanners: usize) -> Result<Self, Error> {
        // With no cells, a flag that nobody owns holds the answer.
        let len = cells.len().max(1);
        prims::limits::check_room::<Flag<D>>(len, len * size_of::<Peer>() + size_of::<Pair>())?;
        let pairs: Arc<[Pair]> = iter::repeat_n(Pair::default(), len).collect();
        let sums = Sums::default();
        let flag = |index| Flag::new(index, &sums, iter::repeat(&sums), &pairs, answer.copy_word());
        let flags = (0..len).map(flag).map(Arc::new);
        Ok(Self {
            flags: HandshakeSnapshot::new(flags, scanners)?,
            values: RoundSnapshot::new(cells.iter().cloned())?,
            timestamps: RoundSnapshot::new(iter::repeat_n(pairs, cells.len()))?,
            sums: RoundSnapshot::new(iter::repeat_n(sums, cells.len()))?,
        })
    }

    fn store(
        &self,
        index: usize,
        entry: Arc<Entry<T>>,
        own_sums: &mut Sums,
        view: &mut View<T>,
        function: &Function<T, D>,
    ) {
        // Lines 1 to 4, and 9. No user code runs after them, so nothing below is left half done.
        let cells = self.values.update(index, entry);
        view.update(cells.iter().map(|cell| &*cell.value));
        let sum = cells.iter().map(|cell| cell.updates).sum();
        drop(cells);
        let answer = function(view.values());

        // Lines 5 to 8.
        let seen = self.timestamps.scan(index);
        let own = seen[index].value.iter();
        let pairs: Arc<[Pair]> =
            own.zip(seen.iter()).map(|(own, peer)| own.overtake(peer.value[index])).collect();
        mark("timestamps chosen");
        self.timestamps.update(index, Arc::clone(&pairs));
        mark("timestamps published");

        // Lines 10 to 16.
        own_sums.push(sum);
        let sums = self.sums.update(index, *own_sums);
        let flag = Flag::new(index, own_sums, sums.iter().map(|peer| &peer.value), &pairs, answer);
        self.flags.update(index, Arc::new(flag));
    }

    fn scanner(&self, index: usize) -> usize {
        self.flags.len() + index
    }

    fn scan(&self, id: &mut usize) -> D {
        flag::newest(&self.flags.scan(*id, &self.flags.guard())).answer.copy_word()
    }
}
