//! Flags, and which of two is the newer (Amram, sections 2.1, 2.2 and 2.5).
//!
//! A writer's stores take three colours in turn. It publishes the sums of its last two stores under
//! their colours, and its flag says of each peer and colour whether that sum beat its own. A scan
//! looks up the verdict for the colour that the peer's flag really has. Of two writers, the one
//! that published its sum later is right about the other. The earlier may have judged an older
//! store of the same colour; if the two then conflict, timestamps tell which was later.
//!
//! Departures from the paper's pseudocode:
//!
//! - `classify` does not say what an erased sum is. It earns no verdict: ranking it lowest or
//!   highest makes conflicts that the timestamps cannot settle.
//! - `newflag` sets a field `peers` that nothing defines or reads. It is left out.
//! - A flag has only the newer timestamp of each pair, since no scan reads the older.

use prims::sync::mark;

use super::timestamp::{Pair, Timestamp};

const COLOURS: usize = 3;

/// The sums of a writer's last two stores.
#[derive(Clone, Copy, Debug)]
pub struct Sums {
    /// The colour of the last store.
    colour: usize,
    /// The next colour is erased, so that a store is not judged by one three stores older.
    by_colour: [Option<u64>; COLOURS],
}

impl Default for Sums {
    fn default() -> Self {
        Self { colour: 0, by_colour: [Some(0), None, None] }
    }
}

impl Sums {
    /// Records a store (lines 10 and 11).
    pub fn push(&mut self, sum: u64) {
        self.colour = (self.colour + 1) % COLOURS;
        self.by_colour[self.colour] = Some(sum);
        self.by_colour[(self.colour + 1) % COLOURS] = None;
        if self.colour == 0 {
            mark("colours wrapped");
        }
    }

    /// The sum of the last store.
    pub fn last(&self) -> u64 {
        self.by_colour[self.colour].expect("only the next colour is erased")
    }
}

/// How a peer's store compares with the flag's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Verdict {
    /// It saw more (`winners`).
    Newer,
    /// It saw less (`losers`).
    Older,
}

/// What a flag says of one other writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Peer {
    by_colour: [Option<Verdict>; COLOURS],
    pub timestamp: Timestamp,
}

/// An answer, and enough to rank it. Apart from the answer it has finitely many states.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Flag<D> {
    pub colour: usize,
    pub peers: Box<[Peer]>,
    pub answer: D,
}

impl<D> Flag<D> {
    /// The flag of the writer `index`, which has seen everyone's `sums` (`classify` and `newflag`).
    pub fn new(
        index: usize,
        own: &Sums,
        sums: impl Iterator<Item = Sums>,
        timestamps: &[Pair],
        answer: D,
    ) -> Self {
        let rank = (own.last(), index);
        let classify = |(peer, (sums, pair)): (usize, (Sums, &Pair))| {
            let judge = |sum| if (sum, peer) > rank { Verdict::Newer } else { Verdict::Older };
            Peer { by_colour: sums.by_colour.map(|sum| sum.map(judge)), timestamp: pair.new }
        };
        let peers = sums.zip(timestamps).enumerate().map(classify).collect();
        Self { colour: own.colour, peers, answer }
    }
}

/// Whether the flag of `i` is older than that of `j` (`i <S j`, Definition 2). The two must have
/// stood at one moment.
pub fn older<D>((i, first): (usize, &Flag<D>), (j, second): (usize, &Flag<D>)) -> bool {
    use Verdict::{Newer, Older};

    let (of_j, of_i) = (first.peers[j], second.peers[i]);
    let (case, holds) = match (of_j.by_colour[second.colour], of_i.by_colour[first.colour]) {
        (Some(Older), Some(Older)) => ("case 3", of_i.timestamp.dominates(of_j.timestamp)),
        // This seems unreachable: sums only grow, so even an outdated "newer" is still true.
        (Some(Newer), Some(Newer)) => ("case 4", of_j.timestamp.dominates(of_i.timestamp)),
        (_, Some(Older)) => ("case 1", true),
        (Some(Newer), _) => ("case 2", true),
        _ => return false,
    };
    if holds {
        mark(case);
    }
    holds
}
