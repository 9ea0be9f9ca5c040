//! Seeded random operations.

use rand::{RngExt, SeedableRng};

use crate::op::Op;
use crate::settings::{Rng, seed};
use crate::shape::{Role, Shape};
use crate::subject::{Reads, Subject, Writes};

/// Values that come back, so that exchanges succeed and cells go from A to B to A. As floats they
/// are 0.0, a subnormal, -0.0 and a NaN.
const RECURRING: [u64; 4] = [0, 1, 1 << 63, u64::MAX];

impl Subject {
    /// At least `len` random operations for `role`.
    pub fn program(&self, rng: &mut Rng, shape: Shape, role: Role, len: usize) -> Vec<Op> {
        self.program_on(rng, shape, role, &(0..shape.cells).collect::<Vec<_>>(), len)
    }

    /// As [`program`](Self::program), keeping to `cells` unless the subject has its own workload.
    pub(crate) fn program_on(
        &self,
        rng: &mut Rng,
        shape: Shape,
        role: Role,
        cells: &[usize],
        len: usize,
    ) -> Vec<Op> {
        let mut ops = Vec::with_capacity(len);
        while ops.len() < len {
            match (self.workload, role) {
                (Some(workload), _) => ops.extend(workload(rng, shape, role)),
                _ if rng.random_ratio(1, 12) => ops.push(Op::Reopen),
                (None, Role::Writer(writer)) => ops.push(self.random_write(rng, cells, writer)),
                (None, Role::Scanner(_)) => ops.push(self.random_read(rng, cells)),
            }
        }
        ops
    }

    /// A program for one real thread: each role runs an operation in turn, for `rounds` rounds.
    pub fn turns(&self, shape: Shape, rounds: usize) -> Vec<(usize, Op)> {
        let (mut rng, mut turns) = (Rng::seed_from_u64(seed()), Vec::new());
        for _ in 0..rounds {
            for (thread, role) in shape.roles().enumerate() {
                turns.extend(
                    self.program(&mut rng, shape, role, 1).into_iter().map(|op| (thread, op)),
                );
            }
        }
        turns
    }

    fn random_write(&self, rng: &mut Rng, cells: &[usize], writer: usize) -> Op {
        let cell = cells[rng.random_range(0..cells.len())];
        let recurring = RECURRING[rng.random_range(0..RECURRING.len())];
        let value = if rng.random_ratio(1, 3) {
            RECURRING[rng.random_range(0..RECURRING.len())]
        } else {
            rng.random_range(1000..10_000)
        };
        let kinds = match self.writes {
            Writes::Own | Writes::Store => 1,
            Writes::Exchange => 8,
            Writes::Arithmetic => 16,
        };
        match rng.random_range(0..kinds) {
            0..3 => self.store(writer, cell, value),
            4 if self.peeks => Op::Peek(cell),
            3..5 => Op::Load(cell),
            5 => Op::Swap(cell, value),
            6..8 => Op::CompareExchange(cell, recurring, value),
            8..10 => Op::FetchAdd(cell, value),
            10 => Op::FetchSub(cell, value),
            11 => Op::FetchAnd(cell, value),
            12 => Op::FetchOr(cell, value),
            13 => Op::FetchXor(cell, value),
            14 => Op::FetchMax(cell, value),
            _ => Op::FetchMin(cell, value),
        }
    }

    fn random_read(&self, rng: &mut Rng, cells: &[usize]) -> Op {
        match self.reads {
            Reads::Whole => Op::Scan,
            Reads::Subset if rng.random_ratio(1, 5) => Op::Scan,
            Reads::Subset if rng.random_ratio(1, 6) => {
                Op::Load(cells[rng.random_range(0..cells.len())])
            }
            Reads::Subset => {
                let len = rng.random_range(0..=4);
                Op::ScanOf((0..len).map(|_| cells[rng.random_range(0..cells.len())]).collect())
            }
            Reads::Clicked if rng.random_ratio(1, 3) => Op::Click,
            Reads::Clicked => Op::Observe(cells[rng.random_range(0..cells.len())]),
            Reads::Folded => Op::Fold,
        }
    }
}
