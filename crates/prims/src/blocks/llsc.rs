//! LL/SC as an object of its own.

use std::fmt;

use crate::error::Error;
use crate::reclaim::{Garbage, Guard, NoAbort};
use crate::register::{LlScRegister, WideCas};
use crate::value::Value;

/// A register with load-linked and store-conditional. Each takes one step.
///
/// A load returns a [`Link`], through which one store can be tried. That store succeeds only if no
/// other has succeeded since the load, even one that brought the same value back. It never fails
/// for any other reason. (The register counts its stores in 64 bits, so a link would miss exactly
/// 2⁶⁴ of them.) A thread may keep any number of links, for as long as it likes, and delays nobody.
///
/// With an inline value nothing allocates or pins. With an `Arc` a load
/// [pins](crate::reclaim()#pinning), and a replaced value is dropped as
/// [`reclaim`](crate::reclaim()) describes.
///
/// ```
/// use prims::blocks::LlSc;
///
/// let cell = LlSc::new(1_u64)?;
/// let stale = cell.load_linked();
/// for value in [2, 1] {
///     assert!(cell.load_linked().store_conditional(value));
/// }
/// // A compare-and-swap would be fooled, since the value is back.
/// assert_eq!(*stale.value(), 1);
/// assert!(!stale.store_conditional(3));
/// # Ok::<(), prims::Error>(())
/// ```
#[doc(alias = "LL/SC")]
pub struct LlSc<T: Value> {
    register: LlScRegister<T>,
    garbage: Garbage,
}

impl<T: Value> LlSc<T> {
    /// A register that holds `value`.
    ///
    /// # Errors
    ///
    /// [`Error::NoWideCas`] on a processor without a 128-bit compare-and-swap.
    pub fn new(value: T) -> Result<Self, Error> {
        const { T::FITS_WORD };
        let register = LlScRegister::new(value, WideCas::detect()?);
        Ok(Self { register, garbage: Garbage::new() })
    }

    /// Reads the value, and links to it.
    #[inline]
    #[must_use]
    #[doc(alias = "LL")]
    pub fn load_linked(&self) -> Link<'_, T> {
        let guard = Guard::new(&self.garbage);
        let link = self.register.load_linked(&guard);
        Link { owner: self, value: NoAbort::new(link.value().get()), version: link.version() }
    }
}

/// The result of [`LlSc::load_linked`]: the value, and the right to one store.
pub struct Link<'a, T: Value> {
    owner: &'a LlSc<T>,
    value: NoAbort<T>,
    version: u64,
}

impl<T: Value> Link<'_, T> {
    /// The value that was read.
    #[inline]
    #[must_use]
    pub fn value(&self) -> &T {
        &self.value
    }

    /// Writes `value` unless a store has succeeded since the link was made, and says whether it did.
    #[inline]
    #[doc(alias = "SC")]
    pub fn store_conditional(self, value: T) -> bool {
        let guard = Guard::new(&self.owner.garbage);
        self.owner.register.relink(&self.value, self.version).store_conditional(value, &guard)
    }
}

impl<T: Value> fmt::Debug for LlSc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LlSc").finish_non_exhaustive()
    }
}

impl<T: Value + fmt::Debug> fmt::Debug for Link<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Link").field("value", self.value()).finish_non_exhaustive()
    }
}
