//! The documented worst-case steps.

/// The dimensions of an unbounded max array or max register.
#[derive(Clone, Copy)]
pub struct Sizes {
    callers: u64,
    increment: u64,
    pub segment_bits: u64,
    pub window_bits: u64,
    /// The steps that making a missing node or entry adds: 2, or 0 if none is ever missing.
    creation: u64,
}

pub type Sizing = fn(u64, u64) -> Sizes;

/// The logarithm, rounded up and at least 1.
pub fn lg(values: u64) -> u64 {
    values.max(2).next_power_of_two().ilog2().into()
}

pub fn amortized(callers: u64, increment: u64) -> Sizes {
    let bits = lg(callers * increment);
    Sizes { callers, increment, segment_bits: bits, window_bits: bits, creation: 2 }
}

pub fn cramped(callers: u64, increment: u64) -> Sizes {
    Sizes { callers, increment, segment_bits: lg(increment), window_bits: 1, creation: 2 }
}

pub fn preallocated(callers: u64, increment: u64) -> Sizes {
    Sizes { creation: 0, ..amortized(callers, increment) }
}

pub fn bounded_array_scan(bits: u64) -> u64 {
    window_scan(bits, 2)
}

fn window_scan(bits: u64, creation: u64) -> u64 {
    (6 + creation) * bits * bits + (4 + creation) * bits
}

impl Sizes {
    pub fn register_read(self) -> u64 {
        4 * self.callers + 2 * self.segment_bits + 6
    }

    pub fn register_write(self) -> u64 {
        (4 + self.creation) * self.segment_bits + 7 + self.creation
    }

    pub fn array_scan(self) -> u64 {
        let Self { callers, increment, window_bits: bits, creation, .. } = self;
        let period = callers.div_ceil(bits * bits);
        let attempts = 2 * period + 2 + ((2 * callers - 1) * increment).div_ceil(1 << bits);
        let window = self.ring() + 2 * (2 + creation) * bits + 2 * window_scan(bits, creation);
        attempts * (5 * self.register_read() + window) + attempts / period * callers + 1
    }

    pub fn array_update(self) -> u64 {
        self.register_write() + self.array_scan()
    }

    /// Putting an entry in a ring that all callers share.
    fn ring(self) -> u64 {
        self.creation * self.callers + 1
    }
}

/// The sizes of the leftmost node of each level, which is the largest.
pub fn levels(cells: u64, sizing: Sizing) -> impl Iterator<Item = Sizes> {
    (0..lg(cells)).map(move |level| sizing(cells.min(2 << level), cells.min(1 << level)))
}

pub fn read_write_store(cells: u64, sizing: Sizing) -> u64 {
    let level = |node: Sizes| node.array_update() + node.array_scan() + 2 + node.ring();
    let climb: u64 = levels(cells, sizing).map(level).sum();
    sizing(1, 1).ring() + climb + sizing(cells, cells).register_write()
}

pub fn read_write_scan(cells: u64, sizing: Sizing) -> u64 {
    sizing(cells, cells).register_read() + 1
}

pub fn tuned_store(cells: u64) -> u64 {
    11 * lg(cells).div_ceil(2) + 1
}
