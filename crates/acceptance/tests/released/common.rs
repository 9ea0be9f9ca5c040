//! What several crates' parts have in common.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind};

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

// Since the second release.

pub fn auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}

/// For what is not unwind safe.
pub fn movable<T: Send + Sync + Unpin>(_: &T) {}

/// Plain data, with every auto trait.
pub fn plain<T: Copy + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(value: T) {
    assert!(!format!("{value:?}").is_empty());
}

pub fn panics<R>(call: impl FnOnce() -> R) -> bool {
    catch_unwind(AssertUnwindSafe(call)).is_err()
}

/// Pins how each function takes `self` and its arguments, and what it returns.
macro_rules! signatures {
    ($($function:expr => $pointer:ty;)*) => {$(
        let _: $pointer = $function;
    )*};
}

pub(crate) use signatures;

/// Runs `update`, floats, `bool`s and optional `Arc`s, each under the least bound that allows it.
/// `$new` makes a `$cells` whose one cell holds `$value`.
macro_rules! later_operations {
    ($bound:ident, $cells:ty, |$value:ident, $algorithm:ident| $new:expr, $($marker:expr),*) => {{
        fn new<T: Value, A: $bound>($value: T, $algorithm: A) -> Result<Box<$cells>, Error> {
            Ok(Box::new($new))
        }

        fn updates<T: Value, A: $bound>([old, next]: [T; 2], marker: A) -> Result<[T; 4], Error> {
            let (cells, mut calls) = (&mut new(old.clone(), marker)?, 0);
            let first: T = cells.update(0, |_: T| {
                calls += 1;
                next.clone()
            });
            let declined: Result<T, T> = cells.try_update(0, |_: T| {
                calls += 1;
                None
            });
            let (Err(second), Ok(third)) = (declined, cells.try_update(0, |_| Some(old.clone())))
            else {
                panic!("`try_update` did not do as its closure said");
            };
            assert_eq!(calls, 2);
            Ok([first, second, third, cells.load(0)])
        }

        fn numbers<T: Number, A: $bound>([a, b, c]: [T; 3], marker: A) -> Result<[T; 3], Error> {
            let cells = &mut new(a, marker)?;
            Ok([cells.fetch_add(0, b), cells.fetch_sub(0, c), cells.load(0)])
        }

        fn bits<T: Bits, A: $bound>([a, b]: [T; 2], marker: A) -> Result<[T; 4], Error> {
            let cells = &mut new(a, marker)?;
            Ok([cells.fetch_and(0, b), cells.fetch_or(0, a), cells.fetch_xor(0, a), cells.load(0)])
        }

        $(
            assert_eq!(updates([1, 2], $marker)?, [1, 2, 2, 1]);
            assert_eq!(numbers([1.0_f64, 0.5, 2.0], $marker)?[..], [1.0, 1.5, -0.5]);
            assert_eq!(numbers([1.0_f32, 0.5, 2.0], $marker)?[..], [1.0, 1.5, -0.5]);
            assert_eq!(numbers([255_u8, 2, 3], $marker)?, [255, 1, 254]);
            assert_eq!(bits([true, false], $marker)?, [true, false, true, false]);

            let some = || Some(Arc::new("a"));
            assert_eq!(updates([None, some()], $marker)?, [None, some(), some(), None]);
            let (cells, held) = (&mut new(None, $marker)?, some());
            assert_eq!(cells.compare_exchange(0, None, held.clone()), Ok(None));
            // Identity is compared.
            assert_eq!(cells.compare_exchange(0, some(), None), Err(some()));
            assert_eq!(cells.swap(0, None), held);
            unwind_safe(&**cells);
        )*
    }};
}

pub(crate) use later_operations;
