//! Every kind of value goes through a register unharmed.

use std::sync::Arc;
use std::sync::atomic::{self, Ordering::SeqCst};

use prims::register::Register;
use prims::{Garbage, Guard, Inline, NoUninit};

/// All integers share the 64-bit instructions, so each width and sign is held against std's own.
macro_rules! agree_with_std {
    ($($name:ident: $int:ty, $atomic:ident;)*) => {$(
        #[test]
        fn $name() {
            let edges: [$int; 6] = [<$int>::MIN, <$int>::MAX, <$int>::MAX / 2 + 1, 0, 1, !0];
            for (start, operand) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
                agree_with_std!(@each $atomic, start, operand,
                    swap fetch_add fetch_sub fetch_and fetch_or fetch_xor fetch_max fetch_min);
            }
        }
    )*};
    (@each $atomic:ident, $start:ident, $operand:ident, $($method:ident)*) => {$(
        let (ours, theirs) = (Register::new($start), atomic::$atomic::new($start));
        assert_eq!(ours.$method($operand), theirs.$method($operand, SeqCst));
        // An exchange compares all 64 bits, so it also shows that the unused ones stayed clear.
        let result = theirs.into_inner();
        assert_eq!(ours.compare_exchange(result, 0), Ok(result), stringify!($method));
    )*};
}

agree_with_std! {
    u8_is_as_std: u8, AtomicU8;
    u16_is_as_std: u16, AtomicU16;
    u32_is_as_std: u32, AtomicU32;
    u64_is_as_std: u64, AtomicU64;
    usize_is_as_std: usize, AtomicUsize;
    i8_is_as_std: i8, AtomicI8;
    i16_is_as_std: i16, AtomicI16;
    i32_is_as_std: i32, AtomicI32;
    i64_is_as_std: i64, AtomicI64;
    isize_is_as_std: isize, AtomicIsize;
}

#[test]
fn floats_are_compared_by_their_bits() {
    let odd_nan = f32::from_bits(f32::NAN.to_bits() | 1);
    let cell = Register::new(odd_nan);
    assert_eq!(cell.compare_exchange(f32::NAN, 1.0).map_err(f32::to_bits), Err(odd_nan.to_bits()));
    assert!(cell.compare_exchange(odd_nan, -0.0).is_ok());
    assert!(cell.compare_exchange(0.0, 1.0).is_err_and(f32::is_sign_negative));
}

#[test]
fn inline_values_of_any_size_and_alignment_come_back() {
    #[derive(Clone, Copy, Debug, PartialEq, NoUninit)]
    #[repr(u8)]
    enum Health {
        Up = 1,
        Down = 200,
    }

    fn round_trip<T: NoUninit + Send + Sync + PartialEq + std::fmt::Debug>(first: T, second: T) {
        let cell = Register::new(Inline(first));
        assert_eq!(cell.compare_exchange(Inline(first), Inline(second)), Ok(Inline(first)));
        assert_eq!(cell.load(), Inline(second));
    }
    round_trip((), ());
    round_trip(Health::Up, Health::Down);
    round_trip('a', '\u{10ffff}');
    round_trip([1_u8, 2, 3], [255; 3]);
    round_trip([u32::MAX, 0], [0, u32::MAX]);
}

#[test]
fn arcs_are_compared_by_identity() {
    let _alone = testkit::exclusive();
    let (first, twin) = (Arc::new(()), Arc::new(()));
    let (cell, garbage) = (Register::new(Arc::clone(&first)), Garbage::new());
    let guard = &Guard::new(&garbage);
    let found = cell.compare_exchange_under(Arc::clone(&twin), Arc::new(()), guard).unwrap_err();
    let found = found.into_found();
    assert!(Arc::ptr_eq(&found, &first));
    assert!(cell.compare_exchange_under(found, Arc::clone(&twin), guard).is_ok());
    assert!(Arc::ptr_eq(&cell.load(), &twin));
}
