//! Running users' destructors from inside operations that have nothing to do with them.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::panic::{self, AssertUnwindSafe};

/// Drops `value`, and stops a panic from going further. The panic hook has reported it by then.
#[inline]
pub fn drop_quietly<T>(value: T) {
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| drop(value))) {
        // The payload's own destructor may panic too.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}

/// Drops one of many values. The first panic among them unwinds, and a second would abort.
#[inline]
pub(crate) fn drop_in_turn<T>(value: T) {
    if mem::needs_drop::<T>() && std::thread::panicking() {
        drop_quietly(value);
    }
}

/// A list that drops each item quietly. A `Vec` would abort at the second that panics.
///
/// Any record that is retired with several of a user's values keeps them in one of these.
#[derive(Debug, Hash)]
pub struct List<T>(Vec<T>);

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        if mem::needs_drop::<T>() {
            self.0.drain(..).for_each(drop_quietly);
        }
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

/// What has come due while this thread was in [`drop_late`], or `None` outside it.
type Waiting = RefCell<Option<Vec<Box<dyn Send>>>>;

thread_local! {
    /// It has no destructor, so that it works inside those of other thread-locals.
    static WAITING: ManuallyDrop<Waiting> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Drops a value whose time has come.
///
/// Its destructor may use a snapshot, which makes the reclaimer drop more, and so on through the
/// whole backlog. Those wait their turn here, or the stack would overflow.
pub(crate) fn drop_late(value: impl Send + 'static) {
    WAITING.with(|waiting| {
        if let Some(queue) = waiting.borrow_mut().as_mut() {
            queue.push(Box::new(value));
            return;
        }
        waiting.replace(Some(Vec::new()));
        drop_quietly(value);
        let next = || waiting.borrow_mut().as_mut().and_then(Vec::pop);
        std::iter::from_fn(next).for_each(drop_quietly);
        waiting.take();
    });
}
