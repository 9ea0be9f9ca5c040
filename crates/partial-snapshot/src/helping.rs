//! Help when needed, but no more (Imbs and Raynal, Figures 2, 3, 5 and 6, and section 6.2).
//!
//! A scan posts its cells and joins the *active set*. A store writes, and then looks in the active
//! set for scans that read its cell. It makes passes over their cells, and posts each scan the
//! first two that agree. If it sees some writer twice instead, that writer's help will do. The
//! paper's variants differ only in the [`ActiveScans`] and the [`Post`].
//!
//! Invariant: a store that a scan sees as a change finds that scan in the active set, and by the
//! time it returns has left help that was read during the scan.
//!
//! Departures:
//!
//! - A scan reads its help before it leaves the active set. In the paper it leaves first, and a
//!   helper that is still running can then replace the good help with an empty or an old one.
//! - With a set per cell, a scan joins them all before its first pass. In the paper the two are
//!   interleaved, so a store can be seen that did not find the scan.
//! - With a set per cell, a store still checks that the scan reads its cell (line 05). In the paper
//!   it does not, and may help that scanner's next scan.

use prims::sync::mark;
use prims::{Error, Guard, Value};

use crate::active::ActiveScans;
use crate::array::StampedArray;
use crate::collect::{Collect, Verdict, Witnesses};
use crate::engine::{Engine, Store};
use crate::post::Post;
use crate::sorted::{place, set};

pub struct Helping<R, P> {
    active: R,
    post: P,
}

/// A scan that a store is helping.
struct HelpedScan<K> {
    scanner: usize,
    ticket: K,
    /// Where its cells are among all that the store reads.
    places: Vec<usize>,
    witnesses: Witnesses,
}

impl<T: Value, R: ActiveScans, P: Post<T>> Engine<T> for Helping<R, P> {
    const MAX_HANDLES: usize = P::MAX_HANDLES;

    fn new(cells: usize, handles: usize) -> Result<Self, Error> {
        Ok(Self { active: R::new(cells, handles)?, post: P::new(handles)? })
    }

    #[inline]
    fn help(&self, store: Store<'_, T>) {
        if self.active.may_be_read(store.cell) {
            self.help_readers(store);
        }
    }

    /// Figures 2 and 6.
    fn scan(
        &self,
        array: &StampedArray<T>,
        scanner: usize,
        cells: &[usize],
        guard: &Guard,
    ) -> Vec<T> {
        self.post.ask(scanner, cells, guard);
        self.active.join(scanner, cells);
        mark("announced");
        let values = Collect::first(array, cells, guard).settle();
        let alone = values.is_ok();
        let values = values.unwrap_or_else(|helper| {
            mark("took help");
            let help = self.post.receive(helper, scanner, guard);
            help.expect("a writer that was seen twice has helped")
                .iter()
                .map(T::copy_word)
                .collect()
        });
        self.active.leave(scanner, cells);
        if alone {
            self.post.withdraw(scanner, guard);
        }
        values
    }
}

impl<R: ActiveScans, P> Helping<R, P> {
    /// Figures 3 and 5, from line 02. Out of line, so that an uncontended store stays short.
    #[inline(never)]
    fn help_readers<T: Value>(&self, Store { array, writer, cell, garbage }: Store<'_, T>)
    where
        P: Post<T>,
    {
        let guard = &Guard::new(garbage);
        let mut requests = Vec::new();
        self.active.for_each_reader(cell, |scanner| match self.post.request(scanner, guard) {
            Some((cells, ticket)) if cells.binary_search(&cell).is_ok() => {
                requests.push((scanner, cells, ticket));
            }
            _ => mark("passed a scan by"),
        });
        if requests.is_empty() {
            return;
        }

        mark("helping");
        let cells = set(requests.iter().flat_map(|(_, cells, _)| cells.iter().copied()));
        let job = |(scanner, wanted, ticket): (_, &[usize], _)| {
            let places = wanted.iter().map(|&cell| place(&cells, cell)).collect();
            HelpedScan { scanner, ticket, places, witnesses: Witnesses::default() }
        };
        let mut jobs: Vec<_> = requests.into_iter().map(job).collect();
        let mut collect = Collect::first(array, &cells, guard);
        while !jobs.is_empty() {
            collect.again(set(jobs.iter().flat_map(|job| job.places.iter().copied())).into_iter());
            for mut job in std::mem::take(&mut jobs) {
                let places = job.places.iter().copied();
                match job.witnesses.judge(&collect, places.clone()) {
                    Verdict::Unchanged => {
                        let values = collect.values(places);
                        self.post.deliver(writer, job.scanner, job.ticket, values, guard);
                    }
                    Verdict::SeenTwice(other) => {
                        mark("relied on another helper");
                        self.post.relay(other, writer, job.scanner, guard);
                    }
                    Verdict::Changed => jobs.push(job),
                }
            }
        }
    }
}
