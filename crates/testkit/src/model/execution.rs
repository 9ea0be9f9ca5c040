//! One execution of a scenario, on model threads that share this OS thread.
//!
//! Recording takes no step and no lock, so it hides and forbids no interleaving. An operation is
//! timed from its first shared access to its last, the narrowest interval it could have had.
#![expect(unsafe_code, reason = "installs the model's reclaimer")]

use std::any::Any;
use std::cell::RefCell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;

use prims::sync::Access;
use prims::sync::model::{self, Checker, Simulation};

use super::memory::Memory;
use super::reclaimer::Reclaimer;
use super::world::{Copies, World};
use crate::alloc::poison;
use crate::history::{Cost, Event, History};
use crate::op::Op;
use crate::scenario::Scenario;
use crate::shape::Shape;
use crate::subject::{Process, Subject};
use crate::values::Values;

/// The stack of a model thread, in bytes.
pub(super) const STACK: usize = 256 << 10;

/// A model thread's work.
pub(super) type Job = Box<dyn FnOnce() + Send>;

/// Lets the scheduler run other threads before the given one takes a step.
pub(super) type Switch = Rc<dyn Fn(usize)>;

/// What an execution did.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) history: History,
    /// Who took each step of the race, as (thread, steps in a row).
    pub(super) schedule: Vec<(usize, u64)>,
    /// The first panic, broken bound or lost value.
    pub(super) fault: Option<String>,
    /// Whether loom's weak memory did what no real one can, so that there is nothing to judge.
    pub(super) impossible: bool,
}

/// How far one thread has come in the race.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) steps: u64,
    pub(super) writes: u64,
    pub(super) ops: u64,
    pub(super) marks: Vec<&'static str>,
    /// Of the operation in hand: its first step's time, its cost so far and its bound.
    called: Option<i64>,
    cost: Cost,
    bound: u64,
    /// Its steps when it passed its last mark.
    marked_after: u64,
}

impl Progress {
    pub(super) fn is_between_ops(&self) -> bool {
        self.cost.steps() == 0
    }

    /// The last mark of the operation in hand, or "" for its start, and the steps since.
    pub(super) fn site(&self) -> (&'static str, u64) {
        match self.cost.marks.last() {
            Some(mark) => (mark, self.cost.steps() - self.marked_after),
            None => ("", self.cost.steps()),
        }
    }
}

#[derive(Default)]
struct State {
    /// `None` before and after the race.
    switch: Option<Switch>,
    /// Likewise, and `None` throughout if memory is sequentially consistent.
    memory: Option<Rc<Memory>>,
    /// The running thread, if it is inside an operation.
    current: Option<usize>,
    clock: i64,
    threads: Vec<Progress>,
    events: Vec<Event>,
    schedule: Vec<(usize, u64)>,
    fault: Option<String>,
    reclaimer: Reclaimer,
    /// `None` unless the real reclaimer runs.
    world: Option<World>,
    copies: Copies,
    /// The handles of the threads that have finished.
    finished: Vec<(usize, Process)>,
}

impl State {
    fn tick(&mut self) -> i64 {
        self.clock += 1;
        self.clock
    }

    /// Records a step of `thread`, and says whether its operation is still within its bound.
    fn step(&mut self, thread: usize, access: Access) -> bool {
        if self.threads[thread].called.is_none() {
            self.threads[thread].called = Some(self.tick());
        }
        let progress = &mut self.threads[thread];
        progress.cost.add(access);
        if self.switch.is_some() {
            progress.steps += 1;
            progress.writes += u64::from(access != Access::Read);
            match self.schedule.last_mut() {
                Some((last, steps)) if *last == thread => *steps += 1,
                _ => self.schedule.push((thread, 1)),
            }
        }
        progress.cost.steps() <= progress.bound
    }
}

impl Cost {
    pub(super) fn add(&mut self, access: Access) {
        match access {
            Access::Read => self.reads += 1,
            Access::Write => self.writes += 1,
            Access::Update => self.updates += 1,
        }
    }
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

/// Lets a scheduler see how far `thread` has come.
pub(super) fn progress<R>(thread: usize, look: impl FnOnce(&Progress) -> R) -> R {
    STATE.with_borrow(|state| look(&state.threads[thread]))
}

/// Unwinds an operation that has run past its bound, since it might never end.
struct OverBound;

struct Recorder;

impl Checker for Recorder {
    fn step(&self, access: Access) {
        let (current, switch) = STATE.with_borrow(|state| (state.current, state.switch.clone()));
        // A switch during unwinding would make the other threads seem to panic too.
        let Some(thread) = current.filter(|_| !thread::panicking()) else { return };
        if let Some(switch) = switch {
            switch(thread);
        }
        let within_bound = STATE.with_borrow_mut(|state| {
            state.current = current;
            state.step(thread, access)
        });
        if !within_bound {
            panic::resume_unwind(Box::new(OverBound));
        }
    }

    fn announce(
        &self,
        address: usize,
        access: Access,
        order: Ordering,
        latest: &dyn Fn() -> u64,
    ) -> Option<u64> {
        // A lane's flag is the one word of the reclaimer's that names its orderings.
        if let Some(simulation) = self.simulation() {
            simulation.touch(address);
        }
        let (thread, memory) =
            STATE.with_borrow(|state| state.current.zip(state.memory.clone()))?;
        if thread::panicking() {
            return None;
        }
        let stale = memory.access(address, access, order, latest);
        STATE.with_borrow_mut(|state| state.current = Some(thread));
        stale.inspect(|_| self.mark("read an old write"))
    }

    fn mark(&self, label: &'static str) {
        STATE.with_borrow_mut(|state| {
            if let Some(thread) = state.current {
                let progress = &mut state.threads[thread];
                progress.marks.push(label);
                progress.cost.marks.push(label);
                progress.marked_after = progress.cost.steps();
            }
        });
    }

    fn pin(&self) -> Option<u64> {
        if self.simulation().is_some() {
            self.step(Access::Update);
        }
        STATE.with_borrow_mut(|state| {
            if let Some(thread) = state.current {
                state.threads[thread].cost.pins += 1;
            }
            Some(state.reclaimer.pin(state.current))
        })
    }

    fn unpin(&self, ticket: u64) {
        // Destructors are the reclaimer's work, not the operation's. But the end of a grace period
        // must take steps, so that it can be delayed.
        let current = STATE.with_borrow_mut(|state| {
            state.reclaimer.unpin(ticket);
            if state.world.is_some() { state.current } else { state.current.take() }
        });
        while let Some(free) = STATE.with_borrow_mut(|state| state.reclaimer.expired()) {
            free();
        }
        STATE.with_borrow_mut(|state| state.current = current);
    }

    fn is_pinned(&self) -> Option<bool> {
        Some(STATE.with_borrow(|state| state.current.is_some_and(|t| state.reclaimer.is_pinned(t))))
    }

    fn retire(&self, free: Box<dyn FnOnce()>) {
        STATE.with_borrow_mut(|state| state.reclaimer.retire(free));
    }

    fn copy_of(
        &self,
        address: usize,
        per_thread: bool,
        fresh: &dyn Fn() -> Rc<dyn Any>,
    ) -> Option<&'static dyn Any> {
        let thread = current_thread().filter(|_| per_thread);
        // SAFETY: a copy is used only during a call, and the state outlasts the execution's calls.
        Some(STATE.with_borrow_mut(|state| unsafe { state.copies.get(address, thread, fresh) }))
    }

    fn simulation(&self) -> Option<&'static dyn Simulation> {
        STATE.with_borrow(|state| state.world.is_some()).then_some(&Self)
    }
}

impl Simulation for Recorder {
    fn touch(&self, address: usize) {
        poison::watch(address);
        if !with_world(|world| world.locked) {
            self.step(Access::Update);
        }
        assert!(!poison::is_poisoned(address) || thread::panicking(), "a freed lane was used");
    }

    fn set_locked(&self, locked: bool) {
        with_world(|world| world.locked = locked);
    }
}

fn with_world<R>(work: impl FnOnce(&mut World) -> R) -> R {
    STATE.with_borrow_mut(|state| work(state.world.as_mut().expect("the reclaimer is simulated")))
}

/// The model thread whose operation is running, for a closure that the algorithm calls.
pub fn current_thread() -> Option<usize> {
    STATE.with_borrow(|state| state.current)
}

/// Who took the last step of the race, if that thread has more to do.
pub(super) fn running() -> Option<usize> {
    STATE.with_borrow(|state| {
        let &(last, _) = state.schedule.last()?;
        state.finished.iter().all(|&(thread, _)| thread != last).then_some(last)
    })
}

/// An execution between its prelude and its epilogue.
pub(super) struct Execution {
    model: Arc<(Subject, Scenario)>,
    values: Values,
}

impl Execution {
    /// Builds the object and runs the prelude. The caller runs each job on a model thread of this
    /// OS thread.
    pub(super) fn begin(model: &Arc<(Subject, Scenario)>, switch: Switch) -> (Self, Vec<Job>) {
        let (subject, scenario) = &**model;
        let threads = scenario.shape.roles().map(|_| Progress::default()).collect();
        STATE.set(State { threads, ..State::default() });
        STATE.with_borrow_mut(|state| state.world = subject.real_reclaimer.then(World::new));
        // SAFETY: `Reclaimer` frees only what no open pin precedes. The object is built here, used
        // by model threads of this OS thread, and dropped in `end`.
        unsafe { model::install(Some(&Recorder)) };

        let values = Values::interned();
        let (_, mut processes) = subject.open(scenario.shape, &values);
        for (thread, op) in &scenario.prelude {
            perform(model, *thread, &mut processes[*thread], op);
        }
        let (active, idle): (Vec<_>, Vec<_>) = processes
            .into_iter()
            .enumerate()
            .partition(|&(thread, _)| !scenario.threads[thread].is_empty());
        STATE.with_borrow_mut(|state| {
            state.threads.fill_with(Progress::default);
            state.finished = idle;
            state.switch = Some(switch);
        });

        let job = |(thread, mut process): (usize, Process)| -> Job {
            let model = Arc::clone(model);
            Box::new(move || {
                let program = &model.1.threads[thread];
                let _ = program.iter().all(|op| perform(&model, thread, &mut process, op));
                STATE.with_borrow_mut(|state| state.finished.push((thread, process)));
            })
        };
        let jobs = active.into_iter().map(job).collect();
        (Self { model: Arc::clone(model), values }, jobs)
    }

    /// Has the race run on weak memory. The prelude and the epilogue still see every write.
    pub(super) fn weaken(memory: Option<Rc<Memory>>) {
        STATE.with_borrow_mut(|state| state.memory = memory);
    }

    /// Runs the epilogue and drops the object, once all jobs have ended.
    pub(super) fn end(self) -> Outcome {
        let memory = STATE.with_borrow_mut(|state| state.memory.take());
        let (subject, scenario) = &*self.model;
        let (mut processes, healthy) = STATE.with_borrow_mut(|state| {
            state.switch = None;
            (mem::take(&mut state.finished), state.fault.is_none())
        });
        processes.sort_by_key(|&(thread, _)| thread);
        if healthy {
            for (thread, scanner) in &mut processes[scenario.shape.writers..] {
                for op in &scenario.epilogue {
                    perform(&self.model, *thread, scanner, op);
                }
            }
        }
        drop(processes);
        // SAFETY: having no checker is always allowed.
        unsafe { model::install(None) };

        let State { events, schedule, fault, .. } = STATE.take();
        let fault = fault.or_else(|| self.values.fault());
        let history = History::new(subject.spec(scenario.shape), events);
        let impossible = memory.is_some_and(|memory| memory.is_impossible());
        Outcome { history, schedule, fault, impossible }
    }
}

/// Taking a handle passes over the slots, and may then read every cell. The kit holds all subjects
/// to the same loose bound for it, which a retry loop still breaks.
fn bound(subject: &Subject, shape: Shape, op: &Op) -> u64 {
    match op {
        Op::Reopen => 64 + 8 * (shape.cells + shape.writers + shape.scanners) as u64,
        _ => (subject.bound)(shape, op),
    }
}

/// Runs and records one operation, and says whether it returned.
fn perform(model: &(Subject, Scenario), thread: usize, process: &mut Process, op: &Op) -> bool {
    let bound = bound(&model.0, model.1.shape, op);
    STATE.with_borrow_mut(|state| {
        state.current = Some(thread);
        state.threads[thread].bound = bound;
    });
    let result = panic::catch_unwind(AssertUnwindSafe(|| process.run(op)));
    STATE.with_borrow_mut(|state| {
        state.current = None;
        let called = state.threads[thread].called.take().unwrap_or_else(|| state.tick());
        let returned = state.tick();
        let progress = &mut state.threads[thread];
        progress.ops += 1;
        let cost = mem::take(&mut progress.cost);
        match result {
            Ok(ret) => {
                state.events.push(Event { thread, op: op.clone(), ret, called, returned, cost });
            }
            Err(ref payload) => {
                let what = describe(payload.as_ref(), bound);
                state.fault.get_or_insert(format!("{op:?} by thread {thread} {what}"));
                return false;
            }
        }
        true
    })
}

fn describe(payload: &dyn Any, bound: u64) -> String {
    if payload.is::<OverBound>() {
        return format!("took more than its bound of {bound} steps");
    }
    let message = payload.downcast_ref::<String>().map(String::as_str);
    format!("panicked: {}", message.or(payload.downcast_ref().copied()).unwrap_or("no message"))
}
