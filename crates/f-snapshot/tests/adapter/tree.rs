//! `Fold`, as the verification kit sees it.
//!
//! A model has only a few cells, and they would all be children of the root. So they are set among
//! blank ones, in a tree with the fan-out that ships.

use f_snapshot::{Fold, Inline, Value, combine};
use testkit::{Op, Reads, Ret, Shape, Subject, Tracked, Values, Writes, handle, object};

/// An associative function of the kit's cells.
pub trait Measure: 'static {
    type Value: Value + Copy;
    const NAME: &'static str;
    /// What changes nothing when it is combined.
    const BLANK: Self::Value;

    fn value(cell: usize, number: u64) -> Self::Value;
    fn combine(first: Self::Value, second: Self::Value) -> Self::Value;
    fn answer(fold: Self::Value) -> u64;
}

/// A maximum of so few values that a store often changes nothing.
pub struct Highest;

impl Measure for Highest {
    type Value = u64;
    const NAME: &'static str = "max";
    const BLANK: u64 = 0;

    /// The kit's first two cells start at 0.
    fn value(_: usize, number: u64) -> u64 {
        number % 5
    }

    fn combine(first: u64, second: u64) -> u64 {
        combine::Max(first, second)
    }

    fn answer(fold: u64) -> u64 {
        fold
    }
}

/// A sum in which each pair of cells has a hexadecimal digit for its difference. So it tells whether
/// they are in step.
pub struct Balance;

impl Measure for Balance {
    type Value = u64;
    const NAME: &'static str = "sum";
    const BLANK: u64 = 0;

    fn value(cell: usize, number: u64) -> u64 {
        [number, number.wrapping_neg()][cell % 2] << (cell / 2 % 16 * 4)
    }

    fn combine(first: u64, second: u64) -> u64 {
        combine::Sum(first, second)
    }

    fn answer(fold: u64) -> u64 {
        fold << 1 | u64::from(fold & !0x1111_1111_1111_1111 == 0)
    }
}

/// The composition of maps x ↦ ax + b, which does not commute.
pub struct Composed;

impl Measure for Composed {
    type Value = Inline<[u32; 2]>;
    const NAME: &'static str = "composition";
    const BLANK: Self::Value = Inline([1, 0]);

    fn value(_: usize, number: u64) -> Self::Value {
        Inline([3, (number % 65_521).try_into().unwrap()])
    }

    fn combine(Inline([a, b]): Self::Value, Inline([c, d]): Self::Value) -> Self::Value {
        Inline([a.wrapping_mul(c), b.wrapping_mul(c).wrapping_add(d)])
    }

    fn answer(Inline([a, b]): Self::Value) -> u64 {
        u64::from(a) << 32 | u64::from(b)
    }
}

/// Where the kit's cells are in the `Fold`.
#[derive(Clone, Copy)]
pub struct Layout {
    name: &'static str,
    first: usize,
    stride: usize,
}

impl Layout {
    /// Up to eight are the only children of the root.
    #[allow(dead_code, reason = "only the models use it")]
    pub const FLAT: Self = Self { name: "flat", first: 0, stride: 1 };
    /// Up to eight are the only children of one node, below the root.
    pub const SIBLINGS: Self = Self { name: "siblings", first: 8, stride: 1 };
    /// The first two are the ends of a full family, and the next are each in another.
    pub const SPREAD: Self = Self { name: "spread", first: 0, stride: 7 };
    /// The first has another parent than the rest, but the same grandparent, below the root.
    pub const COUSINS: Self = Self { name: "cousins", first: 71, stride: 1 };

    fn index(self, cell: usize) -> usize {
        cell.saturating_mul(self.stride).saturating_add(self.first)
    }
}

/// The documented most steps of a store, for `len` cells.
pub fn store_bound(len: usize) -> u64 {
    22 * u64::from((len.max(2) - 1).ilog(8) + 1)
}

pub fn subject<M: Measure>(layout: Layout) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Store(..) => store_bound(layout.index(shape.cells)),
        _ => 1,
    };
    let build = move |shape: Shape, values: Values| {
        let mut cells = shape.initial().enumerate().peekable();
        let initial = (0..layout.index(shape.cells)).map(|index| {
            let cell = cells.next_if(|&(cell, _)| layout.index(cell) == index);
            cell.map_or(M::BLANK, |(cell, number)| M::value(cell, number))
        });
        // The closure counts among the values, and its calls among those that may panic.
        let owned: Tracked = values.make(0);
        let fold = Fold::new(initial, move |first, second| {
            let _ = &owned;
            values.burn_fuse();
            M::combine(first, second)
        })?;
        Ok(object(move |_| {
            let fold = fold.clone();
            Ok(handle(move |op| match *op {
                Op::Store(cell, number) => {
                    fold.store(layout.index(cell), M::value(cell, number));
                    Ret::Done
                }
                _ => Ret::Value(M::answer(fold.scan())),
            }))
        }))
    };
    let function = |cells: &[u64]| {
        let values = cells.iter().enumerate().map(|(cell, &number)| M::value(cell, number));
        M::answer(values.fold(M::BLANK, M::combine))
    };
    let name = format!("Fold<{}, {}>", M::NAME, layout.name);
    Subject {
        limits_writers: false,
        limits_scanners: false,
        wide_cas: true,
        flat_when_stalled: true,
        paths: vec!["left early", "same but unsettled", "overtaken", "helped"],
        effort: 50,
        function: Some(function),
        ..Subject::new(name, Writes::Store, Reads::Folded, bound, build)
    }
}
