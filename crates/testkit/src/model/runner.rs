//! Runs a scenario on shuttle's threads, under any scheduler.

use std::cell::RefCell;
use std::panic;
use std::rc::Rc;
use std::sync::{Arc, Once};
use std::time::Duration;

use shuttle::scheduler::Scheduler;
use shuttle::{Config, FailurePersistence, MaxSteps, Runner};

use super::execution::{self, Execution, Outcome};
use crate::scenario::Scenario;
use crate::subject::Subject;

/// shuttle's first run sets a panic hook for the whole process, which reports each thread that loom
/// cancels as a failed task and so buries the real failure. This lets it do that, and undoes it.
pub(super) fn keep_panics_readable() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let hook = panic::take_hook();
        shuttle::check_random(|| {}, 1);
        panic::set_hook(hook);
    });
}

thread_local! {
    static OUTCOMES: RefCell<Vec<Outcome>> = RefCell::default();
}

/// Executes the scenario as often as the scheduler wants. Task 0 sets up and waits; the active
/// threads are tasks 1 and up.
pub(super) fn run(
    subject: &Subject,
    scenario: &Scenario,
    scheduler: impl Scheduler + 'static,
) -> Vec<Outcome> {
    keep_panics_readable();
    let mut config = Config::new();
    config.stack_size = execution::STACK;
    config.failure_persistence = FailurePersistence::None;
    // Each operation has its own bound.
    config.max_steps = MaxSteps::None;
    let model = Arc::new((subject.clone(), scenario.clone()));
    Runner::new(scheduler, config).run(move || {
        // Unlike `yield_now`, this does not tell PCT to lower the thread's priority.
        let switch = Rc::new(|_| shuttle::thread::sleep(Duration::ZERO));
        let (execution, jobs) = Execution::begin(&model, switch);
        for thread in jobs.into_iter().map(shuttle::thread::spawn).collect::<Vec<_>>() {
            thread.join().expect("a job catches its panics");
        }
        let outcome = execution.end();
        OUTCOMES.with_borrow_mut(|outcomes| outcomes.push(outcome));
    });
    OUTCOMES.take()
}
