//! The most steps of each call: the formulas of `steps`, for a subject's layout and budget.

use testkit::{Op, Shape};

use super::layout::{Layout, Type};
use super::steps::{Batch, Block, CHUNK, Edit, Scan, Source};
use super::{Budget, Setup, Via};

/// The thread numbers that other tests of the same program may have in use.
const OTHER_THREADS: usize = 16;

pub fn bound(setup: Setup, shape: Shape, op: &Op) -> u64 {
    let object = Object::new(setup, shape);
    let steps = match *op {
        Op::Scan => object.scan(),
        Op::Load(cell) => 2 * object.glance(setup.layout.type_of(cell)) + object.scan(),
        Op::Batch(ref changes) => object.batch(changes),
        Op::Store(cell, value) => object.batch(&[Op::FetchAdd(cell, value)]),
        _ => panic!("{op:?} is not offered"),
    };
    steps as u64
}

struct Object {
    setup: Setup,
    cells: usize,
    /// The blocks that can change.
    used: Vec<Block>,
    batch: Batch,
    scan: Scan,
}

impl Object {
    fn new(setup: Setup, Shape { cells, writers, .. }: Shape) -> Self {
        let (blocks, used) = setup.layout.blocks(cells, writers);
        let source = match setup.via {
            Via::Writers | Via::LateWriters => Source::Writer,
            Via::Anywhere | Via::Threads(Budget::Ample) => Source::Budget,
            Via::Threads(Budget::Short) => Source::LastOfBudget,
            Via::Threads(Budget::Spent) => Source::Homes,
        };
        let find = if blocks > CHUNK { 3 } else { 1 };
        let shard = if writers > 32 || setup.via == Via::Anywhere { 2 } else { 1 };
        let batch = Batch { source, find, shard, writers, reuses: setup.layout == Layout::Lives };
        let scan = Scan { blocks, shard, shape: 1 + usize::from(setup.layout.has_slots()) };
        Self { setup, cells, used, batch, scan }
    }

    fn has_homes(&self) -> bool {
        matches!(self.batch.source, Source::LastOfBudget | Source::Homes)
    }

    fn batch(&self, changes: &[Op]) -> usize {
        let edits: Vec<_> = changes.iter().flat_map(|change| self.edits(change)).collect();
        let as_writer = Batch { source: Source::Writer, ..self.batch }.steps(&edits);
        let taking_a_writer = 7 * self.batch.writers;
        let steps = match self.setup.via {
            Via::Writers => as_writer,
            Via::LateWriters => taking_a_writer + as_writer,
            Via::Threads(_) => self.batch.steps(&edits).max(self.batch.first_steps(&edits)),
            Via::Anywhere => self.batch.steps(&edits).max(taking_a_writer + as_writer + 1),
        };
        steps + self.making(changes.len())
    }

    fn edits(&self, change: &Op) -> Vec<Edit> {
        let (Op::FetchAdd(cell, amount) | Op::FetchMax(cell, amount) | Op::Store(cell, amount)) =
            *change
        else {
            panic!("{change:?} is no change")
        };
        let of = self.setup.layout.type_of(cell);
        let (width, float) = (of.width(), of == Type::FloatGauge);
        match of {
            _ if matches!(change, Op::Store(..)) => vec![Edit::Set { float }],
            _ if of.is_gauge() => vec![Edit::Add { float }],
            Type::Buckets if amount == 1 => vec![Edit::InSlot { width, words: 2 }],
            Type::Buckets => vec![Edit::InSlot { width, words: 1 }; 2],
            Type::OwnedCounter => vec![Edit::InSlot { width, words: 1 }],
            _ => vec![Edit::Plain],
        }
    }

    /// An allowance for the cells that the adapter makes and drops before it applies a batch.
    fn making(&self, changes: usize) -> usize {
        let each = match self.setup.layout {
            Layout::Late => 2,
            Layout::Lives => 11 + self.batch.writers,
            _ => return 0,
        };
        // Adding a cell retries once for each that another writer adds.
        each * changes + (self.batch.writers - 1) * self.cells
    }

    fn scan(&self) -> usize {
        let Self { scan, used, batch: Batch { writers, .. }, .. } = self;
        // A thread leaves a home for its shard only if it meets another there.
        let is_alone_in_homes = self.batch.source == Source::Homes && *writers == 1;
        let shard = |writer: usize| match (self.setup.layout, self.setup.via) {
            // Each writer has one cell.
            (Layout::Plain, Via::Writers) => {
                let (block, chunk) = (writer / 16, writer / 16 / CHUNK);
                scan.shard(chunk..chunk + 1, &[Block { written: 1, ..used[block] }])
            }
            _ if is_alone_in_homes => scan.shard(0..0, &[]),
            _ => scan.shard(0..scan.blocks.div_ceil(CHUNK), used),
        };
        let own_thread =
            if self.setup.via == Via::Anywhere { OTHER_THREADS * scan.shard + shard(0) } else { 0 };
        let homes = if self.has_homes() { scan.homes(used, *writers) } else { 0 };
        scan.start(used.len()) + (0..*writers).map(shard).sum::<usize>() + own_thread + homes
    }

    fn glance(&self, of: Type) -> usize {
        let words: &[usize] = match of {
            Type::Buckets => &[16, 3],
            // It may straddle two blocks.
            Type::Maximum | Type::Minimum => &[1, 1],
            _ if of.is_gauge() => &[7],
            _ => &[of.width()],
        };
        let Batch { find, writers, .. } = self.batch;
        self.scan.glance(words, find, writers, self.has_homes().then_some(writers))
    }
}
