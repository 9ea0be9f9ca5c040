//! The types whose accesses are weaker than `SeqCst`, with their real orderings.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::{self, Acquire, Relaxed, Release, SeqCst};

use prims::sync::{OnceBox, Ordered, TryCell};
use testkit::Op::{Load, Other, Store};
use testkit::model::{Tally, loom_on, weak_on};
use testkit::{History, Op, Reads, Ret, Scenario, Subject, Writes, handle, object};

/// Threads that `run` each operation on one shared `T`.
fn sharing<T: Default + Send + Sync + 'static>(
    name: &str,
    judge: fn(&History) -> Result<(), String>,
    run: impl Fn(&T, &Op) -> Ret + Copy + Send + Sync + 'static,
) -> Subject {
    let build = move |_, _| {
        let shared = Arc::new(T::default());
        Ok(object(move |_| {
            let shared = Arc::clone(&shared);
            Ok(handle(move |op| run(&shared, op)))
        }))
    };
    Subject { judge, ..Subject::new(name, Writes::Store, Reads::Whole, |_, _| 4, build) }
}

fn values<'a>(results: impl IntoIterator<Item = &'a Ret>) -> Vec<u64> {
    let value = |ret: &Ret| if let Ret::Value(value) = *ret { Some(value) } else { None };
    results.into_iter().filter_map(value).collect()
}

fn outcomes(tally: &Tally) -> BTreeSet<Vec<u64>> {
    tally.results().map(|results| values(&results)).collect()
}

/// All that the loads of two threads can see.
fn litmus(name: &str, threads: [&[Op]; 2], store: Ordering, load: Ordering) -> BTreeSet<Vec<u64>> {
    let run = move |words: &[Ordered<u64>; 2], op: &Op| match *op {
        Store(word, value) => {
            words[word].store(value, store);
            Ret::Done
        }
        Load(word) => Ret::Value(words[word].load(load)),
        _ => unreachable!("a litmus program only loads and stores"),
    };
    let subject = sharing("Ordered", |_| Ok(()), run);
    let race = Scenario::new(&subject, 2, &threads, &[]);
    outcomes(&weak_on(&subject, &format!("{name}, {store:?} and {load:?}"), &race, 3))
}

#[test]
fn a_message_needs_both_release_and_acquire() {
    let threads: [&[Op]; 2] = [&[Store(0, 1), Store(1, 1)], &[Load(1), Load(0)]];
    for (store, load, lost) in
        [(Release, Acquire, false), (Relaxed, Acquire, true), (Release, Relaxed, true)]
    {
        let seen = litmus("a message", threads, store, load);
        assert_eq!((seen.contains(&vec![1, 0]), seen.len()), (lost, 3 + usize::from(lost)));
    }
}

#[test]
fn a_store_stays_before_a_load_only_if_both_are_seq_cst() {
    let threads: [&[Op]; 2] = [&[Store(0, 1), Load(1)], &[Store(1, 1), Load(0)]];
    for (store, load, passed) in
        [(SeqCst, SeqCst, false), (Release, SeqCst, true), (SeqCst, Acquire, true)]
    {
        let seen = litmus("store buffering", threads, store, load);
        assert_eq!((seen.contains(&vec![0, 0]), seen.len()), (passed, 3 + usize::from(passed)));
    }
}

/// Each operation that returned a number must have got the next one.
fn counts_up(history: &History) -> Result<(), String> {
    let mut counts = values(history.events.iter().map(|event| &event.ret));
    counts.sort_unstable();
    let in_turn = counts.iter().copied().eq(0..counts.len() as u64);
    if in_turn { Ok(()) } else { Err(format!("the counts were {counts:?}")) }
}

/// The contents are read and written `Relaxed`, so only the cell's own orderings hand them over.
#[test]
fn each_holder_of_a_try_cell_sees_what_the_last_wrote() {
    let count = |cell: &TryCell<Ordered<u64>>, _: &Op| {
        cell.try_hold().map_or(Ret::Done, |held| {
            let count = held.load(Relaxed);
            held.store(count + 1, Relaxed);
            Ret::Value(count)
        })
    };
    let (subject, tries) = (sharing("TryCell", counts_up, count), [const { Other("try", 0) }; 2]);
    let race = Scenario::new(&subject, 1, &[&tries, &tries, &tries[..1]], &[]);
    let holders: BTreeSet<_> =
        outcomes(&weak_on(&subject, "holders", &race, 3)).iter().map(Vec::len).collect();
    assert!(holders.contains(&5) && holders.len() > 1, "some are refused, or none: {holders:?}");
}

#[test]
fn threads_that_race_to_fill_a_once_box_share_one() {
    let count = |once: &OnceBox<Ordered<u64>>, _: &Op| {
        let counted = once.get_or_default().try_update(|count| Ok::<_, ()>(count + 1));
        Ret::Value(counted.unwrap())
    };
    let subject = Subject { bound: Arc::new(|_, _| 6), ..sharing("OnceBox", counts_up, count) };
    let race = Scenario::new(&subject, 1, &[&[Other("count", 0)][..]; 3], &[]);
    loom_on(&subject, "filling", &race, 3);
}
