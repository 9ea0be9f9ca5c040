//! `Fold`, as the verification kit sees it.
//!
//! A model has only a few cells, and they would all be children of the root. So they are set among
//! blank ones, in a tree with the fan-out that ships.

use f_snapshot::{Fold, Inline, Value, combine};
use rand::RngExt;
use testkit::{Op, Reads, Ret, Rng, Role, Shape, Subject, Tracked, Values, Writes, handle, object};

/// An associative function of the kit's cells.
pub trait Measure: 'static {
    type Value: Value + Copy;
    const NAME: &'static str;
    /// What changes nothing when it is combined.
    const BLANK: Self::Value;

    fn value(cell: usize, number: u64) -> Self::Value;
    fn combine(first: Self::Value, second: Self::Value) -> Self::Value;
    fn answer(fold: Self::Value) -> u64;

    /// Runs a load, a `store_max` or a `store_min`. The specification can follow those only if a
    /// cell holds the kit's number as it is.
    fn other(_: &Fold<Self::Value>, _: Layout, op: &Op) -> Ret {
        panic!("{op:?} is not for a {}", Self::NAME)
    }
}

/// A watermark: the minimum of the kit's own numbers.
pub struct Lowest;

impl Measure for Lowest {
    type Value = u64;
    const NAME: &'static str = "min";
    const BLANK: u64 = u64::MAX;

    fn value(_: usize, number: u64) -> u64 {
        number
    }

    fn combine(first: u64, second: u64) -> u64 {
        combine::Min(first, second)
    }

    fn answer(fold: u64) -> u64 {
        fold
    }

    fn other(fold: &Fold<u64>, layout: Layout, op: &Op) -> Ret {
        match *op {
            Op::Load(cell) => return Ret::Value(fold.load(layout.index(cell))),
            Op::WriteMax(cell, number) => fold.store_max(layout.index(cell), number),
            Op::WriteMin(cell, number) => fold.store_min(layout.index(cell), number),
            _ => panic!("{op:?} is not for a fold"),
        }
        Ret::Done
    }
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

/// The documented most steps of a store or a load, for `len` cells.
pub fn store_bound(len: usize) -> u64 {
    22 * u64::from((len.max(2) - 1).ilog(8) + 1)
}

pub fn subject<M: Measure>(layout: Layout) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Fold => 1,
        _ => store_bound(layout.index(shape.cells)),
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
                Op::Fold => Ret::Value(M::answer(fold.scan())),
                _ => M::other(&fold, layout, op),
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

/// A minimum whose random programs have every operation.
pub fn watermark(layout: Layout) -> Subject {
    /// The values are so few that a call often changes nothing. A scan after it shows at once if it
    /// returned before the root had what it found.
    fn workload(rng: &mut Rng, shape: Shape, role: Role) -> Vec<Op> {
        let (cell, number) = (rng.random_range(0..shape.cells), rng.random_range(0..6));
        let op = match (role, rng.random_range(0..6)) {
            (Role::Scanner(_), _) | (_, 0) => Op::Load(cell),
            (_, 1) => Op::Store(cell, number),
            (_, 2) => Op::WriteMin(cell, number),
            _ => Op::WriteMax(cell, number),
        };
        if rng.random() { vec![op, Op::Fold] } else { vec![op] }
    }

    Subject { workload: Some(workload), ..subject::<Lowest>(layout) }
}
