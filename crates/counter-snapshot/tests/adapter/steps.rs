//! The formulas for the most steps, as `docs/algorithms/counter-snapshot.md` gives them.
//! `models/worst_batches.rs` and `models/worst_scans.rs` have the schedules that reach them.

use std::ops::Range;

/// Writing a word of a shard for the first time in an epoch.
const WRITE: usize = 8;

/// The same in a shared copy, which has no signposts.
const WRITE_SHARED: usize = 6;

/// Writing a word again in the same batch.
const REWRITE: usize = 3;

/// Starting a batch in a head that must turn.
const BEGIN: usize = 5;

/// The blocks of a chunk.
pub const CHUNK: usize = 32;

/// What a change does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    /// It changes a cell that has no slot.
    Plain,
    /// It changes `words` words of a counter's or a histogram's slot.
    InSlot {
        width: usize,
        words: usize,
    },
    Set {
        float: bool,
    },
    /// It adds to a gauge.
    Add {
        float: bool,
    },
}

impl Edit {
    fn is_for_gauge(self) -> bool {
        matches!(self, Self::Set { .. } | Self::Add { .. })
    }

    /// How often a batch that has all its copies looks for this one.
    fn looks(self) -> usize {
        1 + usize::from(self.is_for_gauge())
    }

    /// Its steps in a copy where its slot is all zero, or else is full of an earlier life's words.
    /// The first write to a word takes `write`.
    fn write(self, write: usize, reused: bool) -> usize {
        let (width, full, written, rewritten, loads) = match self {
            Self::Plain => return write,
            Self::InSlot { width, words } => (width, width - 1, words, 0, 0),
            Self::Set { float } => (8, 5 + usize::from(float), 2, 0, 1),
            // It closes the earlier adds first.
            Self::Add { float: false } => (8, 5, 3, 1, 3),
            Self::Add { float: true } => (8, 6, 4, 1, 5),
        };
        let begin_life = width + 1 + write;
        let words = if reused { full * write + written * REWRITE } else { written * write };
        begin_life + words + rewritten * REWRITE + loads
    }

    /// The steps of putting back what it wrote.
    fn take_back(self, reused: bool) -> usize {
        match self {
            Self::InSlot { width, .. } if reused => 3 * width,
            Self::InSlot { width, words } => width + 2 * (1 + words),
            _ => 3,
        }
    }
}

/// Where a batch gets the copies that its shard lacks.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// A `Writer` allocates them.
    Writer,
    /// A thread pays for them from the budget.
    Budget,
    /// The same, but the budget may run out.
    LastOfBudget,
    /// A thread borrows them.
    Homes,
}

#[derive(Clone, Copy)]
pub struct Batch {
    pub source: Source,
    /// The steps of finding a copy in a shard.
    pub find: usize,
    /// The steps of finding a shard.
    pub shard: usize,
    pub writers: usize,
    /// Whether a slot can have had an earlier life.
    pub reuses: bool,
}

impl Batch {
    /// The most steps of a batch whose shard exists.
    pub fn steps(self, edits: &[Edit]) -> usize {
        // The short way gives up at one change. Those before it are ready, and so are cheap.
        let tried = if edits.len() <= 4 { 0..edits.len() } else { 0..0 };
        let most = tried.map(|at| self.long_way(edits, Some(at))).max();
        most.unwrap_or_else(|| self.long_way(edits, None))
    }

    /// The most steps of a thread's first batch, which makes its shard.
    pub fn first_steps(self, edits: &[Edit]) -> usize {
        self.long_way(edits, None) + self.writers + 1 + 2 * self.shard
    }

    fn long_way(self, edits: &[Edit], given_up_at: Option<usize>) -> usize {
        let Self { source, find, shard, writers, .. } = self;
        let gauges = edits.iter().any(|edit| edit.is_for_gauge());
        let ticket = usize::from(edits.iter().any(|edit| matches!(edit, Edit::Set { .. })));
        let landmark = |edit: &Edit| match edit {
            Edit::Set { .. } => 3 + writers,
            Edit::Add { .. } => 3 + ticket,
            _ => 0,
        };
        let commit = 1 + BEGIN + 1;
        let to_start = match source {
            Source::Writer => shard,
            Source::Budget => 2 * shard + 1,
            Source::Homes => 2 * shard + 1 + usize::from(!gauges),
            // Another thread spends the last of it, and this one learns so only as it tries to pay.
            Source::LastOfBudget if gauges => 2 * shard + 1 + find,
            Source::LastOfBudget => 2 * shard + 2 + (4 * find + 1) + commit,
        };
        let changes = edits.iter().enumerate().map(|(at, &edit)| {
            let tried = usize::from(given_up_at == Some(at));
            (edit, self.in_shard(edit, gauges, tried), self.in_home(edit, tried))
        });
        to_start
            + ticket
            + commit
            + edits.iter().map(landmark).sum::<usize>()
            + self.dearest(changes)
    }

    /// The steps of changes that each cost so much in the shard, and so much in a home.
    fn dearest(self, changes: impl Iterator<Item = (Edit, usize, usize)> + Clone) -> usize {
        let all_in_shard = changes.clone().map(|(_, in_shard, _)| in_shard).sum();
        if matches!(self.source, Source::Writer | Source::Budget) {
            return all_in_shard;
        }
        // A batch that holds any shared copy searches the home of every change as it gives back.
        let either = |in_shard: usize, in_home: usize| in_home.max(in_shard + self.search() + 1);
        let all: usize =
            changes.clone().map(|(_, in_shard, in_home)| either(in_shard, in_home)).sum();
        // But it does not search before it takes its first copy, nor ever for its last.
        let unsearched = |edit: Edit| self.writers + 1 + (edit.looks() + 1) * self.search();
        changes
            .map(|(edit, in_shard, in_home)| {
                all - either(in_shard, in_home) + in_home - unsearched(edit)
            })
            .fold(all_in_shard, usize::max)
    }

    /// Finding the last copy of a chain.
    fn search(self) -> usize {
        2 * self.writers + 2
    }

    fn write(self, edit: Edit, write: usize) -> usize {
        edit.write(write, false).max(edit.write(write, self.reuses))
    }

    /// `tried` is 1 for the change at which the short way gave up.
    fn in_shard(self, edit: Edit, gauges: bool, tried: usize) -> usize {
        let Self { source, find, writers, reuses, .. } = self;
        let (write, finds) = (self.write(edit, WRITE), find * (1 + edit.looks()));
        let in_old_copy = |finds| tried * (find + 1) + finds + write;
        let in_new_copy = |finds| tried * find + finds + (find + 1) + edit.write(WRITE, false);

        let pay = if source == Source::Writer { 0 } else { find + 1 };
        let within_budget = match edit {
            _ if gauges => in_old_copy(finds).max(in_new_copy(finds) + pay),
            Edit::Plain => in_new_copy(2 * find) + pay,
            _ => in_old_copy(find).max(in_new_copy(find) + pay),
        };
        // It finds the home busy, and pays from its spare bytes.
        let leaving_a_home = if writers > 1 { in_new_copy(finds) + find + 7 } else { 0 };
        match source {
            Source::Writer | Source::Budget => within_budget,
            Source::Homes => leaving_a_home.max(in_old_copy(finds)),
            Source::LastOfBudget if gauges => leaving_a_home.max(within_budget),
            Source::LastOfBudget => within_budget + find + edit.take_back(reuses) + finds + write,
        }
    }

    fn in_home(self, edit: Edit, tried: usize) -> usize {
        let (find, search) = (self.find, self.search());
        let (take, give_back) = (find + 2 * search + 2, search + 4);
        let begin = BEGIN + if matches!(edit, Edit::Set { .. }) { 3 } else { 0 };
        let write = edit.looks() * (find + search) + begin + self.write(edit, WRITE_SHARED);
        tried * find + take + write + give_back
    }
}

/// A block that has changed.
#[derive(Clone, Copy)]
pub struct Block {
    /// How many of its words the object has.
    pub words: usize,
    /// How many of those have been written.
    pub written: usize,
}

impl Block {
    fn read(self) -> usize {
        2 * self.words + self.written
    }
}

#[derive(Clone, Copy)]
pub struct Scan {
    /// Of the whole object.
    pub blocks: usize,
    /// The steps of finding a shard.
    pub shard: usize,
    /// The steps of asking whether a block has slots.
    pub shape: usize,
}

impl Scan {
    /// What every scan takes, and what it takes to meet `new` blocks for the first time.
    pub fn start(self, new: usize) -> usize {
        5 + new * self.shape
    }

    /// A shard in which these chunks and these blocks have changed.
    pub fn shard(self, chunks: Range<usize>, changed: &[Block]) -> usize {
        self.shard + 6 + changed.len() + 2 * self.pass(chunks, changed)
    }

    pub fn pass(self, chunks: Range<usize>, changed: &[Block]) -> usize {
        let later = self.blocks.saturating_sub(1) / CHUNK;
        let chunk = |at: usize| usize::from(at > 0) + CHUNK.min(self.blocks - at * CHUNK);
        let blocks = changed.iter().map(|block| 1 + block.read());
        1 + segments(later) + later + chunks.map(chunk).sum::<usize>() + blocks.sum::<usize>()
    }

    /// The homes, where each of these blocks has a chain of `copies`.
    pub fn homes(self, changed: &[Block], copies: usize) -> usize {
        let copy = |block: &Block, at| 11 + self.shard + at + 3 * block.read() + 2 * block.words;
        let chain = |block| (0..copies).map(|at| copy(block, at)).sum::<usize>();
        segments(self.blocks) + self.blocks + changed.iter().map(chain).sum::<usize>()
    }

    /// One try at a cell with this many words in each of its blocks. `shared` is the length of
    /// their chains, if there are homes.
    pub fn glance(
        self,
        words: &[usize],
        find: usize,
        shards: usize,
        shared: Option<usize>,
    ) -> usize {
        let walk = 3 + shards * (self.shard + find) + shared.map_or(0, |copies| 2 + copies);
        let copies = shards + shared.unwrap_or(0);
        let block = |words| 2 * walk + self.shape + copies * (3 * words + 1);
        2 + shards * (self.shard + 1) + words.iter().map(block).sum::<usize>()
    }
}

/// How many segments hold the first `len` items of a growing array.
fn segments(len: usize) -> usize {
    (usize::BITS - len.leading_zeros()) as usize
}
