//! The tuned algorithm: copy before write.
//!
//! It is in no paper. It joins the ring and the helping of Bashari, Chan and Woelfel to the idea of
//! Jayanti, Jayanti and Jayanti's `MemSnap`: copy a cell only when a click needs it. The full
//! argument is in `docs/algorithms/adaptive-rmw-snapshot.md`.
//!
//! Only clicks tick the clock. A record is a reading of the clock, its stamp, and *then* a copy of
//! the live object. **The answer to a click is the first record stamped at or after it.** Before an
//! operation touches the live object, it makes sure of a record stamped with the time at which it
//! began, or later. So an operation that a record includes began before every click which that
//! record answers, and one that it leaves out was applied after them all.
//!
//! Scanners need a record to agree on whether a slow operation, which began before their clicks,
//! counts for them. A scanner that clicks alone has nobody to agree with. So it *glances* at the
//! live object, if nobody has used the cell since the click, and makes no record.
//!
//! Invariants:
//! - Stamps rise strictly with the records' numbers, so no tagged register repeats its contents.
//! - Record j + 1 comes to exist by one compare-and-swap on slot (j + 1) mod Δ, by a thread that has
//!   seen `newest` name record j and has then visited scanner j mod n.
//! - The answer to a scanner's last click is saved before its slot is overwritten (see `search`).

mod search;

use prims::register::{Register, Tagged, TaggedRegister, WideCas};
use prims::sync::mark;
use prims::{Error, Garbage, Guard, NoAbort, Value, Word, limits};

use self::search::{Newest, Searches};
use crate::algorithm::Tuned;
use crate::clicks::{Clicks, Run};
use crate::component::Component;
use crate::engine::{Build, Engine, Plan};
use crate::rows::{Rows, answer, wrap};

/// The first attempt may end in a record that was stamped too early. Whoever makes the next one
/// reads the clock after that.
const ATTEMPTS: usize = 2;

pub struct CopyBeforeWrite<C: Component> {
    clicks: Clicks,
    cells: Box<[LiveCell<C>]>,
    rings: Rows<<C::State as Value>::SpareWord>,
    searches: Searches<C::State>,
    garbage: Garbage,
    wide: WideCas,
}

/// Aligned so that a cell of one word never straddles two cache lines.
#[repr(align(32))]
struct LiveCell<C> {
    live: NoAbort<C>,
    /// A stamp that `newest` has had. It spares the usual path a 128-bit load, which is a function
    /// call on x86-64 and a write on some processors. A race can set it back, which only sends the
    /// next operation the long way.
    covered: Register<u64>,
    /// The number of the last record or the one before, tagged with its stamp. Record 0 is
    /// notional: its stamp is 0, so it answers no click.
    newest: TaggedRegister<u64>,
}

impl Build for Tuned {
    type Engine<C: Component> = CopyBeforeWrite<C>;

    fn ring_len(&self, scanners: usize) -> Result<usize, Error> {
        Ok(search::ring_len(scanners))
    }

    fn build<C: Component>(self, live: Vec<C>, plan: Plan) -> Result<CopyBeforeWrite<C>, Error> {
        let blanks = limits::array(live.len(), |index| live[index].read().blank_word())?;
        let rings = Rows::new(live.len(), plan.ring_len, plan.wide, |i, _| blanks[i].copy_word())?;
        let searches = Searches::new(&blanks, plan)?;
        let mut cells = limits::with_capacity(live.len())?;
        cells.extend(live.into_iter().map(|live| LiveCell {
            live: NoAbort::new(live),
            covered: Register::new(0),
            newest: TaggedRegister::new(0, 0, plan.wide),
        }));
        let clicks = Clicks::new(plan.scanners)?;
        let (cells, wide) = (cells.into_boxed_slice(), plan.wide);
        Ok(CopyBeforeWrite { clicks, cells, rings, searches, garbage: Garbage::new(), wide })
    }
}

impl<C: Component> Engine<C> for CopyBeforeWrite<C> {
    /// An observe of an `Arc` always makes sure of a record. New records are what push replaced
    /// values out of the ring, and a note would keep one more alive.
    const GLANCES: bool = !C::State::COUNTED_WORD;

    #[inline]
    fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    fn clicks(&self) -> &Clicks {
        &self.clicks
    }

    #[inline]
    fn invoke<R>(&self, index: usize, operation: impl FnOnce(&C, &Guard) -> R) -> R {
        let cell = &self.cells[index];
        let now = self.clicks.now();
        if cell.covered.load() < now {
            self.cover(index, now);
        }
        mark("covered");
        operation(&cell.live, &Guard::new(&self.garbage))
    }

    /// Out of line, so that a loop of glances stays short.
    #[inline(never)]
    fn observe(&self, scanner: usize, time: u64, index: usize) -> C::State {
        let newest = self.cover(index, time);
        let (ring, guard) = (self.rings.row(index), &Guard::new(&self.garbage));
        answer(self.searches.find(index, ring, newest, scanner, time, guard))
    }

    #[inline]
    fn glance(&self, run: Run, index: usize) -> Option<C::State> {
        let cell = &self.cells[index];
        let covered = cell.covered.load();
        // Another scanner's earlier click must have its record: one made later could include more
        // than this answer does. And if this click has its own record, that is the answer.
        if covered + 1 < run.first || covered >= run.last {
            return None;
        }
        let state = cell.live.read();
        // An operation that began after the click raises `newest` before it is applied.
        let (_, newest) = cell.newest.load(self.wide);
        // A later click's record could have been copied before `state` was read.
        if newest >= run.last || self.clicks.now() != run.last {
            mark("gave up a glance");
            return None;
        }
        mark("glanced");
        Some(state)
    }

    /// Which slot and which answer an observe needs depends on the cell. With up to two scanners
    /// these are all of them.
    #[inline]
    fn prefetch(&self, index: usize) {
        self.cells[index].newest.prefetch();
        self.rings.prefetch(index);
        self.searches.prefetch(index);
    }
}

impl<C: Component> CopyBeforeWrite<C> {
    /// Makes sure of a record stamped at or after `time`, a past reading of the clock, and returns
    /// one. Out of line, so that the usual path stays two loads and a branch.
    #[inline(never)]
    fn cover(&self, index: usize, time: u64) -> Newest {
        let (cell, guard) = (&self.cells[index], Guard::new(&self.garbage));
        let mut newest = cell.newest.peek(&guard);
        for attempt in 0..ATTEMPTS {
            if newest.tag >= time {
                break;
            }
            mark(if attempt == 0 { "first attempt" } else { "second attempt" });
            self.append(index, newest, &guard);
            newest = cell.newest.peek(&guard);
        }
        if cell.covered.load() < newest.tag {
            mark("about to note the stamp");
            cell.covered.store(newest.tag);
        }
        newest.into()
    }

    /// Moves the cell's `newest` on from what was `seen`, unless another thread does.
    #[inline]
    fn append(&self, index: usize, seen: Tagged<'_, u64>, guard: &Guard) {
        let (cell, ring, newest) = (&self.cells[index], self.rings.row(index), Newest::from(seen));
        let slot = &ring[wrap(newest.number + 1, ring.len())];
        let old = slot.peek(guard);
        let stamp = if old.tag > newest.stamp {
            mark("found the record made");
            old.tag
        } else {
            self.searches.visit(index, ring, newest, &self.clicks, guard);
            // The clock first: the copy must include all that ended before a click it answers.
            let now = self.clicks.now();
            mark("stamped");
            let copy = cell.live.read();
            mark("copied");
            if slot.replace(old, copy.into(), now, guard) {
                mark(if old.tag == 0 { "filled a slot" } else { "overwrote a record" });
                now
            } else {
                mark("lost the slot");
                slot.tag()
            }
        };
        // If the slot has gone round again, its stamp is the wrong one, but then this fails.
        cell.newest.replace(seen, newest.number + 1, stamp, guard);
    }
}
