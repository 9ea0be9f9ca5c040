//! Layer 2: every interleaving up to a preemption bound, by loom.
//!
//! Used plainly, loom treats `SeqCst` as `AcqRel` and skips some orders of loads and stores. So the
//! shim has every access first do a `fetch_add(0)` on one loom atomic, and then the real access.
//! That gives exactly the sequentially consistent outcomes, for 128-bit words too. With one atomic
//! for all registers, loom takes no two steps to be independent. That is on purpose: steps on
//! different registers commute in memory, but their order can still decide which operation ended
//! before which began.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

use loom::model::Builder;
use loom::sync::atomic::{AtomicUsize, Ordering};

use super::execution::{self, Execution, Job, Switch};
use super::failure::Failure;
use super::memory::Memory;
use super::race;
use super::report::report;
use super::tally::Tally;
use crate::op::Op;
use crate::scenario::Scenario;
use crate::settings::deep;
use crate::subject::{Subject, Writes};

/// Explores the standard scenarios that apply to the subject.
pub fn loom(subject: &Subject) {
    for (name, scenario) in scenarios(subject) {
        let spare = usize::from(scenario.active().count() == 2);
        loom_on(subject, name, &scenario, subject.preemptions + spare);
    }
}

/// Explores one scenario with up to `preemptions` preemptions, or one more with `--deep`.
#[track_caller]
pub fn loom_on(subject: &Subject, name: &str, scenario: &Scenario, preemptions: usize) -> Tally {
    let preemptions = preemptions + usize::from(deep());
    let result = try_loom(subject, scenario, Some(preemptions));
    let (threads, bound) = (scenario.active().count(), format!("{preemptions} preemptions"));
    report(subject, &format!("loom: {name}"), threads, bound, result)
}

/// As [`loom_on`], but each access has the ordering that it names, and a load may see any write
/// that this allows. Only `Ordered`, `OnceBox`, `Table` and `TryCell` take part.
///
/// It uses loom's own preemption bound and reduction, which miss some interleavings. So it adds to
/// `loom_on`, and does not replace it.
#[track_caller]
pub fn weak_on(subject: &Subject, name: &str, scenario: &Scenario, preemptions: usize) -> Tally {
    let preemptions = preemptions + usize::from(deep());
    let result = try_weak(subject, scenario, preemptions);
    let (threads, bound) = (scenario.active().count(), format!("{preemptions} preemptions"));
    report(subject, &format!("loom, real orderings: {name}"), threads, bound, result)
}

/// As [`weak_on`].
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_weak(
    subject: &Subject,
    scenario: &Scenario,
    preemptions: usize,
) -> Result<Tally, Failure> {
    search(subject, scenario, Some(preemptions), true)
}

thread_local! {
    static SEARCH: RefCell<(Tally, Option<Failure>)> = RefCell::default();
}

/// Explores one scenario, with no bound if `preemptions` is `None`.
///
/// # Errors
///
/// The first execution that is wrong, or that there was only one.
pub fn try_loom(
    subject: &Subject,
    scenario: &Scenario,
    preemptions: Option<usize>,
) -> Result<Tally, Failure> {
    search(subject, scenario, preemptions, false)
}

fn search(
    subject: &Subject,
    scenario: &Scenario,
    preemptions: Option<usize>,
    weak: bool,
) -> Result<Tally, Failure> {
    super::runner::keep_panics_readable();
    let mut builder = Builder::new();
    // loom reads these from the environment, and reports success when they cut it short.
    builder.preemption_bound = preemptions.filter(|_| weak);
    builder.max_duration = None;
    builder.max_permutations = None;
    builder.checkpoint_file = None;
    // At this one it panics.
    builder.max_branches = 100_000;

    let model = Arc::new((subject.clone(), scenario.clone()));
    SEARCH.take();
    let search = panic::catch_unwind(AssertUnwindSafe(|| {
        builder.check(move || {
            if SEARCH.with_borrow(|(_, failure)| failure.is_some()) {
                panic::resume_unwind(Box::new("unwinding is the only way to stop loom"));
            }
            // loom's own first thread has too small a stack.
            race::on_large_stack(|| explore(&model, preemptions.unwrap_or(usize::MAX), weak));
        });
    }));
    match (SEARCH.take(), search) {
        ((_, Some(failure)), _) => Err(failure),
        ((tally, None), Ok(())) => tally.finish(),
        ((_, None), Err(payload)) => panic::resume_unwind(payload),
    }
}

fn explore(model: &Arc<(Subject, Scenario)>, preemptions: usize, weak: bool) {
    let first = model.1.active().next().expect("some thread has something to do");
    // On weak memory the accesses themselves are loom's, and it switches threads at those.
    let switch = if weak { Rc::new(|_| ()) } else { shim(first, preemptions) };
    let (execution, mut jobs) = Execution::begin(model, switch);
    Execution::weaken(weak.then(|| Rc::new(Memory::new())));
    let execution = Arc::new((execution, Arc::clone(model)));
    // The last thread to finish ends the execution. Joins would be more for loom to reorder.
    let run = |job: Job, execution| {
        job();
        if let Some((execution, model)) =
            Arc::<(Execution, Arc<(Subject, _)>)>::into_inner(execution)
        {
            let outcome = execution.end();
            SEARCH.with_borrow_mut(|(tally, failure)| {
                if !outcome.impossible {
                    *failure = tally.judge(&model.0, outcome).err();
                }
            });
        }
    };
    let own = jobs.remove(0);
    for job in jobs {
        let execution = Arc::clone(&execution);
        spawn(move || run(job, execution));
    }
    run(own, execution);
}

/// Offers loom a choice before each step, unless the running thread may not be preempted again.
///
/// loom's own bound would miss interleavings: once it is spent, loom stops choosing even where a
/// thread has ended and the choice of the next is free.
fn shim(first: usize, preemptions: usize) -> Switch {
    let memory = AtomicUsize::new(0);
    let left = Cell::new(preemptions);
    Rc::new(move |thread| {
        if left.get() > 0 || execution::running() != Some(thread) {
            // Starting a spawned thread was a choice already. A second would only repeat schedules.
            let chosen = thread != first && execution::progress(thread, |done| done.steps == 0);
            chosen.then(loom::stop_exploring);
            memory.fetch_add(0, Ordering::SeqCst);
            chosen.then(loom::explore);
            if execution::running().is_some_and(|running| running != thread) {
                left.set(left.get() - 1);
            }
        }
    })
}

fn spawn(job: impl FnOnce() + Send + 'static) {
    // loom counts a stack in words.
    let builder = loom::thread::Builder::new().stack_size(execution::STACK / size_of::<usize>());
    builder.spawn(job).expect("loom spawns");
}

fn scenarios(subject: &Subject) -> Vec<(&'static str, Scenario)> {
    let read = subject.read_all(subject.shape(2, 2, 1));
    let twice = [read.clone(), read.clone()].concat();
    let store = |writer, cell, value| subject.store(writer, cell, value);
    let scenario =
        |writers: &[&[Op]], scanners: &[&[Op]]| Scenario::new(subject, 2, writers, scanners);
    let first = [store(0, 0, 1), store(0, 1, 2)];

    let mut all = vec![
        ("one writer", scenario(&[&first, &[]], &[&twice])),
        ("two writers", scenario(&[&first, &[store(1, 1, 3)]], &[&read])),
    ];
    let mut aged = scenario(&[&[store(0, 0, 1)], &[store(1, 0, 3)]], &[&twice]);
    for round in 0..3 {
        let writer = round % 2;
        aged = aged.after(writer, &[store(writer, 0, 10 + round as u64)]).after(2, &read);
    }
    all.push(("aged object", aged));
    let rewrite = [store(0, 0, 1), Op::Reopen, store(0, 1, 2)];
    let reread = [read.clone(), vec![Op::Reopen], read.clone()].concat();
    all.push(("handles retaken", scenario(&[&rewrite, &[]], &[&reread])));
    if matches!(subject.writes, Writes::Exchange | Writes::Arithmetic) {
        let reader = [Op::Swap(1, 2), Op::Load(0)];
        all.push(("load", scenario(&[&[Op::Store(0, 1)], &reader], &[&read])));
        let rival = [Op::CompareExchange(0, 0, 2)];
        all.push(("exchange", scenario(&[&[Op::Swap(0, 1)], &rival], &[&read])));
    }
    if subject.max_scanners > 1 {
        all.push(("two scanners", scenario(&[&first, &[]], &[&read, &read])));
    }
    all
}
