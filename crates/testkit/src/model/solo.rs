//! Watching one real thread, with the real reclaimer.
#![expect(unsafe_code, reason = "installs a checker")]

use std::cell::{Cell, RefCell};
use std::mem;

use prims::sync::Access;
use prims::sync::model::{self, Checker};

use crate::history::Cost;
use crate::values::beside_own_pin;

#[derive(Default)]
struct State {
    cost: Cost,
    /// How many steps came before each pin.
    pinned_after: Vec<u64>,
    /// What to run, and after how many steps.
    interruption: Option<(u64, Box<dyn FnOnce()>)>,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
    /// The steps that the operation in hand may yet take.
    static LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Only holds operations to their bounds, which is cheap enough for a million of them.
struct Limiter;

impl Checker for Limiter {
    fn step(&self, _: Access) {
        // It wraps, so that the steps of an unwinding are free.
        let left = LEFT.replace(LEFT.get().wrapping_sub(1));
        assert!(left > 0, "an operation took more than its bound of steps");
    }
}

struct Counter;

impl Checker for Counter {
    fn step(&self, access: Access) {
        Limiter.step(access);
        let due = STATE.with_borrow_mut(|State { cost, interruption, .. }| {
            let due = interruption.take_if(|(after, _)| *after == cost.steps());
            cost.add(access);
            due
        });
        if let Some((_, interruption)) = due {
            watch(false);
            beside_own_pin(interruption);
            watch(true);
        }
    }

    fn mark(&self, label: &'static str) {
        STATE.with_borrow_mut(|state| state.cost.marks.push(label));
    }

    fn pin(&self) -> Option<u64> {
        STATE.with_borrow_mut(|state| {
            state.cost.pins += 1;
            state.pinned_after.push(state.cost.steps());
        });
        None
    }
}

fn watch(on: bool) {
    // SAFETY: `Counter` hands out no tickets.
    unsafe { model::install(on.then_some(&Counter)) };
}

/// Runs `work`, and says what it did to shared memory.
pub fn count<R>(work: impl FnOnce() -> R) -> (R, Cost) {
    STATE.with_borrow_mut(|state| {
        state.cost = Cost::default();
        state.pinned_after.clear();
    });
    watch(true);
    let result = work();
    watch(false);
    (result, STATE.with_borrow_mut(|state| mem::take(&mut state.cost)))
}

/// Runs `work`, and in the middle of it, after `steps` steps, all of `interruption`. To the other
/// handles that is a thread stalled there, pin and all. It panics if `work` ends first.
pub fn interrupt<R>(
    steps: u64,
    interruption: impl FnOnce() + 'static,
    work: impl FnOnce() -> R,
) -> R {
    STATE.with_borrow_mut(|state| state.interruption = Some((steps, Box::new(interruption))));
    let (result, _) = count(work);
    assert!(STATE.take().interruption.is_none(), "the work took at most {steps} steps");
    result
}

/// Runs `work`, and panics at any step past `bound`. Steps count only under [`count`], [`interrupt`]
/// or [`limited`], and those of an inner call count only for that.
pub(super) fn within<R>(bound: u64, work: impl FnOnce() -> R) -> R {
    let outer = LEFT.replace(bound);
    let result = work();
    LEFT.set(outer);
    result
}

/// Runs `work` with [`within`] in force.
pub(super) fn limited<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: `Limiter` hands out no tickets.
    unsafe { model::install(Some(&Limiter)) };
    let result = work();
    watch(false);
    result
}

/// Runs `work` to learn where a stall would hurt most: at the pin nearest its middle, or with no
/// pin at its middle.
pub(super) fn worst_stall<R>(work: impl FnOnce() -> R) -> u64 {
    let steps = count(work).1.steps();
    let pins = STATE.take().pinned_after.into_iter().filter(|&after| after < steps);
    pins.min_by_key(|after| after.abs_diff(steps / 2)).unwrap_or(steps / 2)
}
