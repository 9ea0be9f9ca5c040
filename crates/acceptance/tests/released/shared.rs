//! `prims`, and what each crate re-exports of it.

use std::collections::HashSet;
use std::sync::Arc;

use ::prims::{Bits, Error, Inline, Integer, NoUninit, Number, Value};

use crate::common::{handle, unwind_safe};

#[derive(Clone, Copy, NoUninit)]
#[bytemuck(crate = "::prims::bytemuck")]
#[repr(C)]
struct Span(u32, u32);

fn value<T: Value>(value: &T) -> impl Clone + Send + Sync + 'static {
    value.clone()
}

fn integer<T: Integer + Default>() -> [T; 2] {
    let zero = T::default();
    value(&zero);
    [zero, zero]
}

#[test]
fn values() {
    let _ = (integer::<u8>(), integer::<u16>(), integer::<u32>(), integer::<u64>());
    let _ = (integer::<i8>(), integer::<i16>(), integer::<i32>(), integer::<i64>());
    assert_eq!((integer::<usize>(), integer::<isize>()), ([0; 2], [0; 2]));
    let _ = (value(&true), value(&0_f32), value(&0_f64), value(&Inline(Span(1, 2))));
    value(&Arc::new(String::new()));
}

#[test]
fn inline() {
    let mut small = Inline::from(1_u8);
    *small += 1;
    let copy = small;
    assert!(Inline::default() < small && small.max(copy).0 == *copy);
    assert_eq!(format!("{:?}", HashSet::from([small, copy])), "{Inline(2)}");
    assert_eq!(::prims::bytemuck::bytes_of(&small), [2]);
    // Its traits ask no more of `T` than the same.
    assert_eq!(Inline(String::from("a")).clone().len(), 1);
}

#[test]
fn errors() {
    let all = [
        Error::NoFreeHandle { role: "writer", limit: 1_usize },
        Error::CellClaimed { index: 1_usize },
        Error::NoSuchCell { index: 1_usize, len: 1_usize },
        Error::TooSmall { what: "it", given: 0_usize, limit: 1_usize },
        Error::TooLarge { what: "it", given: 2_usize, limit: 1_usize },
        Error::IncrementTooLarge { given: 2_u64, limit: 1_u64 },
        Error::OutOfMemory { bytes: 1_usize },
        Error::NoWideCas,
    ];
    for error in all {
        handle(&error);
        unwind_safe(&error);
        let boxed: Box<dyn std::error::Error + Send + Sync> = error.clone().into();
        assert!(!boxed.to_string().is_empty() && boxed.downcast_ref() == Some(&error));
    }
}

/// Each module has the crate's re-exports, and the derive under the crate's name.
macro_rules! re_exports {
    ($($name:ident $path:literal),*) => {$(
        mod $name {
            use ::$name::{Inline, NoUninit, Value};

            #[derive(Clone, Copy, NoUninit)]
            #[bytemuck(crate = $path)]
            #[repr(C)]
            struct Byte(u8);

            #[test]
            fn re_exports() {
                fn same(value: impl Value) -> impl prims::Value {
                    value
                }
                same(Inline(Byte(1)));
                let reclaim: fn() = ::$name::reclaim;
                reclaim();
                assert_eq!(::$name::Error::NoWideCas, prims::Error::NoWideCas);
            }
        }
    )*};
}

re_exports! {
    prims "prims::bytemuck",
    single_scanner "single_scanner::bytemuck",
    partial_snapshot "partial_snapshot::bytemuck",
    adaptive_rmw_snapshot "adaptive_rmw_snapshot::bytemuck",
    f_snapshot "f_snapshot::bytemuck"
}

// Since the second release.

/// What each trait implies, under the name that each crate gives it.
#[test]
fn numbers_and_bits() {
    fn number<T: Number>(number: T) -> [impl ::f_snapshot::Number; 2] {
        value(&number);
        [number, number]
    }
    fn bits<T: Bits>(bits: T) -> [impl ::single_scanner::Bits; 2] {
        value(&bits);
        [bits, bits]
    }
    fn both<T: Integer>(
        integer: T,
    ) -> impl ::single_scanner::Number + ::adaptive_rmw_snapshot::Number + ::adaptive_rmw_snapshot::Bits
    {
        integer
    }
    let _ = (number(0_f32), number(0_f64), number(both(0_u8)), bits(true), bits(both(0_i64)));
    value(&Some(Arc::new(String::new())));
}
