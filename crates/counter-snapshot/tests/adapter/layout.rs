//! Which cells an object has, and where they lie.

use std::collections::BTreeMap;

use testkit::Op;

use super::steps::Block;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Unsigned,
    Float,
    Maximum,
    Minimum,
    Signed,
    Gauge,
    FloatGauge,
    /// They take two blocks.
    Buckets,
    OwnedCounter,
    OwnedGauge,
}

impl Type {
    /// The words of a cell, or of its slot.
    pub fn width(self) -> usize {
        match self {
            Self::Unsigned | Self::Float | Self::Signed => 1,
            Self::Maximum | Self::Minimum | Self::OwnedCounter => 2,
            Self::Gauge | Self::FloatGauge | Self::OwnedGauge => 8,
            Self::Buckets => 16,
        }
    }

    /// In a layout with slots: for each block that a cell can add, how many words get written there.
    fn written(self) -> &'static [usize] {
        match self {
            Self::Gauge | Self::OwnedGauge => &[6],
            Self::FloatGauge => &[7],
            Self::Buckets => &[3, 3],
            Self::OwnedCounter | Self::Maximum | Self::Minimum => &[2],
            Self::Unsigned | Self::Float | Self::Signed => &[1],
        }
    }

    pub fn is_gauge(self) -> bool {
        matches!(self, Self::Gauge | Self::FloatGauge | Self::OwnedGauge)
    }

    /// The change of `amount` to `cell`, in the specification's terms.
    pub fn change(self, cell: usize, amount: u64) -> Op {
        match self {
            Self::Maximum | Self::Minimum => Op::FetchMax(cell, amount),
            _ => Op::FetchAdd(cell, amount),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Only `u64` counters.
    Plain,
    /// The five kinds of counter, maximum and minimum in turn.
    Dense,
    /// The same with gaps: the second cell opens a new chunk, and the third straddles two blocks.
    Spread,
    /// As `Dense`, but each starts a block.
    Blocks,
    /// As `Dense`, but each is added at its first use.
    Late,
    /// Two gauges in different blocks, a counter, buckets and a maximum, in turn.
    Gauges,
    /// Owned gauges and counters in turn. The first use of a cell drops the one of its type that is
    /// alive, and makes it in that one's slot.
    Lives,
}

impl Layout {
    pub fn type_of(self, cell: usize) -> Type {
        let cycle: &[Type] = match self {
            Self::Plain => &[Type::Unsigned],
            Self::Gauges => {
                &[Type::Gauge, Type::FloatGauge, Type::Unsigned, Type::Buckets, Type::Maximum]
            }
            Self::Lives => &[Type::OwnedGauge, Type::OwnedCounter],
            _ => &[Type::Unsigned, Type::Float, Type::Maximum, Type::Minimum, Type::Signed],
        };
        cycle[cell % cycle.len()]
    }

    pub fn is_late(self) -> bool {
        matches!(self, Self::Late | Self::Lives)
    }

    pub fn has_slots(self) -> bool {
        matches!(self, Self::Gauges | Self::Lives)
    }

    /// The most blocks that an object can have, and those of them that can change.
    pub fn blocks(self, cells: usize, writers: usize) -> (usize, Vec<Block>) {
        let types = (0..cells).map(|cell| self.type_of(cell));
        // Each writer may add its own cell, and all but one go unused.
        let rivals = if self.is_late() { writers } else { 1 };
        if self.has_slots() {
            let block = |&written| Block { words: 16, written };
            let used: Vec<_> = types.flat_map(Type::written).map(block).collect();
            return (rivals * used.len(), used);
        }
        let (mut len, mut written) = (0, BTreeMap::new());
        for (cell, of) in types.enumerate() {
            let first = len + self.gap_before(cell);
            len = first + rivals * of.width();
            (first..len).for_each(|word| *written.entry(word / 16).or_default() += 1);
        }
        let block = |(at, written): (usize, _)| Block { words: 16.min(len - 16 * at), written };
        (len.div_ceil(16), written.into_iter().map(block).collect())
    }

    pub fn gap_before(self, cell: usize) -> usize {
        match (self, cell) {
            (Self::Spread, 1) => 511,
            (Self::Spread, 2..) => 14,
            (Self::Blocks, 1..) => 16 - self.type_of(cell - 1).width(),
            _ => 0,
        }
    }
}
