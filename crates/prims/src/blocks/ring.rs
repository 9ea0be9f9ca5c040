//! An infinite array of which only the newest entries are kept.
//!
//! Entry `i` lives in slot `i mod len` and carries its index, and a slot's index only rises. So a
//! look-up takes one step, and either finds the entry or learns that it was *overtaken*. Whoever
//! has found an entry can go on using it for as long as their guard lives.
//!
//! The user chooses `len` so that creating entry `i` proves entry `i - len` obsolete, and knows
//! what to do when overtaken. A ring with a slot for every index that will be used evicts nothing,
//! and can do without compare-and-swap: see [`Ring::filled`] and [`Ring::put`].

use std::cmp::Ordering;
use std::sync::Arc;

use crate::error::Error;
use crate::limits;
use crate::reclaim::Guard;
use crate::register::Register;
use crate::sync::mark;

/// The newest entries of an infinite array.
#[derive(Debug)]
pub struct Ring<T: Send + Sync + 'static> {
    slots: Box<[Slot<T>]>,
}

type Slot<T> = Register<Option<Arc<Entry<T>>>>;

/// An item and its place in the infinite array.
#[derive(Debug)]
pub struct Entry<T> {
    /// Its place.
    pub index: u64,
    /// The item.
    pub item: T,
}

/// The item asked for, or else the later entry that has taken its slot.
pub type Lookup<'a, T> = Result<&'a T, &'a Entry<T>>;

impl<T: Send + Sync + 'static> Ring<T> {
    /// A ring of `len` slots, with `first` as entry 0.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] or [`Error::OutOfMemory`].
    pub fn new(len: usize, first: T) -> Result<Self, Error> {
        limits::check_count("the length of a ring", len, usize::MAX)?;
        let mut first = Some(Arc::new(Entry { index: 0, item: first }));
        Ok(Self { slots: limits::array(len, |_| Register::new(first.take()))? })
    }

    /// A ring whose entries `0..len` all exist, so that finding one of them is always a single read.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] or [`Error::OutOfMemory`].
    pub fn filled(len: usize, item: impl Fn() -> T) -> Result<Self, Error> {
        limits::check_count("the length of a ring", len, usize::MAX)?;
        let entry = |index| Arc::new(Entry { index: index as u64, item: item() });
        Ok(Self { slots: limits::array(len, |index| Register::new(Some(entry(index))))? })
    }

    /// Sets the entry at `index` with one write. All who put the same entry must put equal items.
    ///
    /// # Panics
    ///
    /// If `index` has no slot of its own. A write to a shared slot could undo a later entry.
    #[inline]
    pub fn put(&self, index: u64, item: T, guard: &Guard) {
        assert!(index < self.slots.len() as u64, "only a ring that never wraps is written to");
        self.slot(index).store_under(Some(Arc::new(Entry { index, item })), guard);
    }

    /// Finds the entry at `index`, in one step.
    ///
    /// # Errors
    ///
    /// If it was overtaken.
    ///
    /// # Panics
    ///
    /// If it has been neither created nor overtaken.
    #[inline]
    pub fn get<'a>(&'a self, index: u64, guard: &'a Guard) -> Lookup<'a, T> {
        look_up(self.slot(index).peek(guard).record(), index).expect("the entry has been created")
    }

    /// Finds the entry at `index`, or creates it with `make`, which sees the item that it evicts.
    /// Of several creators one wins, and all get the winner's item.
    ///
    /// It takes one step if the entry is there, and otherwise three. It takes two more for each
    /// lower index that another thread puts in the slot meanwhile.
    ///
    /// # Errors
    ///
    /// If it was overtaken.
    #[inline]
    pub fn get_or_create<'a>(
        &'a self,
        index: u64,
        guard: &'a Guard,
        mut make: impl FnMut(Option<&T>) -> T,
    ) -> Lookup<'a, T> {
        let slot = self.slot(index);
        loop {
            let seen = slot.peek(guard);
            if let Some(found) = look_up(seen.record(), index) {
                return found;
            }
            let evicted = seen.record().map(|entry| &entry.item);
            let entry = Arc::new(Entry { index, item: make(evicted) });
            match slot.replace(seen, Some(entry), guard) {
                Ok(()) if evicted.is_some() => mark("evicted an entry"),
                Ok(()) => {}
                Err(_) => mark("lost the race for a slot"),
            }
        }
    }

    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "the remainder is below a `usize`")]
    fn slot(&self, index: u64) -> &Slot<T> {
        &self.slots[(index % self.slots.len() as u64) as usize]
    }
}

/// What a slot that holds `entry` says about `index`, unless that is still to come.
#[inline]
fn look_up<T>(entry: Option<&Entry<T>>, index: u64) -> Option<Lookup<'_, T>> {
    let entry = entry?;
    match entry.index.cmp(&index) {
        Ordering::Less => None,
        Ordering::Equal => Some(Ok(&entry.item)),
        Ordering::Greater => Some(Err(entry)),
    }
}
