//! The unbounded max register as an object of its own, which checks each increment.

use std::fmt;
use std::sync::Arc;

use super::segments::{Cursor, Segments};
use crate::error::Error;
use crate::limits;
use crate::reclaim::{Garbage, Guard};
use crate::slots::{Lease, Slots};

/// The most handles, and the largest increment.
const LIMIT: usize = 1 << 10;

/// Keeps the largest value that any thread has written, for values that rise by a limited amount at
/// a time.
///
/// It follows Baig, Hendler, Milani and Travers (DISC 2019). Each thread reads and writes it
/// through a [`MaxHandle`].
///
/// With n handles and increments of at most L, an operation takes O(log(n·L)) steps on average over
/// a run, and O(n + log L) at worst. Operations [pin](crate::reclaim()#pinning), and a write
/// allocates. Memory stays within O(n·L). Clones refer to the same register.
///
/// ```
/// let progress = prims::blocks::UnboundedMaxRegister::new(2, 10)?;
/// let (mut writer, mut reader) = (progress.handle()?, progress.handle()?);
/// for value in (0..=1000).step_by(10) {
///     writer.write(value)?;
/// }
/// // A jump of more than 10 is refused, not lost.
/// assert!(writer.write(1011).is_err());
/// assert_eq!(reader.read(), 1000);
/// # Ok::<(), prims::Error>(())
/// ```
#[derive(Clone)]
pub struct UnboundedMaxRegister(Arc<Shared>);

struct Shared {
    segments: Segments,
    max_increment: usize,
    handles: Slots<Cursor>,
    garbage: Garbage,
}

impl UnboundedMaxRegister {
    /// A register that holds zero, for up to `max_handles` handles at once, whose writes each raise
    /// it by at most `max_increment`.
    ///
    /// # Errors
    ///
    /// [`Error::TooSmall`] if a setting is zero, [`Error::TooLarge`] if it is past 1,024, and
    /// [`Error::OutOfMemory`].
    pub fn new(max_handles: usize, max_increment: usize) -> Result<Self, Error> {
        limits::check_count("max_handles", max_handles, LIMIT)?;
        limits::check_count("max_increment", max_increment, LIMIT)?;
        let bits = Segments::bits_for(max_handles * max_increment);
        Ok(Self(Arc::new(Shared {
            segments: Segments::new(max_handles, bits)?,
            max_increment,
            handles: Slots::new("handle", max_handles, |_| Ok(Cursor::default()))?,
            garbage: Garbage::new(),
        })))
    }

    /// Takes a handle, in O(`max_handles`) steps. Dropping it makes room for another.
    ///
    /// # Errors
    ///
    /// [`Error::NoFreeHandle`] if `max_handles` other handles exist, or are being taken or dropped.
    pub fn handle(&self) -> Result<MaxHandle, Error> {
        Ok(MaxHandle { slot: self.0.handles.claim()?, shared: Arc::clone(&self.0) })
    }
}

/// Reads and writes an [`UnboundedMaxRegister`].
///
/// It can move between threads, and keeps the register alive.
pub struct MaxHandle {
    slot: Lease<Cursor>,
    shared: Arc<Shared>,
}

impl MaxHandle {
    /// The largest value written, or zero.
    #[must_use]
    #[doc(alias = "ReadMax")]
    pub fn read(&mut self) -> u64 {
        self.shared.segments.read(&mut self.slot, &Guard::new(&self.shared.garbage))
    }

    /// Reads the register, and raises it to `value` unless it is higher already.
    ///
    /// # Errors
    ///
    /// [`Error::IncrementTooLarge`] if `value` is more than `max_increment` above what it read.
    /// Nothing has changed then.
    #[doc(alias = "WriteMax")]
    pub fn write(&mut self, value: u64) -> Result<(), Error> {
        let Shared { segments, max_increment, garbage, .. } = &*self.shared;
        let guard = &Guard::new(garbage);
        limits::check_increment(value, segments.read(&mut self.slot, guard), *max_increment)?;
        segments.write(self.slot.index(), value, guard);
        Ok(())
    }
}

impl fmt::Debug for UnboundedMaxRegister {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut this = f.debug_struct("UnboundedMaxRegister");
        this.field("max_handles", &self.0.handles.limit());
        this.field("max_increment", &self.0.max_increment).finish()
    }
}

impl fmt::Debug for MaxHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MaxHandle").finish_non_exhaustive()
    }
}
