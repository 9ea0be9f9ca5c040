//! Checks of sizes and indices, and allocation that fails with an [`Error`].

use crate::error::Error;

/// The most cells in a multi-writer object.
pub const MAX_CELLS: usize = 1 << 26;

/// The most handles of one kind.
pub const MAX_HANDLES: usize = 1 << 16;

/// Checks that the count or setting called `what` is in `1..=limit`.
///
/// # Errors
///
/// [`Error::TooSmall`] or [`Error::TooLarge`].
pub fn check_count(what: &'static str, given: usize, limit: usize) -> Result<(), Error> {
    match given {
        0 => Err(Error::TooSmall { what, given, limit: 1 }),
        _ if given > limit => Err(Error::TooLarge { what, given, limit }),
        _ => Ok(()),
    }
}

/// Checks a value for a bounded max register or max array.
///
/// # Errors
///
/// [`Error::TooLarge`].
pub fn check_value(value: u64, max_value: u64) -> Result<(), Error> {
    if value <= max_value {
        return Ok(());
    }
    let [given, limit] = [value, max_value].map(|n| n.try_into().unwrap_or(usize::MAX));
    Err(Error::TooLarge { what: "the value", given, limit })
}

/// Checks a value for an unbounded max register or max array that holds `current`.
///
/// # Errors
///
/// [`Error::IncrementTooLarge`].
pub fn check_increment(value: u64, current: u64, max_increment: usize) -> Result<(), Error> {
    let limit = current + max_increment as u64;
    if value > limit { Err(Error::IncrementTooLarge { given: value, limit }) } else { Ok(()) }
}

/// Checks a cell index.
///
/// # Panics
///
/// As a slice of `len` items does.
#[inline]
#[track_caller]
pub fn check_index(index: usize, len: usize) {
    #[cold]
    #[inline(never)]
    #[track_caller]
    fn out_of_bounds(index: usize, len: usize) -> ! {
        panic!("index out of bounds: the len is {len} but the index is {index}")
    }

    if index >= len {
        out_of_bounds(index, len);
    }
}

/// Collects the initial values of at most `limit` cells. An iterator that says it is longer is
/// refused before it is read; one that does not say is read up to the limit.
///
/// # Errors
///
/// [`Error::TooLarge`] or [`Error::OutOfMemory`].
pub fn collect_cells<T>(
    initial: impl IntoIterator<Item = T>,
    limit: usize,
) -> Result<Vec<T>, Error> {
    let too_large = |given| Error::TooLarge { what: "the number of cells", given, limit };
    let initial = initial.into_iter();
    let (at_least, _) = initial.size_hint();
    if at_least > limit {
        return Err(too_large(at_least));
    }
    let mut cells = with_capacity(at_least)?;
    for value in initial {
        let len = cells.len();
        if len == limit {
            return Err(too_large(len.saturating_add(1)));
        }
        if len == cells.capacity() {
            reserve(&mut cells, len.max(4).min(limit - len))?;
        }
        cells.push(value);
    }
    Ok(cells)
}

/// An array of `len` items made by `item`, from its index.
///
/// Ask for one large array in place of many small ones: a system that overcommits memory refuses
/// an absurd request, but grants its pieces.
///
/// # Errors
///
/// [`Error::OutOfMemory`].
pub fn array<T>(len: usize, item: impl FnMut(usize) -> T) -> Result<Box<[T]>, Error> {
    let mut items = with_capacity(len)?;
    items.extend((0..len).map(item));
    Ok(items.into_boxed_slice())
}

/// Checks that there is room for `count` values of `Arc<T>`, with `extra` bytes for each. Those
/// small requests abort when they are refused, while this one large request returns an error.
///
/// # Errors
///
/// [`Error::OutOfMemory`].
pub fn check_room<T>(count: usize, extra: usize) -> Result<(), Error> {
    // The two counts and the allocator's header, each padded to the alignment.
    let each = size_of::<T>() + 2 * align_of::<T>().max(16) + extra;
    // An unused allocation may be optimised away.
    std::hint::black_box(with_capacity::<u8>(count.saturating_mul(each))?);
    Ok(())
}

/// An empty vector with room for `capacity` items.
///
/// # Errors
///
/// [`Error::OutOfMemory`].
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    reserve(&mut items, capacity)?;
    Ok(items)
}

fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    items.try_reserve_exact(more).map_err(|_| Error::OutOfMemory {
        bytes: items.len().saturating_add(more).saturating_mul(size_of::<T>()),
    })
}
