//! The cells (`REG`): each value with the stamp of the store that wrote it.

use std::sync::Arc;

use prims::limits::{self, MAX_HANDLES};
use prims::register::{Register, TaggedRegister, WideCas};
use prims::{Error, Garbage, Guard, Peek, Value};

/// Names one store: 48 bits count the stores of a slot (`sn`), above 16 for the slot (`pid`).
///
/// Stamps are compared only for equality, and may wrap. A store goes unnoticed only if it falls
/// between two passes of a scan, and replaces the one that its slot made exactly 2⁴⁸ stores before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(u64);

impl Stamp {
    const SLOTS: u64 = MAX_HANDLES as u64;

    /// What comes before the slot's first store. It is just below the wrap, so that every test
    /// crosses that.
    pub fn initial(slot: usize) -> Self {
        Self((slot as u64).wrapping_sub(2 * Self::SLOTS))
    }

    #[inline]
    pub fn advance(&mut self) -> Self {
        self.0 = self.0.wrapping_add(Self::SLOTS);
        *self
    }

    pub fn writer(self) -> usize {
        (self.0 % Self::SLOTS) as usize
    }
}

struct Record<T> {
    value: T,
    stamp: Stamp,
}

/// One of the two arrays is empty. `T` decides which, so the choice costs nothing at run time.
pub struct StampedArray<T: Value> {
    /// An inline value shares a 128-bit word with its stamp.
    words: Box<[TaggedRegister<T>]>,
    /// Replacing an `Arc` means learning which it was, and a 128-bit swap is a retry loop. So it
    /// sits with its stamp behind one pointer.
    records: Box<[Register<Arc<Record<T>>>]>,
    wide: WideCas,
}

impl<T: Value> StampedArray<T> {
    pub fn new(values: &[T]) -> Result<Self, Error> {
        let (len, stamp) = (values.len(), Stamp::initial(0));
        let wide = WideCas::detect()?;
        if T::COUNTED_WORD {
            limits::check_room::<Record<T>>(len, size_of::<usize>())?;
            let record =
                |i: usize| Register::new(Arc::new(Record { value: values[i].copy_word(), stamp }));
            Ok(Self { words: Box::default(), records: limits::array(len, record)?, wide })
        } else {
            let word = |i: usize| TaggedRegister::new(values[i].copy_word(), stamp.0, wide);
            Ok(Self { words: limits::array(len, word)?, records: Box::default(), wide })
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        if T::COUNTED_WORD { self.records.len() } else { self.words.len() }
    }

    #[inline]
    pub fn write(&self, cell: usize, value: T, stamp: Stamp, garbage: &Garbage) {
        if T::COUNTED_WORD {
            let guard = &Guard::new(garbage);
            self.records[cell].store_under(Arc::new(Record { value, stamp }), guard);
        } else {
            self.words[cell].store(value, stamp.0);
        }
    }

    /// Reads the cell in one step, without cloning an `Arc`.
    #[inline]
    #[track_caller]
    pub fn read<'a>(&'a self, cell: usize, guard: &'a Guard) -> (Stamp, Peek<'a, T>) {
        if T::COUNTED_WORD {
            let record = self.records[cell].peek(guard).record();
            (record.stamp, Peek::of(&record.value))
        } else {
            let word = self.words[cell].peek_with(self.wide, guard);
            (Stamp(word.tag), word.value)
        }
    }
}
