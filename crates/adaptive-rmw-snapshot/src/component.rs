//! What a cell can be: a value, or an object of the user's.

use prims::Value;
use prims::register::Register;

/// A concurrent object of your own, to serve as a cell.
///
/// Wrap each in [`Custom`] to make the [`Snapshot`](crate::Snapshot), and run its operations
/// through [`invoke`](crate::Snapshot::invoke). A scanner observes what [`read`](Self::read) would
/// have returned at its click.
///
/// Snapshots are consistent if the object's operations, `read` included, each take effect at one
/// moment during the call, and if the object changes only inside `invoke`. They are wait-free if
/// those operations are. Breaking these rules gives wrong answers or delays, and never undefined
/// behaviour.
///
/// ```
/// use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
///
/// use adaptive_rmw_snapshot::{Component, Custom, Inline, Snapshot};
///
/// /// Counts hits and misses in the halves of one word.
/// #[derive(Default)]
/// struct Lookups(AtomicU64);
///
/// impl Lookups {
///     fn count(&self, hit: bool) {
///         self.0.fetch_add(if hit { 1 << 32 } else { 1 }, SeqCst);
///     }
/// }
///
/// impl Component for Lookups {
///     type State = Inline<[u32; 2]>;
///
///     fn read(&self) -> Self::State {
///         let both = self.0.load(SeqCst);
///         Inline([(both >> 32) as u32, both as u32])
///     }
/// }
///
/// let shards = Snapshot::new((0..16).map(|_| Custom(Lookups::default())), 1)?;
/// shards.invoke(3, |shard| shard.count(true));
/// let mut scanner = shards.scanner()?;
/// shards.invoke(3, |shard| shard.count(false));
/// assert_eq!(*scanner.observe(3), [1, 0]);
/// # Ok::<(), adaptive_rmw_snapshot::Error>(())
/// ```
pub trait Component: Send + Sync + 'static {
    /// What a scanner sees of the object. Use an `Arc` for more than 8 bytes.
    type State: Value;

    /// The current state. It must not change the object.
    ///
    /// The constructor calls it, and so may any `invoke` or `observe` of this cell, on any thread.
    /// A panic in it unwinds that call and harms no other. With the default algorithm, an `invoke`
    /// has not run its operation by then. With the paper's it has, and the change stays, as
    /// [`invoke`](crate::Snapshot::invoke) describes.
    ///
    /// It may run while its thread is [pinned](crate::reclaim#pinning), because the algorithm calls
    /// it between reading a record and replacing that record. So it should not block: no replaced
    /// value of any object is dropped meanwhile.
    fn read(&self) -> Self::State;
}

#[doc(hidden)]
impl<T: Value> Component for Register<T> {
    type State = T;

    #[inline]
    fn read(&self) -> T {
        self.load()
    }
}

/// Wraps a [`Component`], so that it can be a cell.
///
#[doc = include_str!("mixed.md")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Custom<C>(pub C);

/// What a [`Snapshot`](crate::Snapshot) can be made of: any [`Value`], or a [`Custom`] object. The
/// trait is sealed.
#[diagnostic::on_unimplemented(
    message = "a cell cannot hold `{Self}`",
    label = "neither a `Value` nor a `Custom` object",
    note = "for a plain type of up to 8 bytes, derive `NoUninit` and wrap it in `Inline`",
    note = "for anything else, wrap it in an `Arc`; for text or a trait object, use `Arc<String>` or `Arc<Box<dyn Trait>>`",
    note = "for a concurrent object of your own, implement `Component` and wrap it in `Custom`"
)]
pub trait Content: sealed::Sealed + 'static {
    /// What a scanner observes: the value itself, or the object's [`Component::State`].
    type State: Value;

    /// The object that operations act on (the paper's `O[i]`).
    #[doc(hidden)]
    type Live: Component<State = Self::State>;

    #[doc(hidden)]
    fn into_live(self) -> Self::Live;
}

mod sealed {
    pub trait Sealed {}
}

impl<T: Value> sealed::Sealed for T {}

impl<T: Value> Content for T {
    type State = T;
    type Live = Register<T>;

    fn into_live(self) -> Register<T> {
        Register::new(self)
    }
}

impl<C: Component> sealed::Sealed for Custom<C> {}

impl<C: Component> Content for Custom<C> {
    type State = C::State;
    type Live = C;

    fn into_live(self) -> C {
        self.0
    }
}
