//! Lets a type keep values of its own kind in an array.
#![expect(unsafe_code, reason = "asserts what its constructor has checked")]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Holds something that was `Send` and `Sync` when it was put in, and is both without a second look.
///
/// For `struct Node(CSnap<Arc<Node>>)` the compiler must show that `Node` is `Send`. It accepts a
/// circle through fields, but not one through an associated type such as an engine or a spare, whose
/// bounds ask the same again. So a public type keeps all such fields in a struct inside one of these.
///
/// It is invariant, or its contents could be replaced by those of a supertype that was not checked.
#[repr(transparent)]
pub struct SendSync<S>(S, PhantomData<fn(S) -> S>);

// SAFETY: `new` is the only way to make one, and it requires this of `S`.
unsafe impl<S> Send for SendSync<S> {}

// SAFETY: likewise.
unsafe impl<S> Sync for SendSync<S> {}

impl<S: Send + Sync> SendSync<S> {
    /// Wraps `contents`.
    #[inline]
    pub fn new(contents: S) -> Self {
        Self(contents, PhantomData)
    }
}

impl<S> Deref for SendSync<S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        &self.0
    }
}

impl<S> DerefMut for SendSync<S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        &mut self.0
    }
}
