//! The totals of one block, over all its copies.
//!
//! Nothing is combined afresh. A merge moves each total by the difference between two readings of one
//! copy, so its cost does not depend on how many copies there are. A maximum or a gauge cannot be
//! moved back, so each reading must be a state that the whole copy had, within the scan's cut.

use std::ops::Range;

use prims::sync::{Unshared, mark};

use super::gauge::GaugeTotal;
use super::reading::{self, Reading};
use crate::change::Kind;
use crate::id::BLOCK;
use crate::slot::{COUNTS, LIFE, Shape, VALUE, gauge};
use crate::wide::Wide;

const GAUGE_WIDTH: usize = gauge::WIDTH as usize;

#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    /// A slot has its life and its values here, in the same words as in a copy.
    pub(super) now: [u64; BLOCK],
    /// What `now` was before the scan that began `epoch`.
    pub(super) before: [u64; BLOCK],
    /// Of the last scan that opened it, or zero.
    pub(super) epoch: u64,
    pub(super) shape: Option<Shape>,
    /// A bit for each word that is known to be a [`Kind::RankZero`].
    pub(super) rank_zeros: u16,
    /// The low half of each float counter's total.
    lows: Option<Box<[u64; BLOCK]>>,
    gauges: Option<Box<[GaugeTotal; BLOCK / GAUGE_WIDTH]>>,
}

impl Sums {
    /// Makes it ready for the merges of the scan that began `epoch`. It asks for the block's shape
    /// only the first time, by which some cell of the block must exist.
    #[inline]
    pub(super) fn open(&mut self, epoch: u64, shape: impl FnOnce() -> Option<Shape>) {
        if self.epoch == 0 {
            self.shape = shape();
        }
        (self.epoch, self.before) = (epoch, self.now);
        if let (Some(gauges), Some(shape)) = (&mut self.gauges, self.shape) {
            gauges.iter_mut().for_each(|gauge| gauge.settle(shape.kind));
        }
    }

    /// Moves the totals from what they have `seen` of a copy to a later reading of it.
    #[inline(always)]
    pub(super) fn merge(&mut self, seen: &[Unshared; BLOCK], reading: &Reading) {
        if let Some(shape) = self.shape {
            self.merge_slots(shape, seen, reading);
        } else if reading.is_all_integers() {
            for (word, seen) in seen.iter().enumerate() {
                self.merge_word(word, Kind::Integer, seen.get(), reading.values[word]);
            }
        } else {
            for word in reading.words() {
                self.merge_word(word, reading.kind(word), seen[word].get(), reading.values[word]);
            }
        }
    }

    #[inline(always)]
    fn merge_word(&mut self, word: usize, kind: Kind, old: u64, new: u64) {
        match kind {
            Kind::Integer => self.now[word] = self.now[word].wrapping_add(new.wrapping_sub(old)),
            Kind::Float => self.merge_float(word, old, new),
            Kind::Rank | Kind::RankZero => {
                self.rank_zeros |= u16::from(kind == Kind::RankZero) << word;
                self.now[word] = self.now[word].max(new);
            }
        }
    }

    #[inline(never)]
    fn merge_float(&mut self, word: usize, old: u64, new: u64) {
        if old == new {
            return;
        }
        let low = &mut self.lows.get_or_insert_default()[word];
        if !f64::from_bits(self.before[word]).is_finite() {
            // A scan has shown the overflow, so the total may not come back from it.
            *low = 0;
        }
        let total = Wide { high: self.now[word], low: *low };
        Wide { high: self.now[word], low: *low } =
            total.replace(f64::from_bits(old), f64::from_bits(new));
    }

    /// A slot is merged whole. Otherwise a word that ended one life with the value that it has in the
    /// next would be missed.
    #[inline(never)]
    fn merge_slots(&mut self, shape: Shape, seen: &[Unshared; BLOCK], reading: &Reading) {
        let mut old = reading::all(seen);
        let mut new = old;
        reading.words().for_each(|word| new[word] = reading.values[word]);
        for first in shape.slots() {
            let (slot, life) = (first..first + usize::from(shape.width), new[first + LIFE]);
            if u32::from(reading.touched) >> first & ((1 << shape.width) - 1) == 0 {
                continue;
            }
            if life < self.now[first + LIFE] {
                mark("passed over a dead life");
                continue;
            }
            if life > self.now[first + LIFE] {
                self.begin_life(slot.clone(), life);
            }
            if life != old[first + LIFE] {
                old[slot.clone()].fill(0);
            }
            let value = first + VALUE;
            if shape.is_gauge {
                let gauge = &mut self.gauges.get_or_insert_default()[first / GAUGE_WIDTH];
                gauge.merge(shape.kind, &old[slot.clone()], &new[slot]);
                self.now[value] = gauge.value(shape.kind).high;
            } else {
                self.merge_word(value, shape.kind, old[value], new[value]);
                for count in first + COUNTS..slot.end {
                    self.merge_word(count, Kind::Integer, old[count], new[count]);
                }
            }
        }
    }

    /// Forgets all of a slot's last life, and so also what a delta would start from.
    fn begin_life(&mut self, slot: Range<usize>, life: u64) {
        for totals in [&mut self.now, &mut self.before] {
            totals[slot.clone()].fill(0);
            totals[slot.start + LIFE] = life;
        }
        if let Some(lows) = &mut self.lows {
            lows[slot.start + VALUE] = 0;
        }
        if let Some(gauges) = &mut self.gauges {
            gauges[slot.start / GAUGE_WIDTH] = GaugeTotal::default();
        }
    }
}
