//! LL/SC registers, as the verification kit sees them.
#![expect(unsafe_code, reason = "a handle keeps its links from one call to the next")]

use std::sync::Arc;

use prims::blocks::{Link, LlSc};
use prims::{Value, limits};
use rand::RngExt;
use testkit::{Op, Reads, Ret, Rng, Role, Sample, Shape, Subject, Values, Writes, handle, object};

/// One thread's links, and what they borrow. The fields drop in order.
struct Links<T: Value> {
    held: Vec<Option<Link<'static, T>>>,
    registers: Arc<[LlSc<T>]>,
}

impl<T: Sample + Value> Links<T> {
    fn run(&mut self, op: &Op, values: &Values) -> Ret {
        match *op {
            Op::LoadLinked(index) => {
                let link = self.registers[index].load_linked();
                // SAFETY: the registers are on the heap, and outlive the link.
                let link = unsafe { std::mem::transmute::<Link<'_, T>, Link<'static, T>>(link) };
                Ret::Value(self.held[index].insert(link).value().number())
            }
            Op::StoreConditional(index, value) => {
                let link = self.held[index].take().expect("an SC follows an LL");
                Ret::Stored(link.store_conditional(values.make(value)))
            }
            _ => unreachable!("{op:?} is not in the workload"),
        }
    }
}

/// One or two links at once. There are only two values, so registers keep going from A to B to A.
fn workload(rng: &mut Rng, shape: Shape, _: Role) -> Vec<Op> {
    let mut cells = vec![rng.random_range(0..shape.cells), rng.random_range(0..shape.cells)];
    cells.dedup();
    let stores = cells.iter().map(|&cell| Op::StoreConditional(cell, rng.random_range(0..2)));
    cells.iter().map(|&cell| Op::LoadLinked(cell)).chain(stores).collect()
}

/// The specification has an SC succeed exactly when its link is unbroken, so a spurious failure is
/// as wrong as a missed ABA. Every register starts two stores below the wrap of its tag.
pub fn llsc<T: Sample + Value>() -> Subject {
    let build = |shape: Shape, values: Values| {
        let initial = limits::collect_cells(values.initial::<T>(shape), limits::MAX_CELLS)?;
        let registers: Arc<[_]> = initial.into_iter().map(LlSc::new).collect::<Result<_, _>>()?;
        Ok(object(move |_| {
            let held = registers.iter().map(|_| None).collect();
            let (mut links, values) =
                (Links { held, registers: registers.clone() }, values.clone());
            Ok(handle(move |op| links.run(op, &values)))
        }))
    };
    let name = format!("LlSc<{}>", T::NAME);
    Subject {
        workload: Some(workload),
        wide_cas: true,
        ..Subject::new(name, Writes::Store, Reads::Whole, |_, _| 1, build)
    }
}
