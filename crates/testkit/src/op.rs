//! Operations and their results, with every value as a `u64`.

/// One call on a handle. The first field of a cell operation is the cell's index.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is the method of the same name")]
pub enum Op {
    Store(usize, u64),
    Load(usize),
    Peek(usize),
    Swap(usize, u64),
    CompareExchange(usize, u64, u64),
    FetchAdd(usize, u64),
    FetchSub(usize, u64),
    FetchAnd(usize, u64),
    FetchOr(usize, u64),
    FetchXor(usize, u64),
    FetchMax(usize, u64),
    FetchMin(usize, u64),
    /// A max register's write, which returns nothing.
    WriteMax(usize, u64),
    /// The same for a minimum.
    WriteMin(usize, u64),
    LoadLinked(usize),
    StoreConditional(usize, u64),
    /// These operations at one moment. It returns nothing.
    Batch(Vec<Op>),
    /// Reads all cells.
    Scan,
    /// Reads these cells.
    ScanOf(Vec<usize>),
    /// Reads [`fold`](crate::fold) of all cells, or the subject's own function.
    Fold,
    Click,
    Observe(usize),
    /// Drops the handle and takes another. The kit does this itself; adapters never see it.
    Reopen,
    /// An operation that only the subject's own judge understands.
    Other(&'static str, u64),
}

/// What a call returned.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ret {
    /// Nothing.
    Done,
    /// One value.
    Value(u64),
    /// The result of a `compare_exchange`.
    Exchanged(Result<u64, u64>),
    /// Whether an SC succeeded.
    Stored(bool),
    /// The result of a scan.
    View(Vec<u64>),
}

/// Runs a cell operation on anything that has them all, and evaluates to its [`Ret`].
///
/// `cell_op!(target, op, values, as Type<u64>)` takes a `&mut` to the target. Arithmetic exists
/// only for integers, so a generic adapter also names the target's type for `u64` cells.
#[macro_export]
macro_rules! cell_op {
    ($target:expr, $op:expr, $values:expr, as $integers:ty) => {{
        use $crate::{Op, Ret, Sample};
        let (target, values) = ($target, &$values);
        match *$op {
            Op::Store(index, value) => {
                target.store(index, values.make(value));
                Ret::Done
            }
            Op::Load(index) => Ret::Value(target.load(index).number()),
            Op::Swap(index, value) => Ret::Value(target.swap(index, values.make(value)).number()),
            Op::CompareExchange(index, current, new) => {
                let found = target.compare_exchange(index, values.make(current), values.make(new));
                Ret::Exchanged(found.map(|old| old.number()).map_err(|old| old.number()))
            }
            ref arithmetic => {
                let target: &mut dyn ::std::any::Any = target;
                let target = target.downcast_mut::<$integers>().expect("arithmetic needs u64");
                Ret::Value(match *arithmetic {
                    Op::FetchAdd(index, value) => target.fetch_add(index, value),
                    Op::FetchSub(index, value) => target.fetch_sub(index, value),
                    Op::FetchAnd(index, value) => target.fetch_and(index, value),
                    Op::FetchOr(index, value) => target.fetch_or(index, value),
                    Op::FetchXor(index, value) => target.fetch_xor(index, value),
                    Op::FetchMax(index, value) => target.fetch_max(index, value),
                    Op::FetchMin(index, value) => target.fetch_min(index, value),
                    _ => panic!("{arithmetic:?} is no cell operation"),
                })
            }
        }
    }};
}

impl Ret {
    /// The result of a scan that saw these values.
    pub fn view<'a, T: crate::Sample>(values: impl IntoIterator<Item = &'a T>) -> Self {
        Self::View(values.into_iter().map(T::number).collect())
    }
}
