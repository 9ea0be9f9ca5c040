//! Reads from any thread.
#![expect(clippy::float_cmp, reason = "the results are exact")]

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::thread;

use counter_snapshot::{Counter, Gauge, Owned, Snapshot};
use testkit::{exclusive, slowdown};

use crate::each_budget;

#[test]
fn get_sees_every_batch_that_has_returned() {
    let _alone = exclusive();
    for snapshot in each_budget() {
        let readers = snapshot.scanner().unwrap().share();
        // The maximum straddles two blocks.
        let (count, most) = (snapshot.counters(15).unwrap().at(14), snapshot.maximum().unwrap());
        let (level, waits) = (snapshot.gauge().unwrap(), snapshot.buckets(20).unwrap());
        let rounds = 5000 / slowdown() as u64;
        let work = || {
            let own: Owned<Gauge<u64>> = snapshot.owned().unwrap();
            for round in 1..=rounds {
                snapshot.apply(&[count.add(1_u64), most.offer(round - 1), level.add(1_u64)]);
                snapshot.apply(&[own.set(round), waits.observe(0, 1.0), waits.observe(19, -1.0)]);
                assert!(readers.get(count) >= round && readers.get(level) >= round);
                assert!(readers.get(most) >= Some(round - 1) && readers.get(*own) == round);
                let totals = readers.get(waits);
                assert!(totals.counts[0] >= round && totals.counts[0] == totals.counts[19]);
                assert_eq!(totals.sum, 0.0);
            }
        };
        thread::scope(|threads| (0..3).for_each(|_| drop(threads.spawn(work))));
        assert_eq!((readers.get(count), readers.moment().get(level)), (3 * rounds, 3 * rounds));
    }
}

#[test]
fn exporters_do_not_take_each_others_deltas() {
    let snapshot = Snapshot::new();
    let (sent, readers) = (snapshot.counter::<u64>().unwrap(), snapshot.scanner().unwrap().share());
    let mut previous = [readers.moment(), readers.moment()];
    let mut delta = |exporter: usize| {
        let before = std::mem::replace(&mut previous[exporter], readers.clone().moment());
        previous[exporter].get(sent) - before.get(sent)
    };
    snapshot.apply(&[sent.add(3)]);
    assert_eq!(delta(0), 3);
    snapshot.apply(&[sent.add(4)]);
    assert_eq!((delta(1), delta(0), delta(1)), (7, 4, 0));
}

#[test]
fn a_moment_knows_which_cells_came_after_it() {
    let snapshot = Snapshot::new();
    let readers = snapshot.scanner().unwrap().share();
    let [early, dropped] = [(); 2].map(|()| snapshot.owned::<Counter<u64>>().unwrap());
    snapshot.apply(&[dropped.add(9)]);
    let moment = readers.moment();
    drop(dropped);
    let (reused, new) =
        (snapshot.owned::<Counter<u64>>().unwrap(), snapshot.owned_buckets(3).unwrap());
    assert_eq!((moment.has(&early), moment.has(&reused), moment.has(&new)), (true, false, false));
    assert_eq!((moment.get(*reused), moment.get(*new).counts), (0, vec![0; 3]));
    assert!(readers.moment().has(&reused));
}

#[test]
fn readers_hold_the_scanner_until_the_last_is_dropped() {
    fn shareable(_: &(impl Send + Sync + UnwindSafe + RefUnwindSafe + Debug + 'static)) {}

    let snapshot = Snapshot::new();
    let readers = snapshot.scanner().unwrap().share();
    let (clone, moment) = (readers.clone(), readers.moment());
    drop(readers);
    assert!(snapshot.scanner().is_err());
    shareable(&(clone, snapshot.owned_buckets(1).unwrap(), snapshot.gauge::<f64>().unwrap()));
    shareable(&moment);
    assert!(snapshot.scanner().is_ok());
}
