//! The max registers and max arrays, as subjects with one cell or two.
//!
//! The unbounded ones take only values near their current one, which a program drawn in advance
//! cannot know. So their writers *raise*: `Op::Other(side, by)` writes `by` more than the handle
//! last read or wrote, and returns what it wrote. The judge turns that into a plain `WriteMax`.

use std::sync::Arc;

use maxarray_snapshot::Error;
use maxarray_snapshot::max_array::{BoundedMaxArray, MaxArray, Pair, Side};
use prims::blocks::{BoundedMaxRegister, Cursor, Segments, UnboundedMaxRegister, WordMaxRegister};
use prims::{Garbage, Guard};
use rand::RngExt;
use testkit::{
    History, Object, Op, Reads, Ret, Rng, Role, Shape, Spec, Subject, Writes, handle, object,
};

use super::bounds;

/// The bounded blocks hold values of this many bits.
pub const BITS: u32 = 3;

/// The largest increment of the unbounded blocks.
pub const INCREMENT: u8 = 2;

const SIDES: [Side; 2] = [Side::Left, Side::Right];

pub const fn raise(side: Side, by: u64) -> Op {
    Op::Other(if matches!(side, Side::Left) { "left" } else { "right" }, by)
}

/// The cell and the value of a write, by a handle that knows the cells to be at least `known`.
fn target(op: &Op, known: &mut [u64]) -> (usize, u64) {
    let (cell, value) = match *op {
        Op::WriteMax(cell, value) => (cell, value),
        Op::Other(side, by) => {
            let cell = usize::from(side == "right");
            (cell, known[cell] + by)
        }
        _ => panic!("{op:?} is no write"),
    };
    known[cell] = known[cell].max(value);
    (cell, value)
}

/// A handle on `CELLS` cells, from the state that it needs and its two operations.
fn open<const CELLS: usize, S: Send + 'static>(
    mut state: S,
    read: impl Fn(&mut S) -> [u64; CELLS] + Send + 'static,
    write: impl Fn(&mut S, usize, u64) + Send + 'static,
) -> testkit::Handle {
    let mut known = [0; CELLS];
    handle(move |op| {
        if *op == Op::Scan {
            known = read(&mut state);
            return Ret::View(known.to_vec());
        }
        let (cell, value) = target(op, &mut known);
        write(&mut state, cell, value);
        Ret::Value(value)
    })
}

fn judge<const CELLS: usize>(history: &History) -> Result<(), String> {
    let mut history = History { start: Spec::new(vec![0; CELLS], []), ..history.clone() };
    for event in &mut history.events {
        if let Ret::Value(value) = event.ret {
            event.op = Op::WriteMax(target(&event.op, &mut [0; CELLS]).0, value);
            event.ret = Ret::Done;
        }
    }
    history.linearize()
}

fn any_value<const CELLS: usize>(rng: &mut Rng, _: Shape, role: Role) -> Vec<Op> {
    // Low values are likelier, so that a run does not reach the top at once.
    let below = rng.random_range(1..=1 << BITS);
    match role {
        Role::Writer(_) => {
            vec![Op::WriteMax(rng.random_range(0..CELLS), rng.random_range(0..below))]
        }
        Role::Scanner(_) => vec![Op::Scan],
    }
}

fn increments<const CELLS: usize>(rng: &mut Rng, _: Shape, role: Role) -> Vec<Op> {
    let write = raise(SIDES[rng.random_range(0..CELLS)], rng.random_range(1..=INCREMENT.into()));
    match role {
        Role::Writer(_) if rng.random_ratio(1, 3) => vec![Op::Scan, write],
        Role::Writer(_) => vec![write],
        Role::Scanner(_) => vec![Op::Scan],
    }
}

/// `steps` gives the bounds of a read and of a write.
fn block<const CELLS: usize>(
    name: &str,
    workload: fn(&mut Rng, Shape, Role) -> Vec<Op>,
    steps: impl Fn(Shape) -> (u64, u64) + Send + Sync + 'static,
    build: impl Fn(Shape) -> Result<Object, Error> + Send + Sync + 'static,
) -> Subject {
    let bound = move |shape, op: &Op| if *op == Op::Scan { steps(shape).0 } else { steps(shape).1 };
    Subject {
        zeroed: true,
        effort: 40,
        workload: Some(workload),
        judge: judge::<CELLS>,
        ..Subject::new(name, Writes::Store, Reads::Whole, bound, move |shape, _| build(shape))
    }
}

pub fn word_register() -> Subject {
    let build = |_| {
        let register = Arc::new(WordMaxRegister::default());
        Ok(object(move |_| {
            Ok(open(Arc::clone(&register), |r| [r.read()], |r, _, value| r.write(value)))
        }))
    };
    let steps = |_| (1, 1 + u64::from(INCREMENT));
    let subject = block::<1>("WordMaxRegister", increments::<1>, steps, build);
    Subject { paths: vec!["the word rose meanwhile"], ..subject }
}

pub fn bounded_register() -> Subject {
    let build = |_| {
        let register = Arc::new(BoundedMaxRegister::new((1 << BITS) - 1));
        Ok(object(move |_| {
            Ok(open(
                Arc::clone(&register),
                |register| [register.read()],
                |register, _, value| register.write(value).expect("it is in range"),
            ))
        }))
    };
    let steps = |_| (2 * u64::from(BITS), 4 * u64::from(BITS));
    block::<1>("BoundedMaxRegister", any_value::<1>, steps, build)
}

/// The public register, with segments of its real size.
pub fn checked_register() -> Subject {
    let build = |shape: Shape| {
        let register = UnboundedMaxRegister::new(shape.writers + shape.scanners, INCREMENT.into())?;
        Ok(object(move |_| {
            Ok(open(
                register.handle()?,
                |handle| [handle.read()],
                |handle, _, value| handle.write(value).expect("it is near"),
            ))
        }))
    };
    let steps = |shape: Shape| {
        let sizes = bounds::amortized((shape.writers + shape.scanners) as u64, INCREMENT.into());
        (sizes.register_read(), sizes.register_read() + sizes.register_write())
    };
    block::<1>("UnboundedMaxRegister", increments::<1>, steps, build)
}

/// The inside of an unbounded register, with segments of two values.
pub fn unbounded_register() -> Subject {
    let build = |shape: Shape| {
        let register = Arc::new((Segments::new(shape.writers, 1)?, Garbage::new()));
        Ok(object(move |role| {
            let (Role::Writer(id) | Role::Scanner(id)) = role;
            Ok(open(
                (Arc::clone(&register), Cursor::default()),
                |(register, cursor)| [register.0.read(cursor, &Guard::new(&register.1))],
                move |(register, _), _, value| {
                    register.0.write(id, value, &Guard::new(&register.1));
                },
            ))
        }))
    };
    let steps = |shape: Shape| {
        let sizes = bounds::cramped(shape.writers as u64, INCREMENT.into());
        (sizes.register_read(), sizes.register_write())
    };
    let subject = block::<1>("Segments", increments::<1>, steps, build);
    Subject { paths: vec!["shut a segment", "evicted an entry", "read the notes"], ..subject }
}

fn cells(Pair { left, right }: Pair) -> [u64; 2] {
    [left, right]
}

pub fn bounded_array() -> Subject {
    let build = |_| {
        let array = BoundedMaxArray::new((1 << BITS) - 1);
        Ok(object(move |_| {
            Ok(open(
                array.clone(),
                |array| cells(array.scan()),
                |array, side, value| array.update(SIDES[side], value).expect("it is in range"),
            ))
        }))
    };
    let scan = bounds::bounded_array_scan(BITS.into());
    let steps = move |_| (scan, scan + 4 * u64::from(BITS));
    block::<2>("BoundedMaxArray", any_value::<2>, steps, build)
}

pub fn unbounded_array() -> Subject {
    array("MaxArray", MaxArray::new, bounds::amortized)
}

pub fn array(
    name: &str,
    new: fn(usize, usize) -> Result<MaxArray, Error>,
    sizing: bounds::Sizing,
) -> Subject {
    let build = move |shape: Shape| {
        let array = new(shape.writers + shape.scanners, INCREMENT.into())?;
        Ok(object(move |_| {
            Ok(open(
                array.handle()?,
                |handle| cells(handle.scan()),
                |handle, side, value| handle.update(SIDES[side], value).expect("it is near"),
            ))
        }))
    };
    let steps = move |shape: Shape| {
        let sizes = sizing((shape.writers + shape.scanners) as u64, INCREMENT.into());
        (sizes.array_scan(), sizes.register_read() + sizes.array_update())
    };
    block::<2>(name, increments::<2>, steps, build)
}
