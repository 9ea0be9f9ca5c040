//! What several crates' parts have in common.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub fn handle<T: Debug + Send + Sync + 'static>(handle: &T) {
    assert!(!format!("{handle:?}").is_empty());
}

pub fn unwind_safe<T: UnwindSafe + RefUnwindSafe + Unpin>(_: &T) {}

pub fn marker<A: Copy + Debug + Default + Eq + Send + Sync + UnwindSafe + 'static>(marker: A) -> A {
    assert_eq!(marker, A::default());
    marker
}

/// Runs every cell operation on cell 0 of `$cells`, which holds a `T: Integer` of 1.
macro_rules! cell_operations {
    ($cells:expr, $t:ty) => {{
        let n = <$t>::from;
        let () = $cells.store(0, n(6));
        assert_eq!($cells.load(0), n(6));
        assert_eq!($cells.swap(0, n(7)), n(6));
        assert_eq!($cells.compare_exchange(0, n(1), n(2)), Err(n(7)));
        assert_eq!($cells.compare_exchange(0, n(7), n(8)), Ok(n(7)));
        assert_eq!($cells.fetch_add(0, n(5)), n(8));
        assert_eq!($cells.fetch_sub(0, n(1)), n(13));
        assert_eq!($cells.fetch_and(0, n(5)), n(12));
        assert_eq!($cells.fetch_or(0, n(3)), n(4));
        assert_eq!($cells.fetch_xor(0, n(1)), n(7));
        assert_eq!($cells.fetch_max(0, n(9)), n(6));
        assert_eq!($cells.fetch_min(0, n(2)), n(9));
    }};
}

pub(crate) use cell_operations;
