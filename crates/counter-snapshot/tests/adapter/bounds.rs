//! The most steps of each call, added up from the parts that `docs/algorithms/counter-snapshot.md`
//! lists. Each part is counted only where the object's layout and budget can need it.

use testkit::{Op, Shape};

use super::layout::{Layout, Type};
use super::{Budget, Setup, Via};

/// Writing one word.
const WRITE: usize = 8;

/// Starting a batch in a head.
const BEGIN: usize = 5;

pub fn bound(setup: Setup, shape: Shape, op: &Op) -> u64 {
    let object = Object::new(setup, shape);
    let steps = match *op {
        Op::Scan => object.scan(),
        Op::Load(cell) => 2 * object.peek(setup.layout.type_of(cell)) + object.scan(),
        Op::Batch(ref changes) => object.batch(changes),
        Op::Store(cell, value) => object.batch(&[Op::FetchAdd(cell, value)]),
        _ => object.batch(&[Op::FetchAdd(0, 0)]),
    };
    steps as u64
}

struct Object {
    setup: Setup,
    cells: usize,
    writers: usize,
    words: usize,
    /// The most blocks that have copies.
    used_blocks: usize,
    /// The steps of finding a copy in a shard.
    find: usize,
    has_homes: bool,
}

impl Object {
    fn new(setup: Setup, Shape { cells, writers, .. }: Shape) -> Self {
        let layout = setup.layout;
        let room = |cell| match layout.type_of(cell) {
            of if of.blocks() > 0 => 16 * of.blocks(),
            of => of.width() + layout.gap_before(cell),
        };
        let words = match layout {
            // Each writer may add its own, and all but one go unused.
            Layout::Late | Layout::Lives => writers * (0..cells).map(room).sum::<usize>(),
            Layout::Gauges => (0..cells).map(room).sum::<usize>().next_multiple_of(16),
            _ => (0..cells).map(room).sum(),
        };
        let used_blocks = words.div_ceil(16).min(2 * cells);
        let find = if words > 512 { 3 } else { 1 };
        let has_homes = matches!(setup.via, Via::Threads(Budget::Spent | Budget::Short));
        Self { setup, cells, writers, words, used_blocks, find, has_homes }
    }

    /// The steps of finding a shard by its number.
    fn shard(&self) -> usize {
        if self.writers > 32 || self.setup.via == Via::Anywhere { 2 } else { 1 }
    }

    fn batch(&self, changes: &[Op]) -> usize {
        let n = self.writers;
        let taking_a_shard = match self.setup.via {
            Via::Writers => 0,
            Via::Threads(_) => n + 7,
            Via::LateWriters | Via::Anywhere => 12 * n + 3,
        };
        // Adding a cell retries once for each that another writer adds.
        let making =
            if self.setup.layout.is_late() { (11 + n) * changes.len() + n * self.cells } else { 0 };
        let taking_back = if self.has_homes { 1 + BEGIN + 2 } else { 0 };
        let each: usize = changes.iter().map(|change| self.change(change)).sum();
        self.shard() + 1 + BEGIN + 1 + taking_a_shard + making + taking_back + each
    }

    fn change(&self, change: &Op) -> usize {
        let (Op::FetchAdd(cell, _) | Op::FetchMax(cell, _) | Op::Store(cell, _)) = *change else {
            panic!("{change:?} is no change")
        };
        let (of, n, find) = (self.setup.layout.type_of(cell), self.writers, self.find);
        let write = if of.blocks() == 0 { WRITE } else { 9 * of.width() + 16 };
        // The short way looks for the copy, and the long way twice. Then it is allocated.
        let mut steps = 4 * find + 1 + write;
        if matches!(self.setup.via, Via::Threads(_) | Via::Anywhere) {
            steps += find + 1;
        }
        let held = if self.has_homes { 2 + 2 * n } else { 0 };
        if self.has_homes {
            let (take, give_back) = (4 + 3 * n, 4);
            steps += find + 3 * held + take + BEGIN + give_back;
        }
        if of.is_gauge() {
            steps += 2 * find + held + BEGIN + n + 5;
        }
        if of == Type::Buckets { 2 * steps } else { steps }
    }

    fn scan(&self) -> usize {
        let (chunks, blocks) = (self.words.div_ceil(512), self.words.div_ceil(16));
        let (used, n) = (self.used_blocks, self.writers);
        let read = 3 * self.words.min(16 * used);
        let pass = (3 * chunks).saturating_sub(2) + blocks + 2 * used + read;
        let shard = self.shard() + 6 + 2 * pass;
        // Threads' numbers are shared with the few other tests that use them.
        let own_thread = if self.setup.via == Via::Anywhere { 2 * 16 + shard } else { 0 };
        let homes = if self.has_homes { 2 * blocks + n * (used * (n + 11) + 4 * read) } else { 0 };
        5 + 2 * used + n * shard + own_thread + homes
    }

    fn peek(&self, of: Type) -> usize {
        let (n, blocks) = (self.writers, if of == Type::Maximum { 2 } else { of.blocks().max(1) });
        let copies = if self.has_homes { 2 * n } else { n };
        let walk = 3 + n * (self.shard() + self.find) + if self.has_homes { 2 + n } else { 0 };
        let commits = 2 + n * (self.shard() + 1);
        commits + blocks * (2 * walk + 2 + copies * (3 * of.width() + 1))
    }
}
