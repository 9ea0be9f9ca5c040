//! The real reclaimer under the scheduler: its periods, lanes, sweeps and registry.
//!
//! An execution fails if a value is read after its drop, dropped twice or dropped under a pin, if a
//! freed lane is used, or if a last `reclaim` leaves a replaced value alive.

use std::sync::Arc;

use prims::register::{Register, TaggedRegister, WideCas};
use prims::{Garbage, Guard, reclaim};
use testkit::Op::{Load, Other, Peek, Store, Swap};
use testkit::model::Go::{Finish, Ops, Steps};
use testkit::model::{frozen_on, loom_on, shuttle_on, sweep};
use testkit::{
    Op, Reads, Ret, Sample, Scenario, Shape, Subject, Tracked, Values, Writes, handle, object,
};

const RECLAIM: Op = Other("reclaim", 0);

/// Makes an object, gives it a lane with a value that waits, and drops it.
const PASS_BY: Op = Other("pass by", 0);

/// Reclaims with no other thread running, and counts what is left.
const AUDIT: Op = Other("audit", 0);

/// The smallest object.
struct Cell {
    register: Register<Arc<Tracked>>,
    garbage: Garbage,
}

impl Cell {
    fn new(value: Arc<Tracked>) -> Self {
        Self { register: Register::new(value), garbage: Garbage::new() }
    }

    /// A `Store` closes a period only if it is its thread's first. A `Swap` always does, and pins.
    fn run(&self, op: &Op, values: &Values) -> Ret {
        let guard = &Guard::new(&self.garbage);
        match *op {
            Store(_, number) => self.register.store_under(values.make(number), guard),
            Swap(_, number) => {
                guard.note_large();
                return Ret::Value(self.register.swap_under(values.make(number), guard).number());
            }
            Load(_) => return Ret::Value(self.register.load().number()),
            Peek(_) => {
                let value = self.register.peek(guard).record();
                // A step, so that the others can run during the loan.
                Register::new(false).load();
                return Ret::Value(value.number());
            }
            RECLAIM => reclaim(),
            PASS_BY => {
                let passing = Self::new(Arc::new(values.make(0)));
                for _ in 0..2 {
                    let fresh = Arc::new(values.make(0));
                    passing.register.store_under(fresh, &Guard::new(&passing.garbage));
                }
            }
            AUDIT => {
                reclaim();
                assert_eq!(values.live(), 1, "`reclaim` missed a value");
            }
            _ => unreachable!("{op:?} is not used here"),
        }
        Ret::Done
    }
}

fn subject() -> Subject {
    let build = |_: Shape, values: Values| {
        let cell = Arc::new(Cell::new(values.make(0)));
        Ok(object(move |_| {
            let (cell, values) = (Arc::clone(&cell), values.clone());
            Ok(handle(move |op| cell.run(op, &values)))
        }))
    };
    // The bound only ends a run that would not. The values and the poison are the judges.
    let subject = Subject::new("Reclaimer", Writes::Exchange, Reads::Whole, |_, _| 500, build);
    Subject { real_reclaimer: true, judge: |_| Ok(()), ..subject }
}

/// These threads, and then the audit.
fn race(threads: &[&[Op]]) -> Scenario {
    Scenario { epilogue: vec![AUDIT], ..Scenario::new(&subject(), 1, threads, &[&[]]) }
}

/// Every schedule in which threads 0 and 1 stall, in that order, while thread 2 runs. Then thread 0
/// goes on, and thread 1 is last. `steps` are the most that the two take.
fn two_stall(name: &str, race: &Scenario, steps: [u64; 2]) {
    let stalls = (0..=steps[0]).flat_map(|first| (0..=steps[1]).map(move |second| (first, second)));
    let scripts = stalls.map(|(a, b)| vec![Steps(0, a), Steps(1, b), Finish(2), Finish(0)]);
    sweep(&subject(), name, race, scripts);
}

#[test]
fn a_reader_outlasts_the_closing_of_a_period() {
    let race = race(&[&[Store(0, 1)], &[Peek(0)], &[Store(0, 2)]]);
    loom_on(&subject(), "two writers and a reader", &race, 2);
}

/// With older values and lanes about, and each way of closing a period.
#[test]
fn a_reader_outlasts_a_stalled_writer_or_reclaim() {
    let later: [&[Op]; 3] = [&[Store(0, 2)], &[Swap(0, 2), Swap(0, 3)], &[Store(0, 2), RECLAIM]];
    for first in [Store(0, 1), Swap(0, 1), RECLAIM] {
        for third in later {
            let threads: [&[Op]; 3] = [&[first.clone(), RECLAIM], &[Peek(0)], third];
            let race = race(&threads).after(2, &[Store(0, 8), Store(0, 9)]);
            two_stall(&format!("{first:?} stalls beside {third:?}"), &race, [40, 3]);
        }
    }
}

/// Thread 0 sees that all values of the second lane are due, and stalls before it takes them.
#[test]
fn a_lane_that_seemed_abandoned_may_be_in_use_again() {
    let threads: [&[Op]; 3] = [&[Store(0, 1), Swap(0, 2)], &[Peek(0)], &[Store(0, 3), Store(0, 4)]];
    let race = race(&threads).after(2, &[Store(0, 9)]);
    let stalls = (0..12).flat_map(|held| (0..45).map(move |later| (held, later)));
    // The first stall sends thread 2 to a lane of its own.
    let scripts = stalls.map(|(held, later)| {
        vec![Steps(0, held), Ops(2, 1), Steps(0, later), Steps(1, 2), Finish(2), Finish(0)]
    });
    sweep(&subject(), "a lane comes back into use", &race, scripts);
}

#[test]
fn a_load_pins_before_it_reads() {
    loom_on(&subject(), "a load and a swap", &race(&[&[Load(0)], &[Swap(0, 1)]]), 2);
}

#[test]
fn threads_that_race_to_add_a_lane_lose_none() {
    let race = race(&[&[Store(0, 1), Store(0, 2)], &[Store(0, 3), Store(0, 4)]]);
    loom_on(&subject(), "new lanes", &race, 2);
    frozen_on(&subject(), "new lanes", &race);
}

#[test]
fn reclaim_races_with_the_arrival_and_the_drop_of_lanes() {
    let race = race(&[&[PASS_BY], &[RECLAIM]]).after(0, &[Store(0, 1), Store(0, 2)]);
    loom_on(&subject(), "an object comes and goes", &race, 2);
}

#[test]
fn many_threads_do_everything() {
    let writer = |n: u64| [Store(0, n), Swap(0, n + 1), Store(0, n + 2), Swap(0, n + 3)];
    let reader = [Peek(0), Load(0), Peek(0), Peek(0), Peek(0)];
    let others = [PASS_BY, RECLAIM, Peek(0), PASS_BY];
    let race = race(&[&writer(10), &writer(20), &writer(30), &reader, &reader, &others]);
    shuttle_on(&subject(), "everything", &race, 300, &[]);
}

#[test]
#[should_panic = "a register was used with guards of two objects"]
fn a_guard_of_another_object_is_refused() {
    let register = Register::new(Arc::new(1));
    for garbage in [Garbage::new(), Garbage::new()] {
        register.store_under(Arc::new(2), &Guard::new(&garbage));
    }
}

#[test]
#[should_panic = "a register was used with guards of two objects"]
fn a_tagged_register_refuses_one_too() {
    let register = TaggedRegister::new(1, 0, WideCas::detect().unwrap());
    for garbage in [Garbage::new(), Garbage::new()] {
        register.peek(&Guard::new(&garbage));
    }
}
