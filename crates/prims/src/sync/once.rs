//! Memory that is allocated at its first use, and then stays where it is until its owner is dropped.
//!
//! Nobody waits: threads that race to allocate each do so, and the losers free theirs.
#![expect(unsafe_code, reason = "owns what its pointers point to")]

use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::step::{Access, announce, step};

/// A box that starts empty, and is filled at most once.
#[derive(Debug, Default)]
pub struct OnceBox<T>(Items<T>);

impl<T: Default + Send + Sync> OnceBox<T> {
    /// The contents, if there are any yet. It takes one step.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        // SAFETY: it points to one item, which lives as long as `self`.
        self.0.get().map(|item| unsafe { item.as_ref() })
    }

    /// The contents, which are allocated if there are none. That takes a second step.
    #[inline]
    pub fn get_or_default(&self) -> &T {
        // SAFETY: the length is always 1, and the item lives as long as `self`.
        unsafe { self.0.get_or_fill(1).as_ref() }
    }
}

impl<T> Drop for OnceBox<T> {
    fn drop(&mut self) {
        // SAFETY: the length is always 1, and this is the last use.
        unsafe { free(*self.0.first.get_mut(), 1) };
    }
}

/// An array of 2^`SEGMENTS` - 1 items, in segments of 1, 2, 4 and so on that are allocated on demand.
#[derive(Debug)]
pub struct Table<T, const SEGMENTS: usize>([Items<T>; SEGMENTS]);

impl<T: Default + Send + Sync, const SEGMENTS: usize> Table<T, SEGMENTS> {
    /// A table with no segment allocated.
    #[must_use]
    pub const fn new() -> Self {
        Self([const { Items::new() }; SEGMENTS])
    }

    /// The item at `index`, if its segment is allocated. It takes one step.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        let (segment, offset) = place(index)?;
        let first = self.0.get(segment)?.get()?;
        // SAFETY: `offset` is below the segment's length, and the items live as long as `self`.
        Some(unsafe { first.add(offset).as_ref() })
    }

    /// The allocated segments that begin below `len`, each with its first index. Each takes one step.
    #[inline]
    pub fn segments(&self, len: usize) -> impl Iterator<Item = (usize, &[T])> {
        let wanted = (usize::BITS - len.leading_zeros()) as usize;
        self.0.iter().take(wanted).enumerate().filter_map(|(segment, items)| {
            let len = 1 << segment;
            // SAFETY: a segment always has this length, and the items live as long as `self`.
            Some((len - 1, unsafe { NonNull::slice_from_raw_parts(items.get()?, len).as_ref() }))
        })
    }

    /// The item at `index`, whose segment is allocated if need be. That takes a second step.
    ///
    /// # Panics
    ///
    /// If `index` is past the last segment.
    #[inline]
    pub fn get_or_default(&self, index: usize) -> &T {
        let (segment, offset) = place(index).expect("the index is in the table");
        // SAFETY: a segment always has this length. The rest is as in `get`.
        unsafe { self.0[segment].get_or_fill(1 << segment).add(offset).as_ref() }
    }
}

/// The segment of an index, and an offset below 2^segment.
#[inline]
fn place(index: usize) -> Option<(usize, usize)> {
    let number = index.wrapping_add(1);
    let segment = number.checked_ilog2()? as usize;
    Some((segment, number ^ (1 << segment)))
}

impl<T: Default + Send + Sync, const SEGMENTS: usize> Default for Table<T, SEGMENTS> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const SEGMENTS: usize> Drop for Table<T, SEGMENTS> {
    fn drop(&mut self) {
        for (segment, items) in self.0.iter_mut().enumerate() {
            // SAFETY: a segment always has this length, and this is the last use.
            unsafe { free(*items.first.get_mut(), 1 << segment) };
        }
    }
}

/// A `Box<[T]>` that may be missing. Its owner knows the length, and frees it.
#[derive(Debug, Default)]
struct Items<T> {
    /// Goes from null to the box once.
    first: AtomicPtr<T>,
    owns: PhantomData<Box<[T]>>,
}

impl<T: Default + Send + Sync> Items<T> {
    const fn new() -> Self {
        Self { first: AtomicPtr::new(ptr::null_mut()), owns: PhantomData }
    }

    #[inline]
    fn get(&self) -> Option<NonNull<T>> {
        // The only older value is null.
        let stale = self.before(Access::Read) == Some(0);
        NonNull::new(self.first.load(SeqCst)).filter(|_| !stale)
    }

    #[inline]
    fn get_or_fill(&self, len: usize) -> NonNull<T> {
        self.get().unwrap_or_else(|| self.fill(len))
    }

    #[cold]
    fn fill(&self, len: usize) -> NonNull<T> {
        let items: Box<[T]> = (0..len).map(|_| T::default()).collect();
        let ours = Box::into_raw(items).cast::<T>();
        self.before(Access::Update);
        let kept = match self.first.compare_exchange(ptr::null_mut(), ours, SeqCst, SeqCst) {
            Ok(_) => ours,
            Err(theirs) => {
                // SAFETY: nobody else has seen it.
                unsafe { free(ours, len) };
                theirs
            }
        };
        NonNull::new(kept).expect("a box is not null")
    }

    #[inline]
    fn before(&self, access: Access) -> Option<u64> {
        let stale = announce(self, access, SeqCst, || self.first.load(Relaxed).addr() as u64);
        step(access);
        stale
    }
}

/// # Safety
///
/// `first` must be null, or come from a `Box<[T]>` of `len` items that is not used again.
unsafe fn free<T>(first: *mut T, len: usize) {
    if !first.is_null() {
        // SAFETY: the caller's contract.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(first, len)) });
    }
}
