//! C-Snap as the paper has it: any number of scanners, acting as one (Fatourou and Kallimanis,
//! Algorithm 4).
//!
//! Time is divided into *phases*, each of which is one scan of T-Opt. A phase starts *open*:
//! writers save cells to the single row, and scanners race to read a view and install it. Then they
//! all help to empty the row, and start the next phase. Each entry of the row carries the phase
//! that it is for, so a compare-and-swap from an earlier phase fails. The view of a phase shows the
//! array as it was when the phase began; a scan helps two phases along, so that one begins within
//! it.
//!
//! Invariant: when a phase begins, every entry is unsaved and tagged with that phase.
//!
//! Departures: "saved" is a bit of the tag, and not a value other than ⊥. Line 4 saves the cell's
//! old value, where the paper has the new one. A compare-and-swap that a read shows must fail is
//! skipped, and so is reading a view that could not be installed. Line 22 comes before line 19, so
//! that a scanner whose phase is over clears nothing. An entry is tagged with the phase
//! that it serves, which is one more than the paper's `tm`.

use std::sync::Arc;

use prims::register::{Register, Tagged, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{CachePadded, Error, Garbage, Guard, NoAbortVec, Value, limits};

use crate::algorithm::Clearing;
use crate::engine::{BuildJoint, JointEngine};

pub struct Phases<T: Value> {
    /// The saved values (`post`). A [`PhaseTag`] that is done means "saved".
    row: Box<[TaggedRegister<T::SpareWord>]>,
    /// The latest view, which is empty before the first scan, and the current phase (`seq`). A
    /// [`PhaseTag`] that is done means that the view is this phase's (`grab` is false).
    latest: CachePadded<TaggedRegister<Arc<NoAbortVec<T>>>>,
}

/// A tag: a phase of 63 bits, compared only for equality, and whether its one write is done.
#[derive(Clone, Copy, PartialEq, Eq)]
struct PhaseTag(u64);

impl PhaseTag {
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

impl BuildJoint for Clearing {
    type Joint<T: Value> = Phases<T>;

    fn build_joint<T: Value>(self, cells: &[T], wide: WideCas) -> Result<Phases<T>, Error> {
        let unsaved =
            |index: usize| TaggedRegister::new(cells[index].blank_word(), PhaseTag::FIRST.0, wide);
        Ok(Phases {
            row: limits::array(cells.len(), unsaved)?,
            latest: CachePadded::new(TaggedRegister::new(Arc::default(), PhaseTag::FIRST.0, wide)),
        })
    }
}

impl<T: Value> JointEngine<T> for Phases<T> {
    /// Lines 1 to 4.
    #[inline]
    fn save(&self, index: usize, cell: &Register<T>, garbage: &Garbage) {
        let guard = &Guard::new(garbage);
        let phase = PhaseTag(self.latest.tag()).open();
        let entry = self.row[index].peek(guard);
        if PhaseTag(entry.tag) == phase {
            let before = cell.peek(guard).get();
            mark("saving");
            self.row[index].replace(entry, before.into(), phase.done().0, guard);
            mark("saved");
        }
    }

    /// Lines 12 to 14.
    fn scan(&self, live: &[Register<T>], view: &mut Vec<T>, garbage: &Garbage) {
        view.clear();
        // The first phase may have begun before this call.
        self.finish_phase(live, &Guard::new(garbage));
        let guard = &Guard::new(garbage);
        self.finish_phase(live, guard);
        view.extend(self.latest.peek(guard).value.record().iter().map(T::copy_word));
        guard.note_large();
    }
}

impl<T: Value> Phases<T> {
    /// Sees to it that the current phase ends (`grab_scan`).
    fn finish_phase(&self, live: &[Register<T>], guard: &Guard) {
        let latest = self.latest.peek(guard);
        let status = PhaseTag(latest.tag);
        if status == status.open() {
            let installed = self.latest.replace(
                latest,
                Arc::new(self.read(live, guard)),
                status.done().0,
                guard,
            );
            mark(if installed { "installed a view" } else { "lost the race to install" });
        } else {
            mark("joined a closing phase");
        }
        // Lines 19 to 24. By now someone has installed this phase's view.
        let latest = self.latest.peek(guard);
        if PhaseTag(latest.tag) == status.done() {
            self.clear(status, latest.value.record(), guard);
            self.latest.retag(latest, status.next_phase().0);
        }
    }

    /// Reads each live cell and then its entry (`take_view`).
    fn read(&self, live: &[Register<T>], guard: &Guard) -> NoAbortVec<T> {
        let read = |(cell, entry): (&Register<T>, &TaggedRegister<T::SpareWord>)| {
            let current = cell.peek(guard);
            let Tagged { value, tag } = entry.peek(guard);
            let saved =
                (PhaseTag(tag) == PhaseTag(tag).done()).then(|| value.get().into()).flatten();
            saved.inspect(|_| mark("used a saved value")).unwrap_or_else(|| current.get())
        };
        live.iter().zip(&self.row).map(read).collect()
    }

    /// Hands each entry of the phase of `status` on to the next, unsaved (`clear_registers`).
    fn clear(&self, status: PhaseTag, fillers: &[T], guard: &Guard) {
        for (entry, filler) in self.row.iter().zip(fillers) {
            // A writer's save can defeat one attempt, but there is only one save per phase.
            for _ in 0..2 {
                let seen = entry.peek(guard);
                mark("clearing");
                let passed_on = PhaseTag(seen.tag).open() != status.open();
                if passed_on
                    || entry.replace(seen, filler.blank_word(), status.next_phase().0, guard)
                {
                    break;
                }
                mark("a clearing failed");
            }
        }
    }
}
