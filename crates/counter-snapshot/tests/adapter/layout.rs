//! Which cells an object has, and where they lie.

use testkit::Op;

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

    /// The blocks that making a cell can add, if it has a slot.
    pub fn blocks(self) -> usize {
        match self {
            Self::Buckets => 2,
            _ => usize::from(self.is_gauge() || self == Self::OwnedCounter),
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

    pub fn gap_before(self, cell: usize) -> usize {
        match (self, cell) {
            (Self::Spread, 1) => 511,
            (Self::Spread, 2..) => 14,
            (Self::Blocks, 1..) => 16 - self.type_of(cell - 1).width(),
            _ => 0,
        }
    }
}
