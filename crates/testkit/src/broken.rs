//! Two wrong snapshots, with which the kit shows that its checks can fail.

use std::sync::Arc;
use std::thread;

use prims::register::Register;

use crate::op::{Op, Ret};
use crate::settings::slowdown;
use crate::shape::Shape;
use crate::subject::{Reads, Subject, Writes, handle, object};

/// Reads the cells one by one. It is wait-free, and not linearizable.
pub fn plain_collect() -> Subject {
    subject("plain collect", |array, op| match *op {
        Op::Store(index, value) => {
            array.cells[index].store(value);
            Ret::Done
        }
        _ => array.collect(),
    })
}

/// Reads again until no write overlaps. It is linearizable, and not wait-free.
pub fn seqlock() -> Subject {
    subject("seqlock", |array, op| match *op {
        Op::Store(index, value) => {
            array.begun.fetch_add(1);
            array.cells[index].store(value);
            array.ended.fetch_add(1);
            Ret::Done
        }
        _ => loop {
            let ended = array.ended.load();
            let view = array.collect();
            if array.begun.load() == ended {
                break view;
            }
        },
    })
}

struct Array {
    cells: Vec<Register<u64>>,
    begun: Register<u64>,
    ended: Register<u64>,
    gives_way: bool,
}

impl Array {
    fn collect(&self) -> Ret {
        let load = |cell: &Register<u64>| {
            // valgrind runs one thread at a time, and all but never stops one inside so short a loop.
            if self.gives_way {
                thread::yield_now();
            }
            cell.load()
        };
        Ret::View(self.cells.iter().map(load).collect())
    }
}

fn subject(name: &str, run: fn(&Array, &Op) -> Ret) -> Subject {
    // Room for ten attempts, so that only real starvation breaks the bound.
    let bound = |shape: Shape, _: &Op| 10 * (shape.cells as u64 + 2);
    Subject::new(name, Writes::Store, Reads::Whole, bound, move |shape, _| {
        let cells = shape.initial().map(Register::new).collect();
        let (begun, ended) = (Register::new(0), Register::new(0));
        let array = Arc::new(Array { cells, begun, ended, gives_way: slowdown() > 1 });
        Ok(object(move |_| {
            let array = Arc::clone(&array);
            Ok(handle(move |op| run(&array, op)))
        }))
    })
}
