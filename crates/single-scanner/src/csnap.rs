//! C-Snap: any number of scanners, acting as one (Fatourou and Kallimanis, Algorithm 4).
//!
//! Time is cut into *phases*, each of which is one scan of T-Opt. A phase starts *open*: writers
//! save cells to the single row, and scanners race to read a view and install it. Then they all
//! help to empty the row, and start the next phase. Each entry of the row carries the phase that it
//! is for, so a compare-and-swap from an earlier phase fails. The view of a phase shows the array
//! as it was when the phase began; a scan helps two phases along, so that one begins within it.
//!
//! Invariant: when a phase begins, every entry is unsaved and tagged with that phase.
//!
//! Departures: "saved" is a bit of the tag, and not a value other than ⊥. Line 4 saves the cell's
//! old value, where the print has the new one. A compare-and-swap that a read shows must fail is
//! skipped, and so is reading a view that could not be installed. Line 22 comes before line 19, so
//! that a scanner whose phase is over clears nothing. An entry is tagged with the phase
//! that it serves, which is one more than the paper's `tm`.

use std::fmt;
use std::sync::Arc;

use prims::limits::{self, MAX_CELLS};
use prims::register::{Register, Tagged, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{CachePadded, Error, Garbage, Guard, List, Value};

/// An array of cells that any number of threads change and scan, with no handles.
///
/// Every method takes `&self`, so it suits thread pools and async tasks. Clones refer to the same
/// array. A cell operation takes at most 5 steps, and with an inline value it neither allocates nor
/// pins. A scan of m cells takes at most 12m + 9 steps and allocates. It does a 128-bit
/// compare-and-swap per cell twice, so it is far slower than a [`Snapshot`](crate::Snapshot)'s.
///
/// It has at most 2²⁶ cells, and takes 32 bytes for each. It keeps the `Arc`s of the last scan's
/// view, and up to one more per cell, until the next scan.
///
/// ```
/// use single_scanner::CSnap;
///
/// let hits = CSnap::new([0_u64; 3])?;
/// std::thread::scope(|threads| {
///     for cell in 0..3 {
///         let hits = &hits;
///         threads.spawn(move || {
///             hits.fetch_add(cell, 1);
///             assert_eq!(hits.scan()[cell], 1);
///         });
///     }
/// });
/// assert_eq!(hits.scan(), [1, 1, 1]);
/// # Ok::<(), single_scanner::Error>(())
/// ```
#[doc(alias = "C-Snap")]
pub struct CSnap<T: Value>(Arc<Shared<T>>);

struct Shared<T: Value> {
    /// The current values (`pre`).
    live: Box<[Register<T>]>,
    /// The saved values (`post`). A [`Stage`] that is done means "saved".
    row: Box<[TaggedRegister<T::SpareWord>]>,
    /// The latest view, which is empty before the first scan, and the current phase (`seq`). A
    /// [`Stage`] that is done means that the view is this phase's (`grab` is false).
    latest: CachePadded<TaggedRegister<Arc<List<T>>>>,
    garbage: Garbage,
}

/// A tag: a phase of 63 bits, compared only for equality, and whether its one write is done.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stage(u64);

impl Stage {
    /// Just below the wrap, so that every test crosses it.
    const FIRST: Self = Self(u64::MAX - 3);

    fn open(self) -> Self {
        Self(self.0 & !1)
    }

    fn done(self) -> Self {
        Self(self.0 | 1)
    }

    fn next_phase(self) -> Self {
        Self(self.done().0.wrapping_add(1))
    }
}

impl<T: Value> CSnap<T> {
    /// An array with these values.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past 2²⁶ cells, [`Error::OutOfMemory`], and [`Error::NoWideCas`].
    pub fn new(initial: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        let wide = WideCas::detect()?;
        let cells = limits::collect_cells(initial, MAX_CELLS)?;
        let unsaved =
            |index: usize| TaggedRegister::new(cells[index].blank_word(), Stage::FIRST.0, wide);
        Ok(Self(Arc::new(Shared {
            row: limits::array(cells.len(), unsaved)?,
            live: limits::array(cells.len(), |index| Register::new(cells[index].copy_word()))?,
            latest: CachePadded::new(TaggedRegister::new(Arc::default(), Stage::FIRST.0, wide)),
            garbage: Garbage::new(),
        })))
    }

    /// The values that all cells had at one moment during the call.
    #[must_use]
    pub fn scan(&self) -> Vec<T> {
        let mut view = Vec::new();
        self.scan_into(&mut view);
        view
    }

    /// As [`scan`](Self::scan), replacing the contents of `view` and reusing its capacity.
    pub fn scan_into(&self, view: &mut Vec<T>) {
        view.clear();
        // Lines 12 to 14. The first phase may have begun before this call.
        self.0.finish_phase(&Guard::new(&self.0.garbage));
        let guard = &Guard::new(&self.0.garbage);
        self.0.finish_phase(guard);
        view.extend(self.0.latest.peek(guard).value.record().iter().map(T::copy_word));
        guard.hurry();
    }

    prims::cell_operations!(&self);
    prims::length!(|this| this.0.live.len());

    /// Lines 1 to 5.
    #[inline]
    #[track_caller]
    fn apply<R>(&self, index: usize, operation: impl FnOnce(&Register<T>, &Guard) -> R) -> R {
        let (cell, guard) = (&self.0.live[index], &Guard::new(&self.0.garbage));
        let phase = Stage(self.0.latest.tag()).open();
        let entry = self.0.row[index].peek(guard);
        if Stage(entry.tag) == phase {
            let before = cell.peek(guard).get();
            mark("saving");
            self.0.row[index].replace(entry, before.into(), phase.done().0, guard);
            mark("saved");
        }
        operation(cell, guard)
    }
}

impl<T: Value> Shared<T> {
    /// Sees to it that the current phase ends (`grab_scan`).
    fn finish_phase(&self, guard: &Guard) {
        let latest = self.latest.peek(guard);
        let stage = Stage(latest.tag);
        if stage == stage.open() {
            let installed =
                self.latest.replace(latest, Arc::new(self.read(guard)), stage.done().0, guard);
            mark(if installed { "installed a view" } else { "lost the race to install" });
        } else {
            mark("joined a closing phase");
        }
        // Lines 19 to 24. By now someone has installed this phase's view.
        let latest = self.latest.peek(guard);
        if Stage(latest.tag) == stage.done() {
            self.clear(stage, latest.value.record(), guard);
            self.latest.retag(latest, stage.next_phase().0);
        }
    }

    /// Reads each live cell and then its entry (`take_view`).
    fn read(&self, guard: &Guard) -> List<T> {
        let read = |(cell, entry): (&Register<T>, &TaggedRegister<T::SpareWord>)| {
            let current = cell.peek(guard);
            let Tagged { value, tag } = entry.peek(guard);
            let saved = (Stage(tag) == Stage(tag).done()).then(|| value.get().into()).flatten();
            saved.inspect(|_| mark("used a saved value")).unwrap_or_else(|| current.get())
        };
        self.live.iter().zip(&self.row).map(read).collect()
    }

    /// Hands each entry of the phase of `stage` on to the next, unsaved (`clear_registers`).
    fn clear(&self, stage: Stage, fillers: &[T], guard: &Guard) {
        for (entry, filler) in self.row.iter().zip(fillers) {
            // A writer's save can defeat one attempt, but there is only one save per phase.
            for _ in 0..2 {
                let seen = entry.peek(guard);
                mark("clearing");
                let passed_on = Stage(seen.tag).open() != stage.open();
                if passed_on
                    || entry.replace(seen, filler.blank_word(), stage.next_phase().0, guard)
                {
                    break;
                }
                mark("a clearing failed");
            }
        }
    }
}

impl<T: Value> Clone for CSnap<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Value> fmt::Debug for CSnap<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CSnap").field("len", &self.len()).finish()
    }
}
