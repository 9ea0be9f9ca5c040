//! The fetch-and-increment clock.

use crossbeam_utils::CachePadded;

use crate::register::Register;

/// A counter that only rises, alone on its cache line. Each operation takes one step.
///
/// Times are compared by order. At one tick per nanosecond, 64 bits last for 584 years.
///
/// ```
/// let clock = prims::blocks::Clock::new(0);
/// let (first, second) = (clock.tick(), clock.tick());
/// assert!(first < second && second < clock.now());
/// ```
#[derive(Debug)]
pub struct Clock(CachePadded<Register<u64>>);

impl Clock {
    /// A clock that shows `start`.
    #[must_use]
    pub fn new(start: u64) -> Self {
        Self(CachePadded::new(Register::new(start)))
    }

    /// The time.
    #[inline]
    #[must_use]
    pub fn now(&self) -> u64 {
        self.0.load()
    }

    /// Adds one, and returns the time before.
    #[inline]
    #[doc(alias = "FAI")]
    pub fn tick(&self) -> u64 {
        self.0.fetch_add(1)
    }
}
