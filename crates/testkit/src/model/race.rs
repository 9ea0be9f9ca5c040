//! Runs a scenario as a script says, with a coroutine for each thread.
//!
//! Nothing is left to choose, so this needs neither loom nor shuttle. Without their bookkeeping a
//! search can try several times as many scripts.
#![expect(unsafe_code, reason = "a thread suspends itself from deep inside an algorithm")]

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, Yielder};

use super::execution::{self, Execution, Job, Outcome};
use super::go::Go;
use crate::scenario::Scenario;
use crate::subject::Subject;

thread_local! {
    /// Stacks to use again. Mapping one takes longer than a short execution does.
    static STACKS: RefCell<Vec<DefaultStack>> = RefCell::default();
}

fn take_stack() -> DefaultStack {
    let spare = STACKS.with_borrow_mut(Vec::pop);
    spare.unwrap_or_else(|| DefaultStack::new(execution::STACK).expect("there is room for a stack"))
}

/// Runs `work` on a stack that is large enough for a model thread.
pub(super) fn on_large_stack(work: impl FnOnce()) {
    let mut stack = take_stack();
    corosensei::on_stack(&mut stack, work);
    STACKS.with_borrow_mut(|stacks| stacks.push(stack));
}

/// A scenario that is ready to run. Clones are cheap.
#[derive(Clone)]
pub(super) struct Race(Arc<(Subject, Scenario)>);

impl Race {
    pub(super) fn new(subject: &Subject, scenario: &Scenario) -> Self {
        Self(Arc::new((subject.clone(), scenario.clone())))
    }

    /// Executes the scenario once.
    pub(super) fn run(&self, script: &[Go]) -> Outcome {
        let scenario = &self.0.1;
        let exits: Exits = scenario.threads.iter().map(|_| Cell::new(None)).collect();
        let known = Rc::clone(&exits);
        let suspend = move |thread: usize| {
            let exit = known[thread].get().expect("the thread has begun");
            // SAFETY: only the running thread takes a step, and its yielder lasts until it returns.
            unsafe { exit.as_ref() }.suspend(());
        };
        let (execution, jobs) = Execution::begin(&self.0, Rc::new(suspend));
        let mut threads: Vec<Thread> = scenario.threads.iter().map(|_| Thread(None)).collect();
        for (thread, job) in scenario.active().zip(jobs) {
            threads[thread] = Thread::new(thread, job, Rc::clone(&exits));
        }

        let mut missed = None;
        for line in script.iter().copied().chain(scenario.active().map(Go::Finish)) {
            if !threads[line.thread()].follow(line) && matches!(line, Go::Until(..)) {
                missed.get_or_insert(line);
            }
        }
        let outcome = execution.end();
        let missed = missed.map(|line| format!("the thread ended before {line:?}"));
        Outcome { fault: outcome.fault.or(missed), ..outcome }
    }
}

/// How each thread that has begun gets back to the script.
type Exits = Rc<[Cell<Option<NonNull<Yielder<(), ()>>>>]>;

/// A model thread, unless it has ended or had nothing to do.
struct Thread(Option<Coroutine<(), (), ()>>);

impl Thread {
    fn new(number: usize, job: Job, exits: Exits) -> Self {
        Self(Some(Coroutine::with_stack(take_stack(), move |exit, ()| {
            exits[number].set(Some(NonNull::from(exit)));
            job();
        })))
    }

    /// Runs one line of a script, and says whether the thread got that far.
    fn follow(&mut self, line: Go) -> bool {
        let measure = || execution::progress(line.thread(), |progress| line.measure(progress));
        let (start, rise) = measure();
        while measure().0 - start < rise {
            let Some(coroutine) = &mut self.0 else { return false };
            coroutine.resume(());
            if let Some(ended) = self.0.take_if(|coroutine| coroutine.done()) {
                STACKS.with_borrow_mut(|stacks| stacks.push(ended.into_stack()));
            }
        }
        true
    }
}
