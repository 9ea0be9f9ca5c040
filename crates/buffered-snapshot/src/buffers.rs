//! The buffers, and the references to them that the [protocol](crate::protocol) allows.
//!
//! The protocol needs one [`Roles`] per cell and one [`Holdings`], each used with its own words and
//! by one thread at a time. The slots see to that, and no other file can reach them. Nothing relies
//! on a destructor, and no code of the user's runs while either is half changed.
#![expect(unsafe_code, reason = "the protocol guards the buffers")]

use std::cell::UnsafeCell;
use std::panic::RefUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;

use prims::slots::{Lease, Slots};
use prims::sync::Ordered;
use prims::{CachePadded, Error, NoAbort, limits};

use crate::protocol::{BUFFERS, HeldBuffer, Holdings, Roles};

/// Room for a value, on cache lines of its own. The `UnsafeCell` also keeps `T` invariant.
#[repr(align(64))]
pub(crate) struct Buffer<T>(UnsafeCell<NoAbort<T>>);

// SAFETY: the protocol gives a buffer to its writer alone, who may be on any thread (`Send`), or
// else shares it between the writer and the scanner (`Sync`).
unsafe impl<T: Send + Sync> Sync for Buffer<T> {}

// A panic can leave only a draft half changed, and nothing is promised of a draft's contents.
impl<T: RefUnwindSafe> RefUnwindSafe for Buffer<T> {}

impl<T> Buffer<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(UnsafeCell::new(NoAbort::new(value)))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.0.get_mut()
    }
}

/// A cell's word, on a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct PaddedWord(Ordered<u64>);

/// The shared object.
pub(crate) struct Cells<T> {
    epoch: CachePadded<Ordered<u64>>,
    words: Box<[PaddedWord]>,
    /// `BUFFERS` for each word. Flat, so that making a cell never puts four values on the stack.
    buffers: Box<[Buffer<T>]>,
    writers: Slots<Roles>,
    scanner: Slots<Holdings>,
}

impl<T> Cells<T> {
    /// A cell for every `BUFFERS` buffers.
    pub(crate) fn new(buffers: Box<[Buffer<T>]>) -> Result<Self, Error> {
        let len = buffers.len() / BUFFERS;
        Ok(Self {
            epoch: CachePadded::default(),
            words: limits::array(len, |_| PaddedWord::default())?,
            writers: Slots::new("writer", len, |_| Ok(Roles::FIRST))?,
            scanner: Slots::single(
                "scanner",
                Holdings::new(limits::array(len, |_| HeldBuffer::default())?),
            ),
            buffers,
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }
}

/// One cell of an array that it keeps alive.
///
/// It points straight at the cell. Going through the array put one more dependent load before each
/// publication, which made a store about a tenth slower on an idle core.
struct OneCell<T> {
    buffers: NonNull<[Buffer<T>; BUFFERS]>,
    word: NonNull<PaddedWord>,
    array: Arc<Cells<T>>,
}

// SAFETY: the pointers stand for shared references into `array`, whose own bounds these are.
unsafe impl<T: Send + Sync> Send for OneCell<T> {}

// SAFETY: as for `Send`.
unsafe impl<T: Send + Sync> Sync for OneCell<T> {}

impl<T> OneCell<T> {
    fn new(array: &Arc<Cells<T>>, index: usize) -> Self {
        let buffers = array.buffers[index * BUFFERS..].first_chunk().expect("the cell exists");
        Self {
            buffers: buffers.into(),
            word: (&array.words[index]).into(),
            array: Arc::clone(array),
        }
    }

    #[inline]
    fn buffer(&self, buffer: usize) -> *mut NoAbort<T> {
        // SAFETY: `array` keeps the buffers alive and in place, and lends them only as shared.
        let buffers = unsafe { self.buffers.as_ref() };
        buffers[buffer].0.get()
    }

    #[inline]
    fn word(&self) -> &Ordered<u64> {
        // SAFETY: as in `buffer`.
        unsafe { &self.word.as_ref().0 }
    }
}

/// The right to write one cell.
pub(crate) struct WriteAccess<T> {
    roles: Lease<Roles>,
    cell: OneCell<T>,
}

impl<T> WriteAccess<T> {
    pub(crate) fn claim(cells: &Arc<Cells<T>>, index: usize) -> Result<Self, Error> {
        Ok(Self { roles: cells.writers.claim_cell(index)?, cell: OneCell::new(cells, index) })
    }

    #[inline]
    pub(crate) fn index(&self) -> usize {
        self.roles.index()
    }

    #[inline]
    pub(crate) fn latest(&self) -> &T {
        // SAFETY: only a draft is written, and only `publish`, which the borrow rules out, makes one.
        unsafe { &*self.cell.buffer(self.roles.latest()) }
    }

    #[inline]
    pub(crate) fn draft_and_latest(&mut self) -> (&mut T, &T) {
        // SAFETY: the draft is neither the latest nor the scanner's (invariants 1 and 2) until
        // `publish`. The borrow rules that out, and any other reference from this writer.
        let draft = unsafe { &mut *self.cell.buffer(self.roles.draft()) };
        (draft, self.latest())
    }

    #[inline]
    pub(crate) fn publish(&mut self) {
        self.roles.publish(&self.cell.array.epoch, self.cell.word());
    }
}

/// The right to scan.
pub(crate) struct ScanAccess<T> {
    holdings: Lease<Holdings>,
    cells: Arc<Cells<T>>,
}

impl<T> ScanAccess<T> {
    pub(crate) fn claim(cells: &Arc<Cells<T>>) -> Result<Self, Error> {
        Ok(Self { holdings: cells.scanner.claim()?, cells: Arc::clone(cells) })
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(crate) fn scan(&mut self) -> Borrowed<'_, T> {
        let Cells { epoch, words, buffers, .. } = &*self.cells;
        Borrowed { held: self.holdings.scan(epoch, words.iter().map(|word| &word.0)), buffers }
    }
}

/// The buffers of one scan. There is no other scan during `'a`.
pub(crate) struct Borrowed<'a, T> {
    held: &'a [HeldBuffer],
    buffers: &'a [Buffer<T>],
}

impl<'a, T> Borrowed<'a, T> {
    #[inline]
    pub(crate) fn held(self) -> &'a [HeldBuffer] {
        self.held
    }

    #[inline]
    pub(crate) fn get(self, cell: usize) -> Option<&'a T> {
        let buffer = self.held.get(cell)?.buffer();
        // SAFETY: the buffer has been filled, and is no draft before the next scan (invariants 1-3).
        Some(unsafe { &*self.buffers[cell * BUFFERS + buffer].0.get() })
    }
}

impl<T> Clone for Borrowed<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Borrowed<'_, T> {}
