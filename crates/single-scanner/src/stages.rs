//! The tuned `CSnap`: C-Snap without clearing. It is in no paper.
//!
//! Time is divided into numbered *stages*, open and closed by turns. While one is open, writers
//! save cells as for any scan, and scanners race to read a view and close it. The winner's view
//! shows the array as it was when the stage opened, so a scan needs a stage that opens during its
//! call. An entry names the stage in which it was saved, and is simply ignored in later ones.
//!
//! Two more things make a lone scan a plain copy. A word for each block of cells names the last
//! stage in which any of them was saved. And the winner publishes its view only if another scan is
//! running. The full argument is in `docs/algorithms/single-scanner.md`.
//!
//! Invariants:
//! - The stages in an entry or a block's word never fall, and neither repeats its contents.
//! - A block's word has reached a stage before any of its entries does, unless that stage is over.
//! - A stage that opens during a scan's call, and that another closes during it, leaves a view.

use std::sync::Arc;

use prims::register::{BLOCK, Register, Tagged, TaggedRegister, WideCas, copy_blocks};
use prims::sync::mark;
use prims::{CachePadded, Error, Garbage, Guard, NoAbortVec, Peek, Value, limits};

use crate::algorithm::Tuned;
use crate::engine::{BuildJoint, JointEngine};

/// A writer checks the stage between its read of a register and its compare-and-swap. So of all the
/// writers left over from earlier stages, only one can change that register in this stage.
const ATTEMPTS: usize = 2;

/// A smaller view takes less memory than closing a grace period for it does.
const LARGE_VIEW: usize = 256;

type Published<T> = Option<Arc<NoAbortVec<T>>>;

pub struct Stages<T: Value> {
    /// The stage, and the view of the last one to close if it left any.
    latest: CachePadded<TaggedRegister<Published<T>>>,
    /// How many scans are running.
    scans: CachePadded<Register<u64>>,
    /// For each block, the last stage in which a writer set out to save one of its cells.
    touched: Box<[Register<u64>]>,
    /// For each cell, a saved value (`post`). It counts only in the stage that it is tagged with.
    row: Box<[TaggedRegister<T::SpareWord>]>,
}

fn is_open(stage: u64) -> bool {
    stage % 2 == 1
}

/// Counts a scan until it returns or unwinds.
struct Running<'a>(&'a Register<u64>);

impl<'a> Running<'a> {
    fn new(scans: &'a Register<u64>) -> Self {
        scans.fetch_add(1);
        Self(scans)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1);
    }
}

impl BuildJoint for Tuned {
    type Joint<T: Value> = Stages<T>;

    fn build_joint<T: Value>(self, cells: &[T], wide: WideCas) -> Result<Stages<T>, Error> {
        let unsaved = |index: usize| TaggedRegister::new(cells[index].blank_word(), 0, wide);
        Ok(Stages {
            latest: CachePadded::new(TaggedRegister::new(None, 0, wide)),
            scans: CachePadded::default(),
            row: limits::array(cells.len(), unsaved)?,
            touched: limits::array(cells.len().div_ceil(BLOCK), |_| Register::new(0))?,
        })
    }
}

impl<T: Value> JointEngine<T> for Stages<T> {
    #[inline]
    fn save(&self, index: usize, cell: &Register<T>, garbage: &Garbage) {
        let stage = self.latest.tag();
        if is_open(stage) {
            self.save_in(stage, index, cell, garbage);
        }
    }

    fn scan(&self, live: &[Register<T>], view: &mut Vec<T>, garbage: &Garbage) {
        let guard = &Guard::new(garbage);
        make_places(live, view, guard);
        let _running = Running::new(&self.scans);
        let mut latest = self.latest.peek(guard);
        if is_open(latest.tag) {
            // It opened before this call, and its view may lack a write that has ended since.
            mark("met an old stage");
            self.finish(latest, live, view, guard);
            latest = self.latest.peek(guard);
        }
        if !is_open(latest.tag) {
            let opened = self.latest.retag(latest, latest.tag + 1);
            mark(if opened { "opened a stage" } else { "lost the race to open" });
            latest = self.latest.peek(guard);
        }
        if !(is_open(latest.tag) && self.finish(latest, live, view, guard)) {
            mark("took another's view");
            let published = self.latest.peek(guard).value.record();
            let published = published.expect("whoever closed the stage counted this scan");
            published
                .iter()
                .zip(&mut *view)
                .for_each(|(value, seen)| Peek::of(value).copy_to(seen, guard));
        }
        if T::COUNTED_WORD {
            self.release(latest.tag, view, guard);
        }
    }
}

impl<T: Value> Stages<T> {
    /// Saves `cell` in `stage`, unless it is saved or the stage is over. Out of line, so that the
    /// uncontended path stays a load and a branch.
    #[inline(never)]
    fn save_in(&self, stage: u64, index: usize, cell: &Register<T>, garbage: &Garbage) {
        let (entry, guard) = (&self.row[index], &Guard::new(garbage));
        // A scanner has probably taken both lines, and this lets their misses overlap the entry's.
        cell.prefetch();
        self.touched[index / BLOCK].prefetch();
        // An `Arc` that is left over can also be released, which defeats one more attempt.
        for attempt in 0..ATTEMPTS + usize::from(T::COUNTED_WORD) {
            let seen = entry.peek(guard);
            if seen.tag >= stage {
                return mark("already saved");
            }
            if attempt == 0 {
                self.touch(stage, index / BLOCK);
            }
            if self.latest.tag() != stage {
                return mark("overtaken");
            }
            let before = cell.peek(guard).get();
            mark("saving");
            if entry.replace(seen, before.into(), stage, guard) {
                return mark("saved");
            }
            mark("a save failed");
        }
    }

    /// Brings a block's word up to `stage`, unless the stage is over.
    #[inline]
    fn touch(&self, stage: u64, block: usize) {
        let word = &self.touched[block];
        for _ in 0..ATTEMPTS {
            let seen = word.load();
            if seen >= stage || self.latest.tag() != stage {
                return;
            }
            mark("touching");
            if word.compare_exchange(seen, stage).is_ok() {
                return mark("touched");
            }
            mark("a touch failed");
        }
    }

    /// Sees to it that the `open` stage closes. It says whether this call closed it, and only then
    /// does `view` show that stage.
    fn finish(
        &self,
        open: Tagged<'_, Published<T>>,
        live: &[Register<T>],
        view: &mut [T],
        guard: &Guard,
    ) -> bool {
        // A scan that is counted after this began after the stage opened, and has no use for it.
        let shared = self.scans.load() > 1;
        self.read(open.tag, live, view, guard);
        let published = shared.then(|| Arc::new(view.iter().map(T::copy_word).collect()));
        mark("closing");
        let closed = self.latest.replace(open, published, open.tag + 1, guard);
        mark(if closed { "closed a stage" } else { "lost the race to close" });
        if open.value.record().is_some() && view.len() >= LARGE_VIEW {
            guard.note_large();
        }
        closed
    }

    /// Reads each block of live cells, then its word, and then its entries if any may be saved.
    fn read(&self, stage: u64, live: &[Register<T>], view: &mut [T], guard: &Guard) {
        let touched = &*self.touched;
        copy_blocks(live, view, guard, |block, view| {
            if touched[block].load() == stage {
                self.patch(stage, block, view, guard);
            }
        });
    }

    /// Puts the saved cells of a block in its `view`. Out of line, to keep the copy's loop tight.
    #[inline(never)]
    fn patch(&self, stage: u64, block: usize, view: &mut [T], guard: &Guard) {
        for (seen, entry) in view.iter_mut().zip(&self.row[block * BLOCK..]) {
            let Tagged { value, tag } = entry.peek(guard);
            // The value is gone only if the stage is over, and then nobody will use this view.
            if let Some(saved) = (tag == stage).then(|| value.get().into()).flatten() {
                mark("used a saved value");
                // What this drops was peeked under the guard, and so is not the last of its `Arc`.
                *seen = saved;
            }
        }
    }

    /// Lets go of the `Arc`s that were saved up to `stage`, which is over. It looks at every entry,
    /// since a slow writer may have saved one after the last scan ended.
    fn release(&self, stage: u64, fillers: &[T], guard: &Guard) {
        for (entry, filler) in self.row.iter().zip(fillers) {
            let (seen, blank) = (entry.peek(guard), filler.blank_word());
            if seen.tag <= stage && seen.value != Peek::of(&blank) {
                mark("releasing");
                // Whoever defeats this has taken the value out.
                entry.replace(seen, blank, seen.tag, guard);
            }
        }
    }
}

/// Gives `view` a place for each cell. What they hold does not matter, but an `Arc` that is right
/// already saves work.
fn make_places<T: Value>(live: &[Register<T>], view: &mut Vec<T>, guard: &Guard) {
    view.truncate(live.len());
    let missing = &live[view.len()..];
    if T::COUNTED_WORD {
        view.extend(missing.iter().map(|cell| cell.peek(guard).get()));
    } else if let Some(cell) = missing.first() {
        let filler = cell.peek(guard);
        view.resize_with(live.len(), || filler.get());
    }
}
