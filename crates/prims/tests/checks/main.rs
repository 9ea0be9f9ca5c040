//! Registers, values, slots and reclamation on real threads.

#[path = "../adapter/mod.rs"]
mod adapter;
mod blocks;
mod destructors;
mod reclamation;
mod values;

use std::sync::Arc;
use std::thread;

use prims::blocks::{ActiveSet, BitSets, LlSc};
use prims::slots::Slots;
use prims::{CachePadded, Error, limits};
use testkit::Tracked;

testkit::suite!(checks, llsc_u64, adapter::llsc::<u64>(), sequential histories);
testkit::suite!(checks, llsc_arc, adapter::llsc::<Arc<Tracked>>(), sequential histories unpinned);

/// Each successful SC adds one to all words of a record, so a torn, lost or doubled one shows.
#[test]
fn llsc_of_a_wide_record_loses_no_store() {
    testkit::needs_wide_cas!();
    let _alone = testkit::exclusive();
    let record = LlSc::new(Arc::new([0_usize; 5])).unwrap();
    let attempt = || {
        let link = record.load_linked();
        let next = link.value().map(|word| word + 1);
        link.store_conditional(Arc::new(next))
    };
    let stored: usize = thread::scope(|scope| {
        let spawn = |_| scope.spawn(|| (0..5000).filter(|_| attempt()).count());
        (0..6).map(spawn).collect::<Vec<_>>().into_iter().map(|t| t.join().unwrap()).sum()
    });
    assert!(stored >= 5000, "an SC fails only when another succeeds");
    assert_eq!(**record.load_linked().value(), [stored; 5]);
}

#[test]
fn a_slot_keeps_its_state_and_a_lease_outlives_the_slots() {
    let slots = Slots::new("writer", 2, |index| Ok(vec![index])).unwrap();
    slots.claim_cell(1).unwrap().push(7);
    let (first, second) = (slots.claim().unwrap(), slots.claim().unwrap());
    assert_eq!(slots.claim().err(), Some(Error::NoFreeHandle { role: "writer", limit: 2 }));
    assert_eq!(slots.claim_cell(0).err(), Some(Error::CellClaimed { index: 0 }));
    assert_eq!(slots.claim_cell(2).err(), Some(Error::NoSuchCell { index: 2, len: 2 }));
    drop(slots);
    assert_eq!((first.as_slice(), second.as_slice()), (&[0][..], &[1, 7][..]));
}

/// Members 0, 64 and 199 stay, and their neighbours come and go.
#[test]
fn an_active_set_always_shows_those_who_stay() {
    let sets = BitSets::new(2, 200).unwrap();
    let (set, stay, flit) = (sets.get(1), [0, 64, 199], [1, 63, 65, 198]);
    let members = || {
        let mut members = Vec::new();
        set.for_each(|member| members.push(member));
        members
    };
    assert!(set.is_empty());
    for member in stay {
        set.join(member);
    }
    thread::scope(|scope| {
        for member in flit {
            scope.spawn(move || {
                for _ in 0..20_000 {
                    set.join(member);
                    set.leave(member);
                }
            });
        }
        for _ in 0..5000 {
            assert!(members().into_iter().filter(|member| !flit.contains(member)).eq(stay));
        }
    });
    assert_eq!(members(), stay);
    assert!(!set.is_empty() && sets.get(0).is_empty());
}

#[test]
fn a_member_is_in_the_set_once_and_leaves_with_its_slot() {
    let set = ActiveSet::new(70).unwrap();
    let mut members: Vec<_> = (0..70).map(|_| set.member().unwrap()).collect();
    assert_eq!(set.member().err(), Some(Error::NoFreeHandle { role: "member", limit: 70 }));
    members[0].leave();
    for index in [3, 3, 69] {
        members[index].join();
    }
    drop(members.pop());
    let _idle = set.member().unwrap();
    let mut found = Vec::new();
    set.for_each(|index| found.push(index));
    assert_eq!(found, [3]);
    members[3].leave();
    assert!(set.is_empty());
}

#[test]
fn an_iterator_that_hides_its_length_is_read_only_to_the_limit() {
    let endless = std::iter::from_fn(|| Some(0));
    let refusal = Error::TooLarge { what: "the number of cells", given: 101, limit: 100 };
    assert_eq!(limits::collect_cells(endless, 100), Err(refusal));
    assert_eq!(limits::collect_cells((0..200).filter(|n| n % 2 == 0), 100).unwrap().len(), 100);
}

#[test]
fn room_is_checked_with_alignment() {
    let fits = |cap| testkit::alloc::capped(cap, || limits::check_room::<CachePadded<u8>>(1000, 0));
    // The value, a line for the counts, and up to a line that the allocator skips.
    let each = 3 * isize::try_from(align_of::<CachePadded<u8>>()).unwrap();
    assert!(fits(1000 * each).is_ok() && fits(999 * each).is_err());
}

#[test]
fn a_size_that_overflows_is_an_error() {
    assert_eq!(limits::array(usize::MAX, |_| 0_u64), Err(Error::OutOfMemory { bytes: usize::MAX }));
}
