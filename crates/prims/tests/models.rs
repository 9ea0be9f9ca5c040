//! LL/SC, the handle slots and the reclaimer through the model checkers.
#![cfg(snapshot_model)]

mod adapter;
mod orderings;
mod reclaimer;

use std::sync::Arc;

use adapter::llsc;
use prims::slots::Slots;
use testkit::Op::{LoadLinked, Other, StoreConditional};
use testkit::model::Go::{Finish, Ops};
use testkit::model::{frozen_on, loom_on, script, shuttle_on};
use testkit::{History, Op, Reads, Ret, Scenario, Shape, Subject, Tracked, Writes, handle, object};

testkit::suite!(model, llsc_u64, llsc::<u64>(), shuttle frozen flat_out);
testkit::suite!(model, llsc_arc, llsc::<Arc<Tracked>>(), shuttle frozen flat_out);
testkit::suite!(model, llsc_option, llsc::<Option<Arc<Tracked>>>(), shuttle);

fn both() -> [Subject; 2] {
    [llsc::<u64>(), llsc::<Arc<Tracked>>()]
}

fn stores(cell: usize, values: &[u64]) -> Vec<Op> {
    values.iter().flat_map(|&value| [LoadLinked(cell), StoreConditional(cell, value)]).collect()
}

#[test]
fn llsc_loom() {
    for subject in both() {
        let two = [LoadLinked(0), LoadLinked(1), StoreConditional(0, 2), StoreConditional(1, 2)];
        let race = Scenario::new(&subject, 2, &[&stores(0, &[1, 0]), &two, &stores(1, &[3])], &[]);
        loom_on(&subject, "three threads, two registers", &race, 3);
    }
}

/// The value comes back, before the tag wraps, as it wraps, and after.
#[test]
fn a_link_breaks_though_the_value_returns() {
    for subject in both() {
        for age in 0..3 {
            let race = Scenario::new(&subject, 1, &[&stores(0, &[5]), &stores(0, &[1, 0])], &[]);
            let race = race.after(0, &stores(0, &vec![0; age]));
            let history = script(&subject, "A, B, A", &race, &[Ops(0, 1), Finish(1)]);
            assert_eq!(history.of(0).last().map(|event| &event.ret), Some(&Ret::Stored(false)));
        }
    }
}

#[test]
fn a_link_outlasts_other_links_and_other_registers() {
    for subject in both() {
        let other = [vec![LoadLinked(0)], stores(1, &[1, 2, 3]), vec![StoreConditional(0, 4)]];
        let race = Scenario::new(&subject, 2, &[&stores(0, &[5]), &other.concat()], &[]);
        let history = script(&subject, "no spurious failure", &race, &[Ops(0, 1), Ops(1, 7)]);
        assert_eq!(history.of(0).last().map(|event| &event.ret), Some(&Ret::Stored(true)));
    }
}

/// Each thread claims a slot, counts the claim in the slot's state, and gives it back. There are
/// as many slots as threads, so no claim may be refused.
fn slots() -> Subject {
    let build = |shape: Shape, _| {
        let slots = Arc::new(Slots::new("test", shape.writers, |_| Ok(0_u64))?);
        Ok(object(move |_| {
            let slots = Arc::clone(&slots);
            Ok(handle(move |_| {
                let mut lease = slots.claim().expect("there is a slot for each thread");
                *lease += 1;
                Ret::View(vec![lease.index() as u64, *lease])
            }))
        }))
    };
    let counts_carry_on = |history: &History| {
        let mut claims: Vec<&[u64]> = Vec::new();
        // A claim's last step gives the slot back, so holders return in the order they held it.
        let mut events: Vec<_> = history.events.iter().collect();
        events.sort_by_key(|event| event.returned);
        for event in events {
            let Ret::View(claim) = &event.ret else { unreachable!("every claim returns a view") };
            let earlier = claims.iter().filter(|other| other[0] == claim[0]).count() as u64;
            if claim[1] != earlier + 1 {
                return Err(format!("slot {} lost its state, or had two holders", claim[0]));
            }
            claims.push(claim);
        }
        Ok(())
    };
    let bound = |shape: Shape, _: &Op| 2 * shape.writers as u64 + 1;
    Subject {
        workload: Some(|_, _, _| vec![Other("claim", 0)]),
        judge: counts_carry_on,
        ..Subject::new("Slots", Writes::Store, Reads::Whole, bound, build)
    }
}

#[test]
fn a_claim_succeeds_while_there_is_a_slot_for_each_thread() {
    let (subject, claims) = (slots(), [const { Other("claim", 0) }; 4]);
    let three = Scenario::new(&subject, 1, &[&claims[..2]; 3], &[]);
    loom_on(&subject, "claims", &three, 3);
    frozen_on(&subject, "claims", &three);
    shuttle_on(&subject, "claims", &Scenario::new(&subject, 1, &[&claims[..]; 6], &[]), 300, &[]);
}
