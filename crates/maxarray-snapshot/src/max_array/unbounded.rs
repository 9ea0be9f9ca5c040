//! The unbounded max array: Algorithm 1 of Baig, Hendler, Milani and Travers.
//!
//! Each side is an unbounded max register. While the high bits of both stand still, scans agree on
//! the low bits through a bounded max array, the *window* for the sum of those high bits. An
//! attempt fails if the high bits move. Every update also scans, and every scan that succeeds
//! *offers* its result, so one that keeps failing can borrow a pair found wholly within its call.
//!
//! # Invariants
//!
//! - High bits only rise, so one sum always stands for the same two high parts.
//! - Once a window exists, every attempt that has yet to reach an earlier one is bound to fail. So
//!   only the latest window is kept, unless all of them are made in advance.
//!
//! # Departures
//!
//! - The paper's pseudocode reads the offers every ⌊n / log² m⌋ failures, which is zero for most n.
//!   We round up, as the paper's proof of wait-freedom does.
//! - It reads them only after line 18 fails. We count a failure of line 13 too.
//! - It makes its first comparison of offers before its first collect. We collect first.

use std::sync::Arc;

use prims::blocks::{Cursor, Ring, Segments};
use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Guard, limits};

use super::bounded::Bounded;
use super::pair::{Pair, Side};

/// A window of this many bits can grow to tens of kilobytes, and should not wait for long.
const LARGE_WINDOW: u32 = 6;

/// The dimensions of an array.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    /// The paper's n.
    callers: usize,
    /// Of each max register. A segment must hold the largest increment.
    segment_bits: u32,
    /// The logarithm of the paper's m. Any m ≥ 2 is correct.
    window_bits: u32,
}

impl Sizes {
    /// Sizes at which the high bits move only once per `callers` updates, each of which can then
    /// pay for one failed attempt.
    pub(crate) fn amortized(callers: usize, increment: usize) -> Self {
        let bits = Segments::bits_for(callers * increment);
        Self { callers, segment_bits: bits, window_bits: bits }
    }

    /// The smallest sizes that are correct.
    #[cfg(snapshot_model)]
    pub(crate) fn cramped(callers: usize, increment: usize) -> Self {
        Self { callers, segment_bits: Segments::bits_for(increment), window_bits: 1 }
    }

    /// A max register of these sizes. With a `max_value`, all of it up to there is made now.
    pub(crate) fn register(self, max_value: Option<usize>) -> Result<Segments, Error> {
        match max_value {
            Some(max_value) => Segments::preallocated(self.callers, self.segment_bits, max_value),
            None => Segments::new(self.callers, self.segment_bits),
        }
    }

    /// An upper bound on the nodes of a max register that is made up to `max_value`.
    pub(crate) fn register_nodes(self, max_value: usize) -> usize {
        ((max_value >> self.segment_bits) + 1) * ((1 << self.segment_bits) + 1)
    }

    /// An upper bound on the nodes of a max array that is made up to `max_sum`. A window of m
    /// values has 2m tails of m nodes each.
    pub(crate) fn array_nodes(self, max_sum: usize) -> usize {
        let windows = (max_sum >> self.window_bits) + 1;
        2 * self.register_nodes(max_sum) + windows * (2 << (2 * self.window_bits))
    }
}

/// A max array for the callers `0..n`, who must keep to the increment that it was sized for.
pub(crate) struct Unbounded {
    /// `MR_left` and `MR_right`.
    sides: [Segments; 2],
    /// `MA`, by the sum of the high bits.
    windows: Ring<Bounded>,
    window_bits: u32,
    /// Each caller's last direct result (`H`).
    offers: Box<[Register<Arc<Offer>>]>,
}

#[derive(Default)]
struct Offer {
    /// How many offers its caller has made, with this one.
    number: u64,
    pair: Pair,
}

/// What a caller remembers between operations.
#[derive(Default)]
pub(crate) struct Caller {
    cursors: [Cursor; 2],
    /// How many offers it has made (`ts`).
    offers: u64,
}

impl Unbounded {
    /// With a `max_sum`, which the two sides together must never pass, all that they can reach is
    /// made now, and every step is a read or a write.
    pub(crate) fn new(sizes: Sizes, max_sum: Option<usize>) -> Result<Self, Error> {
        let Sizes { callers, window_bits, .. } = sizes;
        let windows = match max_sum {
            Some(sum) => Ring::filled((sum >> window_bits) + 1, || Bounded::complete(window_bits)),
            None => Ring::new(1, Bounded::new(window_bits)),
        };
        let none = Arc::<Offer>::default();
        Ok(Self {
            sides: [sizes.register(max_sum)?, sizes.register(max_sum)?],
            windows: windows?,
            window_bits,
            offers: limits::array(callers, |_| Register::new(Arc::clone(&none)))?,
        })
    }

    pub(crate) fn update(
        &self,
        id: usize,
        caller: &mut Caller,
        side: Side,
        value: u64,
        guard: &Guard,
    ) {
        self.sides[side as usize].write(id, value, guard);
        // Line 5. The update takes effect through this scan, which also helps the others.
        self.scan(id, caller, guard);
    }

    /// `CompScan`.
    pub(crate) fn scan(&self, id: usize, caller: &mut Caller, guard: &Guard) -> Pair {
        // This many attempts take about as many steps as reading the offers does.
        let period = self.offers.len().div_ceil(self.window_bits.pow(2) as usize);
        let offers = || self.offers.iter().map(|offer| offer.peek(guard).record());
        let mut first_seen: Option<Vec<u64>> = None;
        loop {
            for _ in 0..period {
                if let Some(pair) = self.attempt(caller, guard) {
                    caller.offers += 1;
                    self.offers[id]
                        .store_under(Arc::new(Offer { number: caller.offers, pair }), guard);
                    mark("made an offer");
                    return pair;
                }
                mark("an attempt failed");
            }
            let Some(first_seen) = &first_seen else {
                first_seen = Some(offers().map(|offer| offer.number).collect());
                mark("noted the offers");
                continue;
            };
            // The very next offer may come from a scan that began before this one.
            let fresh = offers().zip(first_seen).find(|&(offer, first)| offer.number >= first + 2);
            if let Some((offer, _)) = fresh {
                mark("borrowed a pair");
                return offer.pair;
            }
        }
    }

    /// Reads one side's register, which updates in progress may have taken ahead of the array.
    pub(super) fn read(&self, caller: &mut Caller, side: Side, guard: &Guard) -> u64 {
        self.sides[side as usize].read(&mut caller.cursors[side as usize], guard)
    }

    /// Lines 10 to 19.
    fn attempt(&self, caller: &mut Caller, guard: &Guard) -> Option<Pair> {
        let bits = self.window_bits;
        let mut read = |side| self.read(caller, side, guard);
        let before = read(Side::Right);
        mark("began an attempt");
        let (left, right) = (read(Side::Left), read(Side::Right));
        let high = Pair { left: left >> bits, right: right >> bits };
        if before >> bits != high.right {
            mark("the right side moved on");
            return None;
        }

        mark("chose a window");
        let window = self.window(high.left + high.right, guard)?;
        window.update(Side::Left, left, guard);
        window.update(Side::Right, right, guard);
        let low = window.scan(guard);
        mark("scanned the window");
        let still =
            read(Side::Left) >> bits == high.left && read(Side::Right) >> bits == high.right;
        still.then_some(Pair {
            left: high.left << bits | low.left,
            right: high.right << bits | low.right,
        })
    }

    fn window<'a>(&'a self, sum: u64, guard: &'a Guard) -> Option<&'a Bounded> {
        let mut created = false;
        let window = self.windows.get_or_create(sum, guard, |_| {
            created = true;
            mark("made a window");
            Bounded::new(self.window_bits)
        });
        if created && self.window_bits >= LARGE_WINDOW {
            guard.note_large();
        }
        window.inspect_err(|_| mark("the window was gone")).ok()
    }
}
